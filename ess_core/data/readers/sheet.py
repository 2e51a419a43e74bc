"""Find a table's header among titles, comments and empty rows, and hold the rows below to its width."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise

from ess_core.data.genotypes.calls import may_be_call, shape_of
from ess_core.data.parsing.cells import clean, is_name, is_value
from ess_core.data.parsing.grid import Row
from ess_core.data.parsing.identifiers import is_marker_title, may_be_id_name
from ess_core.support.errors import InputError
from ess_core.support.wording import count, shorten

COMMENT = ("#", "//", "!", "```")
_MOST_FOOTNOTES = 10
_HEAD_ROWS = 200
_HEAD_CELLS = 2**17
_FEWEST_HEAD_ROWS = 8
_CELLS_SAMPLED = 200
_ROWS_COMPARED = 10


@dataclass(frozen=True)
class Sheet:
    """A header and the rows under it.

    `head` is the first few rows of `rows`, to look at before they are read.
    """

    header: list[str]
    has_header: bool
    head: list[list[str]]
    rows: Iterator[Row]
    notes: list[str]  # Like a header that comes last, these are complete once the rows have been read


def find_header(source: str, rows: Iterator[Row], may_be_trimmed: bool = False) -> Sheet:
    """Find a table's header.

    Rows `may_be_trimmed` if tabs separate them, since editors drop those at the end of a line.
    """
    rows = (row for row in rows if any(map(str.strip, row[1])) and not _ends_dos_file(row[1]))
    comments, head = _head(rows)
    if not head:
        raise InputError(f"{source} has no table in it, only comments or empty rows.")
    body = [cells for _, cells in head[len(head) // 2 :]]
    width = max(Counter(map(len, body)).items(), key=lambda item: item[::-1])[0]
    start = _header_row([cells for _, cells in head], body)
    notes = (
        [f"Skipped {count(start, 'line')} above the header: {shorten(_joined(head[0][1]))}"] if start else []
    )
    first, below = head[start][1], head[start + 1 :]
    has_header = _is_header(first, [cells for _, cells in below])
    names_last = _has_id_row([cells for _, cells in head[start:]])
    has_header &= not names_last
    if not has_header:
        below = head[start:]
        has_header = bool(comments) and not start and _filled(comments[-1]) > 1 and len(comments[-1]) >= width
        first = [comments[-1][0].lstrip("# "), *comments[-1][1:]] if has_header else [""] * width
        first = first[1:] if len(first) > width and not first[0] else first
    header = _aligned([clean(cell).replace("\n", " ") for cell in first], width, body)
    fitted = _fit_to_header(source, chain(below, rows), header, notes, may_be_trimmed)
    if not has_header:
        fitted = _without_id_row(fitted, header, notes)
    if len(header) == 1:
        fitted = _with_blanks(fitted, head[start][0])
    return Sheet(header, has_header, [cells for _, cells in below], fitted, notes)


def under_header(source: str, rows: Iterator[Row], may_be_trimmed: bool = False) -> Sheet:
    """Return the sheet of a format in which the first row is the header, whatever it looks like."""
    rows = (row for row in rows if any(map(str.strip, row[1])))
    head = [(line, list(cells)) for line, cells in islice(rows, _FEWEST_HEAD_ROWS)]
    if not head:
        raise InputError(f"{source} has no table in it, only comments or empty rows.")
    header, notes = [clean(cell) for cell in head[0][1]], list[str]()
    fitted = _fit_to_header(source, chain(head[1:], rows), header, notes, may_be_trimmed)
    return Sheet(header, True, [cells for _, cells in head[1:]], fitted, notes)


def _is_id_row(cells: Sequence[str]) -> bool:
    return (
        clean(cells[0]).lower() == "id" and len(cells) > 3 and len(set(cells)) >= _filled(cells) == len(cells)
    )


def _has_id_row(head: list[list[str]]) -> bool:
    """R/qtl's rotated phenotypes have no header, and the IDs may be any of their rows."""
    if may_be_id_name(clean(head[0][0])) or not any(map(_is_id_row, head[1:])):
        return False
    return _is_id_row(head[-1]) or sum(map(is_value, head[0])) > len(head[0]) / 2 or len(set(head[0])) < 5


def _without_id_row(rows: Iterator[Row], header: list[str], notes: list[str]) -> Iterator[Row]:
    """Fills in the empty `header` when it comes to the IDs."""
    for line, cells in rows:
        if not header[0] and _is_id_row(cells):
            header[:] = map(clean, cells)
            notes.append(f"The sample IDs are in row {line}.")
        else:
            yield line, cells


def _ends_dos_file(cells: Sequence[str]) -> bool:
    return len(cells) == 1 and cells[0] == "\x1a"


def _head(rows: Iterator[Row]) -> tuple[list[list[str]], list[tuple[int, list[str]]]]:
    """The last comment above the table, and the first rows after it."""
    comments: list[list[str]] = []
    head: list[tuple[int, list[str]]] = []
    size = 0
    for line, cells in rows:
        if not head and cells[0].lstrip().startswith(COMMENT):
            comments = [list(cells)]
            continue
        head.append((line, list(cells[:])))  # An unsplit line is sliced far sooner than iterated.
        size += len(cells)
        if len(head) >= (_HEAD_ROWS if size < _HEAD_CELLS else _FEWEST_HEAD_ROWS):
            break
    return comments, head


def _header_row(head: list[list[str]], body: list[list[str]]) -> int:
    """The first row that is about as full as the data, and is not followed by a fuller row of names."""
    usual = sorted(map(_filled, body))[len(body) // 2]
    numeric = [place for place, cell in enumerate(body[-1][:_CELLS_SAMPLED]) if is_value(cell)]
    for place, (cells, following) in enumerate(pairwise(head)):
        sampled = [cell for cell in following[:_CELLS_SAMPLED] if cell.strip()]
        fits = len(following) >= len(body[-1]) - 1 and all(
            following[j].strip() for j in numeric if 0 < j < len(following)
        )
        names_follow = bool(numeric) and fits and all(map(is_name, sampled))
        is_sparse = _filled(cells) < usual - 1 and _filled(cells) <= max(usual / 2, 1)
        is_unlike = len(cells) != len(following) or any(map(is_value, cells[:_CELLS_SAMPLED]))
        is_outdone = names_follow and (is_unlike or _filled(following) > _filled(cells))
        if not (is_sparse or is_outdone or cells[0].startswith(("sep=", "#"))):
            return place
    return 0


def _is_header(cells: list[str], below: list[list[str]]) -> bool:
    """Names may be numbers too: sample IDs, wavelengths, or the 0, 1, 2 of a DataFrame."""
    if not below:
        return any(map(is_name, cells))
    corner, rest = clean(cells[0]), [clean(cell) for cell in cells[1:_CELLS_SAMPLED]]
    under = below[0][:_CELLS_SAMPLED]
    if len(cells) == len(below[0]) - 1 or (is_name(corner) and not is_name(under[0])):
        return True
    if any(may_be_id_name(corner) and bool(name) for name in rest[:1]) or is_marker_title(corner):
        return bool(corner) or all(row[0].strip() for row in below) or any(map(is_name, rest))
    kinds, kinds_under = ([is_name(cell) for cell in row[: len(rest) + 1]] for row in (cells, under))
    if kinds == kinds_under and any(
        is_value(name) and (len(rest) < 3 or not name.isdigit()) for name in rest
    ):
        return False  # as in PLINK's family, individual and phenotype
    if _is_like_its_columns([corner, *rest], below):
        return False
    for place, name in enumerate(rest, start=1):
        if is_name(name) and all(clean(row[place]) != name for row in below if place < len(row)):
            return True
    whole = [name for name in rest if name.isdigit()]
    if len(whole) < max(3, len(rest)) or len(set(whole)) < len(whole):
        return False
    rises = all(int(a) < int(b) for a, b in pairwise(whole))
    return rises or not all(cell.strip().isdigit() for cell in under[1:]) or len(set(under)) < len(under) / 2


def _is_like_its_columns(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row with words in it is data all the same, as the first of a map or of genotypes is."""
    numbers = [cell for cell in cells if is_value(cell)]
    calls = [cell for cell in cells[1:] if may_be_call(cell)]
    if len(calls) > max(3, len(cells) / 2) and len(set(calls)) <= len(calls) / 2:
        return True
    columns = [[clean(row[j]) for row in below[:_ROWS_COMPARED] if j < len(row)] for j in range(len(cells))]
    worded = [(cell, column) for cell, column in zip(cells, columns, strict=True) if is_name(cell)]
    if not numbers or not worded or not all(any(map(is_name, column)) for _, column in worded):
        return False
    are_alike = all(shape_of(cell) in map(shape_of, column) for cell, column in worded)
    is_numbered = any(map(str.isdigit, cells[0]))  # as rs12 is, and the title above it would not be
    return (
        len(set(numbers)) < len(numbers)
        or is_value(cells[0])
        or (are_alike and (len(worded) > 1 or len(numbers) < 3 or is_numbered))
    )


def _aligned(header: list[str], width: int, body: list[list[str]]) -> list[str]:
    """R leaves out the name above its row names. A delimiter may also end every line but the header."""
    used, named = max(map(_reach, body)), _reach(header)
    if len(header) == width - 1 and used == named + 1 and header[0]:
        return ["", *header]
    return header + [""] * (width - len(header)) if used <= len(header) else header


def _fit_to_header(
    source: str, rows: Iterator[Row], header: list[str], notes: list[str], may_be_trimmed: bool
) -> Iterator[Row]:
    """Yield the rows at the header's width, and add to `notes` on the way."""
    width = len(header)
    named = _reach(header) or width
    trimmed: list[int] = []
    repeats: list[int] = []
    ahead = pairwise(chain(rows, [(0, [""])]))
    for (line, cells), (next_line, _) in ahead:
        if cells[0].startswith(COMMENT) and width > 1 and (len(cells) != width or _filled(cells) == 1):
            continue
        if len(cells) < named and _is_prose(cells) and (len(cells) == 1 or not may_be_trimmed):
            rest = [row[1] for row, _ in islice(ahead, _MOST_FOOTNOTES)]
            if len(rest) == _MOST_FOOTNOTES or not all(map(_is_prose, rest)):
                raise _ragged(source, line, cells, named, is_last=False)
            notes.append(f"Skipped the text below the table: {shorten(_joined(cells))}")
            break
        if len(cells) < named and may_be_trimmed and (next_line or trimmed):
            trimmed.append(line)
        elif len(cells) < named or (len(cells) > width and _filled(cells[width:])):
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


def _with_blanks(rows: Iterator[Row], previous: int) -> Iterator[Row]:
    """Yield the rows of a one-column table, with a missing value for each empty line between them."""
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
        f"{source}, row {line} ({shorten(_joined(cells[:6]))}) has {count(len(cells), 'cell')} "
        f"where the table has {width:,}. {cause}"
    )


def _is_prose(cells: Sequence[str]) -> bool:
    return len(cells[0].split()) > 2 and all(map(is_name, cells[1:]))


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, map(str.strip, cells)))


def _reach(cells: list[str]) -> int:
    """How many there are up to the last that is filled."""
    return next((place for place in range(len(cells), 0, -1) if cells[place - 1].strip()), 0)


def _joined(cells: Sequence[str]) -> str:
    return " ".join(cell.strip() for cell in cells[:20] if cell.strip())
