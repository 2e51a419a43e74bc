"""A file as the user gave it, and what was made of it."""

import codecs
import csv
import os
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import PurePath
from typing import Literal, get_args

from ess_core.support.errors import InputError, check_choice

Role = Literal[
    "predictors", "phenotypes", "covariates", "map", "kinship", "weights", "statistics", "ld", "ignored"
]
Format = Literal[
    "text",
    "workbook",
    "plink",
    "plink-pgen",
    "plink-ped",
    "plink-raw",
    "plink-traw",
    "vcf",
    "vcf-dosage",
    "hapmap",
    "rqtl",
    "rqtl-rotated",
    "rqtl2",
    "genenetwork",
    "dart",
    "long",
    "phenotype-bed",
    "oxford-sample",
    "tassel",
]
Orientation = Literal["rows", "columns"]  # where the samples are
Decimal = Literal["point", "comma"]
IdMatch = Literal["exact", "alike"]
ReportProgress = Callable[[float, str], None]  # the share that is done, and what is being done

FORMAT_NAMES: dict[Format, str] = {
    "text": "Delimited text",
    "workbook": "Workbook",
    "plink": "PLINK bed/bim/fam",
    "plink-pgen": "PLINK 2 pgen",
    "plink-ped": "PLINK ped",
    "plink-raw": "PLINK raw",
    "plink-traw": "PLINK traw",
    "vcf": "VCF",
    "vcf-dosage": "VCF, by doses (DS)",
    "hapmap": "HapMap",
    "rqtl": "R/qtl csv",
    "rqtl-rotated": "R/qtl csvr",
    "rqtl2": "R/qtl2",
    "genenetwork": "GeneNetwork geno",
    "dart": "DArT report",
    "long": "Calls in long form",
    "phenotype-bed": "Phenotype BED",
    "oxford-sample": "Oxford sample",
    "tassel": "TASSEL phenotypes",
}
MAX_PLOIDY = 12
_MOST_UNUSED_LISTED = 3
NO_ID_COLUMN = NO_GENOTYPES = "none"
# The fields of InputFile that settle how a file is read.
OVERRIDES = (
    "format",
    "orientation",
    "sheet",
    "id_column",
    "ids",
    "decimal",
    "encoding",
    "missing",
    "genotype_codes",
)


@dataclass(frozen=True)
class InputFile:
    """A path, or the name and bytes of an upload. An override left at None is detected.

    Attributes:
        id_column: The column of sample IDs, or "none".
        ids: "alike" to match IDs that differ from the predictors' in case, zeros or punctuation.
        missing: More codes that mean a missing value in any column, such as "-1" or "-1,-3".
        genotype_codes: The codes for 0, 1, 2 or more copies of an allele, such as "A,H,B", or "none".
    """

    name: str
    content: bytes | None = field(default=None, repr=False)
    _: KW_ONLY
    role: Role | None = None
    format: Format | None = None
    orientation: Orientation | None = None
    sheet: str | None = None
    id_column: str | None = None
    ids: IdMatch | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    missing: str | None = None
    genotype_codes: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", os.fspath(self.name))
        if isinstance(self.content, str):
            raise InputError('Name each argument after the path, as in role="predictors".', "content")
        if isinstance(self.missing, list | tuple):
            object.__setattr__(self, "missing", ",".join(map(str, self.missing)))
        for setting in ("sheet", "id_column", "missing"):  # such as the sheet 2024, or the code -1
            if getattr(self, setting) is not None:
                object.__setattr__(self, setting, str(getattr(self, setting)))
        kinds = {
            "role": Role,
            "format": Format,
            "orientation": Orientation,
            "decimal": Decimal,
            "ids": IdMatch,
        }
        for setting, kind in kinds.items():
            if getattr(self, setting) is not None:
                check_choice(getattr(self, setting), setting, get_args(kind))
        if isinstance(self.genotype_codes, list | tuple):
            object.__setattr__(self, "genotype_codes", ",".join(map(str, self.genotype_codes)))
        if self.genotype_codes not in (None, NO_GENOTYPES):
            split_codes(str(self.genotype_codes))
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise InputError(
                    f"There is no text encoding {self.encoding!r}. Examples: utf-8, cp1252, shift-jis.",
                    "encoding",
                ) from None

    @classmethod
    def of(cls, given: "GivenFile") -> "InputFile":
        """Return the file that a Python caller means by a path, or the InputFile that was given."""
        return given if isinstance(given, InputFile) else cls(os.fspath(given))

    @property
    def missing_codes(self) -> list[str]:
        """The codes in `missing`. One that has a comma in it stands in double quotes."""
        return [code.strip() for code in next(csv.reader([self.missing or ""], skipinitialspace=True), [])]

    @property
    def label(self) -> str:
        """The name without its folder, for messages."""
        return PurePath(self.name).name or self.name


GivenFile = InputFile | str | os.PathLike[str]


@dataclass(frozen=True)
class FileReport:
    """How one file was understood."""

    file: InputFile
    role: Role
    format: Format | None = None  # None for a file that was ignored unread
    orientation: Orientation | None = None  # None where the format fixes it
    id_column: str | None = None
    samples: int = 0
    variables: int = 0
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    companions: tuple[InputFile, ...] = ()  # such as the .bim and .fam of a .bed
    notes: tuple[str, ...] = ()
    code_page: str | None = None  # the encoding of a text file that is not in Unicode

    @property
    def labelled_notes(self) -> list[str]:
        return [f"{self.file.label}: {note}" for note in self.notes]


def clutter_among(reports: Sequence[FileReport]) -> list[FileReport]:
    """The files that were found to be of no use, if they are too many to speak of one by one."""
    unused = [report for report in reports if report.role == "ignored" and report.file.role is None]
    return unused if len(unused) > _MOST_UNUSED_LISTED else []


def encoding_hint(label: str, code_page: str | None) -> str:
    """A sentence to add where a name is not found in a file, if its letters may have been misread."""
    hint = f" {label} was read as {code_page}. If its names look wrong, set the encoding (--encoding)."
    return hint if code_page else ""


def split_codes(text: str) -> list[str]:
    codes = [code.strip() for code in text.split(",")]
    if not 1 < len(set(codes)) == len(codes) <= MAX_PLOIDY + 1 or "" in codes:
        raise InputError(
            "The genotype codes are those for 0, 1, 2 or more copies of an allele, each once, with commas "
            f"between them, as in A,H,B; not {text!r}.",
            "genotype_codes",
        )
    return codes


def no_progress(fraction: float, message: str) -> None:
    """The ReportProgress that shows nothing."""
