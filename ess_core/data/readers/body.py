"""Hold the rows of a table to the width of its header."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise

from ess_core.data.parsing.cells import is_word
from ess_core.data.parsing.grid import Row
from ess_core.support.errors import InputError
from ess_core.support.wording import count, shorten

COMMENT = ("#", "//", "!", "```")
_MOST_FOOTNOTES = 10


def fit_to_header(
    source: str, rows: Iterator[Row], header: list[str], notes: list[str], may_be_trimmed: bool
) -> Iterator[Row]:
    """Adds to `notes` as it goes."""
    width = len(header)
    named = max((place + 1 for place, name in enumerate(header) if name), default=width)
    trimmed: list[int] = []
    repeats: list[int] = []
    ahead = pairwise(chain(rows, [(0, [""])]))
    for (line, cells), (next_line, _) in ahead:
        if cells[0].startswith(COMMENT) and width > 1 and (len(cells) != width or filled(cells) == 1):
            continue
        if len(cells) < named and _is_prose(cells) and (len(cells) == 1 or not may_be_trimmed):
            rest = [row[1] for row, _ in islice(ahead, _MOST_FOOTNOTES)]
            if len(rest) == _MOST_FOOTNOTES or not all(map(_is_prose, rest)):
                raise _ragged(source, line, cells, named, is_last=False)
            notes.append(f"Skipped the text below the table: {shorten(joined(cells))}")
            break
        if len(cells) < named and may_be_trimmed and (next_line or trimmed):
            trimmed.append(line)
        elif len(cells) < named or (len(cells) > width and filled(cells[width:])):
            raise _ragged(source, line, cells, named, is_last=not next_line)
        if len(cells) != width:
            cells = [*cells[:width], *[""] * (width - len(cells))]
        if header[-1] and cells[0] == header[0] and list(cells) == header:
            repeats.append(line)
        else:
            yield line, cells
    if trimmed:
        notes.append(
            f"Took the last cells as missing in {count(len(trimmed), 'short row')}, from row {trimmed[0]}."
        )
    if repeats:
        notes.append(f"Skipped {count(len(repeats), 'repeat')} of the header, from row {repeats[0]}.")


def with_blanks(rows: Iterator[Row], previous: int) -> Iterator[Row]:
    """In a table of one column, an empty line between values is a missing one."""
    for line, cells in rows:
        yield from ((blank, [""]) for blank in range(previous + 1, line))
        yield line, cells
        previous = line


def _ragged(source: str, line: int, cells: Sequence[str], width: int, is_last: bool) -> InputError:
    if len(cells) > width:
        cause = "A cell may hold the delimiter without being in quotes."
    else:
        cause = "The file seems to be cut short." if is_last else "Write NA for each missing value."
    return InputError(
        f"{source}, row {line} ({shorten(joined(cells[:6]))}) has {count(len(cells), 'cell')} "
        f"where the table has {width:,}. {cause}"
    )


def _is_prose(cells: Sequence[str]) -> bool:
    return len(cells[0].split()) > 2 and all(map(is_word, cells[1:]))


def filled(cells: Sequence[str]) -> int:
    return sum(map(bool, map(str.strip, cells)))


def joined(cells: Sequence[str]) -> str:
    return " ".join(cell.strip() for cell in cells[:20] if cell.strip())
