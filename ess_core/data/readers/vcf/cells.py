"""The samples' cells on a line of a VCF, or on several lines end to end."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ess_core.support.arrays import Bools, Ints

_TAB, _COLON, _ZERO, _DOT = b"\t:0."
# Whichever of these comes first tells whether there were reads. All are zero if there were none.
_EVIDENCE = ("DP", "AD", "NR", "PL", "GL")


class Cells:
    """The cells of some lines. Those are long, so the usual questions are answered without splitting them."""

    def __init__(self, keys: str, text: str, samples: int) -> None:
        self.keys, self.text, self.samples = keys.split(":"), text, samples

    def field(self, key: str, samples: Ints | None = None) -> list[str]:
        """Return one field of these samples, or of all. A field that a cell leaves off is "."."""
        place, cells = self.keys.index(key), self._split
        chosen = cells if samples is None else [cells[sample] for sample in samples.tolist()]
        padding = ":." * place
        return [(cell + padding).split(":", place + 1)[place] for cell in chosen]

    def diploid_alleles(self) -> bytes | None:
        """Return two characters a sample, or None unless all calls are diploid with one-digit alleles."""
        if len(self.keys) == 1:
            calls = self.text.encode() + b"\t"
        else:
            calls = sliding_window_view(self._bytes, 4)[self._starts].tobytes()
        if len(calls) != 4 * self.samples or calls[1::4].translate(None, b"/|"):
            return None
        alleles = calls[::2]
        return (
            None
            if calls[3::4].translate(None, b":\t") or alleles.translate(None, b"0123456789.")
            else alleles
        )

    def without_reads(self, among: Bools) -> Bools:
        """Which of these cells say that there were no reads."""
        keys = [key for key in _EVIDENCE if key in self.keys]
        if not keys:
            return np.zeros_like(among)
        places = self._field_starts(keys[0])
        first, second, third = (self._bytes[ahead:].take(places) for ahead in range(3))
        is_empty = (first == _ZERO) & ((second == _COLON) | (second == _TAB)) & among
        # Others are in doubt if they begin like a list of zeros, or leave it to the next key.
        is_open = (
            among & ~is_empty & ((first == _ZERO) & (third == _ZERO) | (first == _DOT) & (len(keys) > 1))
        )
        if is_open.any():
            for sample, *given in zip(
                (open_ := np.flatnonzero(is_open)), *(self.field(key, open_) for key in keys[:2]), strict=True
            ):
                known = next((text for text in given if "0" in text or text.strip(".,")), "unknown")
                is_empty[sample] = not known.strip("0,.-")
        return np.asarray(is_empty)

    def _field_starts(self, key: str) -> Ints:
        """Find where each cell has this field, or the place of a tab where it leaves it off."""
        colons = np.append(np.flatnonzero(self._bytes == _COLON), len(self._bytes))
        wanted = np.searchsorted(colons, self._starts) + self.keys.index(key) - 1
        return np.asarray(np.minimum(colons[np.minimum(wanted, len(colons) - 1)] + 1, self._tabs[1:]))

    @cached_property
    def _split(self) -> list[str]:
        return self.text.split("\t")

    @cached_property
    def _bytes(self) -> NDArray[np.uint8]:
        """The bytes, with a tab before the first cell and enough after the last for any look ahead."""
        return np.frombuffer(f"\t{self.text}\t\t\t\t".encode(), dtype=np.uint8)

    @cached_property
    def _tabs(self) -> Ints:
        return np.flatnonzero(self._bytes == _TAB)[: self.samples + 1]

    @cached_property
    def _starts(self) -> Ints:
        return self._tabs[:-1] + 1
