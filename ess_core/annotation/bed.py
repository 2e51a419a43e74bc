"""BED, which counts from 0 and leaves out an interval's end."""

from statistics import median

from ess_core.annotation.genes import Collector, Feature

_STRANDS = ("+", "-", ".")
_STANDARD_COLUMNS = 12
_MOST_COLUMNS = 15
_MOST_CHROMOSOMES = 99
_MOST_NUMBERED = 40  # rows in a row, each of another numbered chromosome


def is_bed(cells: list[str]) -> bool:
    return len(cells) >= 3 and cells[1].isdecimal() and cells[2].isdecimal()


def has_other_columns(rows: list[list[str]]) -> bool:
    """Whether these first rows only pass for BED, as those of gene, chromosome, start and end do."""
    rows = list(filter(is_bed, rows))
    if all(len(cells) > 3 and cells[3].isdecimal() and int(cells[3]) >= int(cells[2]) for cells in rows):
        as_bed, shifted = (median(int(cells[at + 1]) - int(cells[at]) for cells in rows) for at in (1, 2))
        if shifted < as_bed or all(0 < int(cells[1]) <= _MOST_CHROMOSOMES for cells in rows):
            return True
    numbers = {int(cells[0]) for cells in rows if cells[0].isdecimal()}
    return len(numbers) == len(rows) > 2 and (max(numbers) > _MOST_CHROMOSOMES or len(rows) > _MOST_NUMBERED)


def holds_genes(rows: list[list[str]]) -> bool:
    """Whether these first rows are genes. Files of markers, and of traits for QTL mapping, are BED too."""
    if not all(is_bed(cells) and len(cells) <= _MOST_COLUMNS for cells in rows):
        return False
    are_long = any(int(cells[2]) - int(cells[1]) > 1 for cells in rows)
    return are_long and not any(map(_holds_measurements, rows))


def _holds_measurements(cells: list[str]) -> bool:
    """The sixth column of genes is the strand, and the seventh is a place in the gene or else words."""
    if len(cells) > 5 and _is_number(cells[5]):
        return True
    return len(cells) > 6 and _is_number(cells[6]) and not cells[6].isdecimal()


def _is_number(cell: str) -> bool:
    return cell.lstrip("-").replace(".", "", 1).isdecimal()


class BedReader:
    def __init__(self, found: Collector) -> None:
        self._found = found

    def read(self, cells: list[str]) -> None:
        chromosome, before, end = cells[0], int(cells[1]), int(cells[2])
        name = (
            cells[3] if len(cells) > 3 and cells[3] not in ("", ".") else f"{chromosome}:{before + 1}-{end}"
        )
        strand = next((cell for cell in cells[5:3:-1] if cell in _STRANDS), "")
        described = len(cells) == 7 and not _is_number(cells[6])
        feature = Feature(
            name, name, chromosome, before + 1, max(end, before + 1) if end >= before else end, strand
        )
        feature.description = cells[6] if described else ""
        number = self._found.add(feature)
        if len(cells) >= _STANDARD_COLUMNS and cells[9].isdecimal():
            sizes, offsets = (map(int, cell.rstrip(",").split(",")) for cell in cells[10:12])
            for size, offset in zip(sizes, offsets, strict=True):
                self._found.exons.extend((number, before + offset + 1, before + offset + size))

    def finish(self) -> None:
        """Do nothing, since every line was placed as it came."""
