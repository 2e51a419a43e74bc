"""Read an association file a block of rows at a time, into columns that are the same for every format."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.parsing.streams import HEAD_BYTES, open_stream, text_head
from ess_core.data.readers.delimited import SPACES, split_lines
from ess_core.data.summaries.columns import ColumnLayout, check_layout, layout_of
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError

_ROWS_AT_ONCE = 100_000
_ROWS_IN_HEAD = 20
_LONGEST_HEADER = 2_000
_TEXT_FIELDS = ("variant", "chromosome", "effect_allele", "other_allele", "ref", "alt", "trait", "p")
_COUNTS = ("n", "cases", "controls")
_GROUPED = r"[1-9]\d{0,2}(?:[,.\s'’]\d{3})+"  # a whole number, as in 12,345 or 12.345
_MISSING = ["", "NA", "#NA", "N/A", "NaN", "nan", "."]
_ADDITIVE = ("ADD", "ADD-WGR-LR", "ADD-WGR-FIRTH", "ADD-WGR-SPA", "ADD-CONDTL")
_VCF_COLUMNS = ["CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT"]
_VCF_FIELDS = {"ES": "beta", "SE": "se", "LP": "log10_p", "AF": "frequency", "SS": "n", "NC": "cases"}


@dataclass(frozen=True)
class AssociationFile:
    """A file of single-variant tests, of which only the top has been read."""

    file: InputFile
    header: tuple[str, ...]
    delimiter: str
    first_row: int  # the number of lines above the data
    decimal: str
    encoding: str
    vcf_traits: tuple[str, ...]  # the studies in a GWAS-VCF

    @classmethod
    def open(cls, file: InputFile) -> "AssociationFile":
        encoding = text_head(file).encoding
        with open_stream(file) as stream:
            delimiter, numbered = split_lines(file.label, stream.lines())
            filled = ((number, [cell.strip() for cell in row]) for number, row in numbered)
            rows = list(
                islice(((n, r) for n, r in filled if any(r) and r[0][:2] != "##"), 10 * _ROWS_IN_HEAD)
            )
        # The header is the first row with a statistic, since a title or comments may stand above it.
        places = (at for at, (_, row) in enumerate(rows) if "FORMAT" in row or layout_of(row).has_statistic)
        top = next(places, next((at for at, (_, row) in enumerate(rows) if row[0][:2] != "# "), 0))
        if len(rows) <= top + 1:
            raise InputError(f"{file.label} has no rows of statistics.")
        header, body = rows[top][1], [row for _, row in rows[top + 1 :][:_ROWS_IN_HEAD]]
        header[0] = header[0].lstrip("#\ufeff")
        if all(len(row) == len(header) + 1 and row[-1] for row in body):  # R's row names
            header = ["", *header]
        if not header[0] and "variant" not in layout_of(header).titles and not body[0][0].isdigit():
            header[0] = "variant"
        cells = (cell for row in body for cell in row if not re.fullmatch(_GROUPED, cell))
        has_commas = any(re.fullmatch(r"-?\d+,\d+([eE][-+]?\d+)?", cell) for cell in cells)
        decimal = "," if file.decimal == "comma" or (has_commas and file.decimal is None) else "."
        is_vcf = header[:9] == _VCF_COLUMNS and body[0][8:9] != [] and "ES" in body[0][8].split(":")
        traits = tuple(header[9:]) if is_vcf else ()
        return cls(file, tuple(header), delimiter, rows[top][0], decimal, encoding, traits)

    def layout(self, stated: Sequence[str] = (), trait: str | None = None) -> ColumnLayout:
        """Which column holds each field. Refuses a file that gives no z score."""
        if self.vcf_traits:
            titles = {"chromosome": "CHROM", "position": "POS", "variant": "ID", "format": "FORMAT"}
            values = trait if trait in self.vcf_traits else self.vcf_traits[0]
            return ColumnLayout(
                "GWAS-VCF", titles | {"effect_allele": "ALT", "other_allele": "REF", "values": values}
            )
        layout = layout_of(self.header, stated)
        check_layout(self.file.label, self.header, layout)
        return layout

    def blocks(self, layout: ColumnLayout, progress: ReportProgress) -> Iterator[pd.DataFrame]:
        """The additive tests, with columns named by field. The index counts them from 0."""
        is_spare = {"p": bool(layout.titles.keys() & {"z", "se", "log10_p"})}  # Text is slow to read.
        fields = {
            self.header.index(t): field for field, t in layout.titles.items() if not is_spare.get(field)
        }
        start = 0
        with open_stream(self.file, progress) as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.ParserWarning)  # of a delimiter that ends each row
            try:
                for block in pd.read_csv(
                    io.BufferedReader(stream, HEAD_BYTES),
                    sep=r"\s+" if self.delimiter == SPACES else self.delimiter,
                    names=range(len(self.header)),
                    index_col=False,
                    usecols=list(fields),
                    dtype={
                        place: object for place, field in fields.items() if field in _TEXT_FIELDS + _COUNTS
                    },
                    skiprows=self.first_row,
                    skipinitialspace=True,
                    quoting=csv.QUOTE_NONE if self.vcf_traits else csv.QUOTE_MINIMAL,
                    na_values=_MISSING,
                    keep_default_na=False,
                    decimal=self.decimal,
                    encoding=self.encoding,
                    encoding_errors="replace",
                    chunksize=_ROWS_AT_ONCE,
                    low_memory=False,
                ):
                    # A lone z that is missing still holds its place in a matrix without names.
                    rows = block.dropna(how="all") if len(fields) > 1 else block
                    rows = additive_tests(rows.rename(columns=fields))
                    yield rows.set_axis(pd.RangeIndex(start, start := start + len(rows)))
            except pd.errors.ParserError as error:
                raise InputError(f"{self.file.label} cannot be read: {str(error).strip()}") from None


def is_association_file(file: InputFile, *, beside_ld: bool) -> bool:
    """Whether the top of the file shows it. A column called z could be anything, except beside LD."""
    try:
        head = text_head(file).text
    except InputError:
        return False
    if "\tES:" in head and "#CHROM" in head:
        return True
    lines = islice((line for line in head.splitlines() if line.strip() and line[:2] != "##"), _ROWS_IN_HEAD)
    rows = [re.split(r"[\s,;]+", line[:_LONGEST_HEADER].strip()) for line in lines]
    for place, row in enumerate(rows[:-1]):
        if (layout := layout_of(row)).has_statistic:
            has, below = layout.titles.keys(), [cell.strip('"') for cell in rows[place + 1]]
            if "effect_allele" in has and len(below) == len(row):
                below = [below[row.index(layout.titles["effect_allele"])]]
            has_alleles = "effect_allele" in has and any(re.fullmatch("(?i)[ACGT]+", cell) for cell in below)
            is_named = has >= {"variant", "se"} and layout.titles["variant"].lower() != "id"
            return beside_ld or has_alleles or is_named or has >= {"chromosome", "position"}
    return False


def with_statistics(block: pd.DataFrame) -> pd.DataFrame:
    """The rows with a z, an se, an n and a frequency, each NaN where unknown. A failed fit has no z."""
    if "values" in block:
        block = _unpacked(block)

    def column(field: str) -> Floats:
        return (
            numbers_in(block[field], are_whole=field in _COUNTS)
            if field in block
            else np.full(len(block), np.nan)
        )

    with np.errstate(divide="ignore", invalid="ignore"):
        beta = column("beta") if "beta" in block else np.log(column("odds_ratio"))
        se = np.where(column("se") > 0, column("se"), np.nan)
        z = column("z")
        z = np.where(np.isnan(z), beta / se, z)
        if (lacking := np.isnan(z) & ~np.isnan(beta)).any():
            from scipy.special import ndtri_exp  # Every run imports this module.

            logs = -np.abs(column("log10_p")[lacking]) * np.log(10)
            if "p" in block and "log10_p" not in block:
                logs = _logarithms(block["p"][lacking])
            z[lacking] = -ndtri_exp(logs - np.log(2)) * np.sign(beta[lacking])
            se[lacking] = beta[lacking] / z[lacking]
        cases, n = column("cases"), column("n")
        effective = 4 / (1 / cases + 1 / (column("controls") if "controls" in block else n - cases))
    is_sound = np.isfinite(z) & (block["error"].isna().to_numpy() if "error" in block else True)
    numbers = {field: column(field) for field in ("frequency", "weight")}
    n = np.where(effective > 0, effective, n)
    return block.assign(z=np.where(is_sound, z, np.nan), se=se, n=np.where(n > 0, n, np.nan), **numbers)


def with_alleles(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with a name and both alleles as clean text, each "" where unknown."""

    def column(field: str) -> pd.Series:
        cells = rows[field].fillna("") if field in rows else pd.Series("", rows.index)
        return cells.astype(str).str.strip().astype(object)

    effect, other = column("effect_allele"), column("other_allele")
    if "ref" in rows:
        other = column("alt").where(effect == column("ref"), column("ref"))
    # R saves a column of nothing but T as TRUE.
    effect, other = (alleles.str.upper().replace("TRUE", "T") for alleles in (effect, other))
    return rows.assign(variant=column("variant"), effect_allele=effect, other_allele=other)


def numbers_in(cells: pd.Series, *, are_whole: bool = False) -> Floats:
    """Read cells as numbers.

    NaN for what is no number. In positions and counts, a mark before three digits groups thousands.
    """
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(dtype=float, copy=True)
    codes, distinct = pd.factorize(cells)
    text = pd.Series(distinct).astype(str).str.strip().str.replace("−", "-")
    if are_whole:
        # Beside an effective n of 838.12, one of 838.125 is a fraction too.
        has_fractions = text.str.fullmatch(r"\d+\.(\d\d?|\d{4,})").any()
        text = text.mask(
            text.str.fullmatch(_GROUPED) & (not has_fractions), text.str.replace(r"\D", "", regex=True)
        )
    return np.append(pd.to_numeric(text.str.replace(",", "."), "coerce").to_numpy(dtype=float), np.nan)[codes]


def additive_tests(block: pd.DataFrame) -> pd.DataFrame:
    """Return the rows without those that PLINK writes for covariates."""
    return (
        block[block["test"].astype(str).str.strip().str.upper().isin(_ADDITIVE)] if "test" in block else block
    )


def _unpacked(block: pd.DataFrame) -> pd.DataFrame:
    """GWAS-VCF packs a row's numbers into one cell, in an order that each row states."""
    block = block.assign(**dict.fromkeys(_VCF_FIELDS.values(), np.nan))
    for keys, cells in block.groupby("format")["values"]:
        parts = cells.astype(str).str.split(":", expand=True)
        for key, place in zip(str(keys).split(":"), parts, strict=False):
            if key in _VCF_FIELDS:
                block.loc[cells.index, _VCF_FIELDS[key]] = pd.to_numeric(parts[place], "coerce")
    return block


def _logarithms(cells: pd.Series) -> Floats:
    """Return the logarithms of p-values as text, since 1e-400 is too small to be a float."""
    parts = cells.astype(str).str.lower().str.replace(",", ".").str.extract("([^e]*)e?(.*)")
    powers = np.nan_to_num(pd.to_numeric(parts[1], "coerce").to_numpy(dtype=float))
    logs = np.log(pd.to_numeric(parts[0], "coerce").to_numpy(dtype=float)) + powers * np.log(10)
    return np.where(logs <= 0, logs, np.nan)
