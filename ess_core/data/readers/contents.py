"""What a reader makes of a file."""

from dataclasses import dataclass

from ess_core.data.files import Format, Role
from ess_core.data.parsing.grid import Grid
from ess_core.data.table import Table


@dataclass(frozen=True, eq=False)
class Contents:
    """Either a plain `grid`, whose role and layout depend on the other files, or `markers`."""

    format: Format
    grid: Grid | None = None
    markers: tuple[Table, ...] = ()
    traits: tuple[Table, ...] = ()  # the phenotypes that come with the markers
    role: Role = "predictors"  # what the file says that it holds
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    code_page: str | None = None  # the encoding of a text file that is not in Unicode
