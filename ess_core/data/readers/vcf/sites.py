"""Turn the cells of each site into doses, which mean the same in every sample whatever its ploidy."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ess_core.data.readers.vcf.cells import Cells
from ess_core.data.readers.vcf.doses import expected_doses, stated_doses
from ess_core.data.table import NO_CALL, Matrix, as_floats
from ess_core.support.arrays import Floats, Ints
from ess_core.support.wording import count, listed, shorten

# An allele's character as 0, 1 or, for no call, a value that no sum of two calls reaches.
_UNCALLED = 4
_DOSE_OF_SUM = np.array([0, 1, 2, *[NO_CALL] * 6], dtype=np.int8)
_LARGEST_HAPLOID_DOSE = 1.001


@dataclass
class Sites:
    """Reads a file's sites in turn, and keeps count of what they had besides plain diploid calls."""

    prefers_doses: bool
    tops: list[int] = field(default_factory=list)  # for each row, the dose of a homozygote; 0 if unknown
    _ploidies: set[int] = field(default_factory=set)  # of all but haploid calls
    _unused_doses: int = 0  # sites
    _filled: int = 0  # calls
    _unread: int = 0  # calls
    _latest: tuple[str, Ints | int] = ("", 0)  # a chromosome, and each sample's last known ploidy on it
    _has_diploid_gaps: bool = False

    @property
    def ploidy(self) -> int:
        """What the file's doses run to."""
        return next(iter(self._ploidies)) if len(self._ploidies) == 1 else 2

    def notes(self) -> Iterator[str]:
        if self._unread:
            yield f"Read {count(self._unread, 'reference call')} as missing, since no read lies behind them."
        if self._unused_doses:
            yield (
                f"The genotypes (GT) are used, though {count(self._unused_doses, 'site')} also have imputed "
                "doses (DS). To use those, set the format (--format vcf-dosage)."
            )
        if self._filled:
            yield f"Where the genotype is missing, the dose (DS) is used: {count(self._filled, 'call')}."
        if len(self._ploidies) > 1:
            kinds = listed([str(ploidy) for ploidy in sorted(self._ploidies)])
            yield f"The calls have {kinds} alleles, so all doses are put on one scale, from 0 to 2."
        elif self.ploidy > 2:
            yield f"The calls have {self.ploidy} alleles, so the doses run from 0 to {self.ploidy}."

    def read(self, chromosome: str, cells: Cells, alternates: int) -> Matrix:
        """A row for each alternate allele. Genotype and dose each stand in for the other."""
        has_doses = "DS" in cells.keys or "GP" in cells.keys
        if cells.keys[0] == "GT":
            copies, ploidies = _genotypes(cells, alternates)
            if len(cells.keys) > 1 and not has_doses:
                self._drop_unread(cells, copies[:, None])
        elif has_doses:
            copies, ploidies = np.full((alternates, cells.samples), NO_CALL, dtype=np.int8), 0
        else:
            raise ValueError("it has neither genotypes (GT) nor doses (DS or GP)")
        if "DS" in cells.keys or (has_doses and (self.prefers_doses or cells.keys[0] != "GT")):
            copies, ploidies = self._with_doses(chromosome, cells, copies, ploidies)
        return self._on_one_scale(copies, ploidies)

    def read_together(self, chromosome: str, cells: Cells, sites: int) -> Matrix | None:
        """The cells of many sites with one alternate allele, which is much quicker than each in turn.

        None unless all their calls are diploid, and no dose is needed.
        """
        if self.prefers_doses or cells.keys[0] != "GT" or (alleles := cells.diploid_alleles()) is None:
            return None
        copies = _diploid_copies(alleles, 1).reshape(sites, -1)
        if "DS" in cells.keys:
            if b"." in alleles:
                return None
            self._unused_doses, self._latest = self._unused_doses + sites, (chromosome, 2)
        elif len(cells.keys) > 1 and "GP" not in cells.keys:
            self._drop_unread(cells, copies[None])
        return self._on_one_scale(copies, 2)

    def _drop_unread(self, cells: Cells, copies: Matrix) -> None:
        """GATK and GLnexus write 0/0 where there are no reads. Imputation writes any genotype there.

        `copies` is by allele, site and sample.
        """
        is_called = copies[0] != NO_CALL
        is_unread = cells.without_reads(is_called.ravel()).reshape(is_called.shape)
        if not is_unread.any():
            return
        is_carrier = copies.max(axis=0) > 0
        unread, others = (
            (group & is_carrier).sum(axis=1, keepdims=True) / np.maximum(group.sum(axis=1, keepdims=True), 1)
            for group in (is_unread, is_called & ~is_unread)
        )
        lost = is_unread & ~is_carrier & (unread <= others / 2)
        copies[:, lost] = NO_CALL
        self._unread += int(lost.sum())

    def _with_doses(
        self, chromosome: str, cells: Cells, copies: Matrix, given: Ints | int
    ) -> tuple[Matrix, Ints | int]:
        has_genotypes = cells.keys[0] == "GT"
        self._unused_doses += has_genotypes and not self.prefers_doses
        wanted = np.flatnonzero((copies[0] == NO_CALL) | self.prefers_doses)
        earlier = self._latest[1] if self._latest[0] == chromosome else 0
        self._latest = chromosome, given if isinstance(given, int) else np.where(given > 0, given, earlier)
        if not len(wanted):
            return copies, given
        ploidies = np.broadcast_to(given, cells.samples).copy()
        self._has_diploid_gaps |= bool((ploidies[copies[0] == NO_CALL] > 1).any())
        is_untold = not ploidies[wanted].all()
        if "GP" in cells.keys and ("DS" not in cells.keys or is_untold):
            doses, implied = expected_doses(cells.field("GP", wanted), len(copies))
            ploidies[wanted] = np.where(implied > 0, implied, ploidies[wanted])
        if "DS" in cells.keys:
            doses = stated_doses(cells.field("DS", wanted), len(copies))
        if has_genotypes:
            # A lone dot is a haploid's gap, but some programs write it for any gap.
            usual = 1 if (ploidies == 1).any() else 0
            guess = 1 if self._has_diploid_gaps else np.where(np.asarray(earlier) > 0, earlier, usual)
            ploidies = np.where(ploidies > 0, ploidies, guess)
        is_haploid = ploidies[wanted] == 1
        if (doses.sum(axis=0)[is_haploid] > _LARGEST_HAPLOID_DOSE).any():
            doses[:, is_haploid] /= 2  # The program has doubled them already.
        values, is_given = as_floats(copies), ~np.isnan(doses[0])
        values[:, wanted[is_given]] = doses[:, is_given]
        self._filled += int(is_given.sum()) if has_genotypes and not self.prefers_doses else 0
        return values, ploidies

    def _on_one_scale(self, copies: Matrix, ploidies: Ints | int) -> Matrix:
        """A haploid call counts as homozygous, as in PLINK. A dose of unknown ploidy stays as it is."""
        if isinstance(ploidies, int):
            if ploidies not in self._ploidies and (copies != NO_CALL).any():
                self._ploidies.add(ploidies)
            self.tops += [ploidies] * len(copies)
            return copies
        values: Floats = as_floats(copies)
        found = set(ploidies[~np.isnan(values[0])].tolist()) - {0, 1}
        self._ploidies |= found
        top = next(iter(found)) if len(found) == 1 else 2
        self.tops += [top if ploidies.any() else 0] * len(copies)
        return np.asarray(values * top / np.where(ploidies > 0, ploidies, top))


def _genotypes(cells: Cells, alternates: int) -> tuple[Matrix, Ints | int]:
    """The copies of each alternate allele, and the ploidy of each call: 0 for a lone dot."""
    if (alleles := cells.diploid_alleles()) is not None:
        return _diploid_copies(alleles, alternates), 2
    calls = cells.field("GT") if len(cells.keys) > 1 else cells.text.split("\t")
    parsed = b"".join([_call(call, alternates) for call in calls])
    columns = np.frombuffer(parsed, dtype=np.int8).reshape(len(calls), -1).T
    return columns[1:].copy(), columns[0].astype(np.int64)


def _diploid_copies(alleles: bytes, alternates: int) -> Matrix:
    pairs = np.frombuffer(b"".join(map(alleles.translate, _marks(alternates))), dtype=np.uint8)
    return _DOSE_OF_SUM.take(pairs[::2] + pairs[1::2]).reshape(alternates, -1)


@lru_cache(maxsize=64)
def _marks(alternates: int) -> list[bytes]:
    """Make, for each alternate allele, a table that turns an allele's character into its copies."""
    rows = (
        [_counts(digit, allele, alternates) for digit in range(10)] for allele in range(1, alternates + 1)
    )
    return [bytes.maketrans(b"0123456789.", bytes([*row, _UNCALLED])) for row in rows]


def _counts(called: int, allele: int, alternates: int) -> bool:
    return called == allele or (called > 0 and alternates == 1)


@lru_cache(maxsize=4096)
def _call(call: str, alternates: int) -> bytes:
    """Return a call's ploidy, and then the copies of each alternate allele."""
    alleles = re.split(r"[/|]", call.lstrip("/|"))
    if not all(allele.isdecimal() or allele == "." for allele in alleles) or len(alleles) > 100:
        raise ValueError(f"{shorten(call)!r} is not a genotype")
    if "." in alleles:
        return np.array([0 if call == "." else len(alleles), *[NO_CALL] * alternates], np.int8).tobytes()
    copies = (sum(_counts(int(a), allele + 1, alternates) for a in alleles) for allele in range(alternates))
    return bytes([len(alleles), *copies])
