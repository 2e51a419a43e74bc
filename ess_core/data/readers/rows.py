"""The rows of a text file or a sheet, on their way to the reader of their format."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, dropwhile, islice

from ess_core.data.files import InputFile
from ess_core.data.parsing.cells import Notation, clean, decimal_mark
from ess_core.data.parsing.grid import Grid, Row, build_grid
from ess_core.data.readers.sheet import Sheet, find_header, under_header
from ess_core.support.errors import InputError

_TOP_ROWS, _TOP_CELLS, _MOST_ROWS_ABOVE = 8, 60, 1_000
_CELLS_SAMPLED = 20_000


@dataclass(frozen=True)
class Rows:
    """The rows of one file.

    `top` is the start of the first few rows that are not empty, to tell the format by.
    """

    file: InputFile
    rows: Iterator[Row]
    top: list[list[str]]
    delimiter: str | None = None
    fraction_read: Callable[[], float] | None = None

    @classmethod
    def of(
        cls,
        file: InputFile,
        rows: Iterator[Row],
        delimiter: str | None = None,
        fraction_read: Callable[[], float] | None = None,
    ) -> "Rows":
        seen, top = [], []
        for line, cells in islice(rows, _MOST_ROWS_ABOVE):
            seen.append((line, cells))
            if any(start := [clean(cell) for cell in cells[:_TOP_CELLS]]):
                top.append(start)
            if sum(not row[0].startswith(("#", "*")) for row in top[-_TOP_ROWS:]) == _TOP_ROWS:
                break
        return cls(file, chain(seen, rows), top or [[""]], delimiter, fraction_read)

    def require(self, fits: bool, what: str) -> None:
        """Refuse the file unless it `fits` the format that the user has named."""
        if not fits:
            raise InputError(f"{self.file.label} is not {what}.", "format")

    def skipping(self, is_above: Callable[[Sequence[str]], bool]) -> "Rows":
        """Return the rows without the empty rows at the start, and those of which this holds."""
        rest = dropwhile(lambda row: not any(map(str.strip, row[1])) or is_above(row[1]), self.rows)
        return Rows.of(self.file, rest, self.delimiter, self.fraction_read)

    def sheet(self) -> Sheet:
        """Return the sheet of a plain table, whose header has to be found."""
        return find_header(self.file.label, self.rows, may_be_trimmed=self.delimiter == "\t")

    def under_first(self) -> Sheet:
        """Return the sheet of a format whose first row is the header."""
        return under_header(self.file.label, self.rows, may_be_trimmed=self.delimiter == "\t")

    def notation(self, sheet: Sheet) -> Notation:
        sampled = islice(chain.from_iterable(row[:1000] for row in sheet.head), _CELLS_SAMPLED)
        file = self.file
        return Notation.of(
            file.decimal or decimal_mark(file.label, sampled, self.delimiter, sheet.head), *file.missing_codes
        )

    def grid(self, sheet: Sheet) -> Grid:
        return grid_of(self.file, sheet, self.notation(sheet), self.fraction_read)


def grid_of(
    file: InputFile, sheet: Sheet, notation: Notation, fraction_read: Callable[[], float] | None = None
) -> Grid:
    grid = build_grid(file.label, sheet.header, sheet.rows, notation, fraction_read, file.id_column)
    commas = ("Numbers have decimal commas.",) if notation.decimal == "comma" else ()
    return replace(grid, has_header=sheet.has_header or any(sheet.header), notes=(*sheet.notes, *commas))
