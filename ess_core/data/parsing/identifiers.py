"""Tell from its name and values what a column is for."""

import re

import numpy as np
import pandas as pd

from ess_core.support.arrays import Bools, Floats

_LAST_ROWS = 6
_SAMPLE = (
    "sample|individual|indiv|ind|subject|patient|participant|animal|mouse|rat|plant|strain|line|accession|"
    "taxa|taxon|ecotype|genotype|cultivar|variety|entry|specimen|segregant|ril|donor|"
    "gen|gid|germplasm|clone|hybrid"
)
_MARKER = "marker|snp|rs|variant|locus|gene|probe|probeset|transcript|feature|protein|predictor"
_SUFFIX = r"s?[ _.-]?(id|name|no|number)?s?"
_ID = re.compile(
    rf"(?i:#?[fi]?id|.*[ _.-]id|({_SAMPLE}|row)[ _.-]?(id|name|number|no)s?|sample|"
    r"<trait>|<phenotype>|<marker>|unnamed: 0(\.\d+)?|\.\.\.1)|.*[a-z]I[Dd]"
)
_PERHAPS_ID = re.compile(rf"({_SAMPLE}|name|row|index|obs|no\.?|nr|#){_SUFFIX}", re.IGNORECASE)
_NUMBERING = re.compile(r"|unnamed: .*|\.\.\.1|row.*|index|obs|#", re.IGNORECASE)
_MARKER_TITLE = re.compile(rf"#?({_MARKER}){_SUFFIX}#?|id_ref", re.IGNORECASE)
_MARKER_LIKE = re.compile(
    rf"({_MARKER}|ens[a-z]*[gt]|cg)[_.-]?\d+.*|(chr)?\w{{1,2}}:\d+.*|d\w\d?(mit|rat)\d+", re.I
)
_NUMBERED_MARKER = re.compile(r"(c\d+)?(m|mk|mrk|loc)[_.-]?\d+", re.IGNORECASE)
_SAMPLE_LIKE = re.compile(rf"({_SAMPLE}|sam|gsm|hg|na)[ _.-]?\d+", re.IGNORECASE)
_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|median|st\.? ?dev|variance):?", re.IGNORECASE)
_MEASURED = re.compile(r"year|time|day|week|month|hour|age|dose|[txy]\d*", re.IGNORECASE)

SHORTENED = re.compile(r"\d([.,]\d+)?E\+[12]\d")  # as a spreadsheet saves a long number
CHROMOSOME = re.compile(
    r"#?(chr|chrom|chromosome|lg|linkage[ _.]?group|scaffold|contig)([ _.]?(name|id|snp))?", re.IGNORECASE
)
POSITION = re.compile(
    r"(pos|position|bp|cm|mb|mbp|location|start|left)([ _.]?\(?(bp|kb|cm|mb|mbp)\)?)?", re.IGNORECASE
)
# Columns that describe each marker, in a table that has samples in columns.
ANNOTATION = re.compile(
    rf"{CHROMOSOME.pattern}|{POSITION.pattern}|end|strand|ref|alt|a[12]|alleles?[12]?|counted|\(c\)m|"
    r"maf|af|freq|qual|filter|info|call[ _.]?rate|m(aj|in)or|(ref|alt|m(aj|in)or)[ _.]?allele|"
    r"description|symbol|gene[ _.]?(name|symbol)",
    re.IGNORECASE,
)


def is_id_name(name: str) -> bool:
    """Whether a column of this name is an ID whatever it holds."""
    if name[-1:].isdigit() and name[0] not in "uU.":  # a quick way past the markers of a wide table
        return False
    return bool(_ID.fullmatch(name))


def may_be_id_name(name: str) -> bool:
    """Whether a column of this name is an ID if its values all differ. Strains, say, may be groups."""
    return not name or is_id_name(name) or bool(_PERHAPS_ID.fullmatch(name))


def names_samples(name: str) -> bool:
    """Whether this is what people call their IDs, as against what programs call row numbers."""
    return may_be_id_name(name) and not _NUMBERING.fullmatch(name)


def names_a_summary(name: str) -> bool:
    return bool(_SUMMARY.fullmatch(name))


def are_summaries(ids: pd.Index) -> Bools:
    """Which samples are a spreadsheet's last rows of totals or means."""
    found = np.zeros(len(ids), dtype=bool)
    found[-_LAST_ROWS:] = [names_a_summary(str(name)) for name in ids[-_LAST_ROWS:]]
    return found


def is_marker_title(name: str) -> bool:
    return bool(_MARKER_TITLE.fullmatch(name))


def look_like_markers(names: list[str]) -> bool:
    return sum(bool(_MARKER_LIKE.fullmatch(name)) for name in names) > len(names) / 2


def are_marker_names(names: list[str]) -> bool:
    """Names such as m1 could be mice too."""
    return look_like_markers(names) or all(map(_NUMBERED_MARKER.fullmatch, names))


def look_like_samples(names: list[str]) -> bool:
    return sum(bool(_SAMPLE_LIKE.fullmatch(name)) for name in names) > len(names) / 2


def is_row_number(name: str, values: Floats) -> bool:
    """Whether the values count up in ones, and the name does not say that they were measured."""
    counts_up = len(values) > 3 and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())
    return counts_up and (name == "X" or not _MEASURED.fullmatch(name))
