"""What a call such as AG, H or 0/1 means, and the dose that it is at one marker."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ess_core.data.table import NO_CALL, Matrix, Strings
from ess_core.support.arrays import Ints

# A call is its alleles. A single allele is a homozygote, and the calls below name no allele.
Call = tuple[str, ...]
UNCALLED: Call = ()
HETEROZYGOTE: Call = ("(heterozygote)",)
NOT_FIRST: Call = ("(not AA)",)  # R/qtl's C
NOT_SECOND: Call = ("(not BB)",)  # R/qtl's D

BASES = frozenset("ACGTDI")  # with deletion and insertion
_UNNAMED = (UNCALLED, HETEROZYGOTE, NOT_FIRST, NOT_SECOND)
_SEPARATOR = re.compile(r"[/|: _]")
_CALL = re.compile(r"[A-Z]([/|: _]?[A-Z])?|[ACGT]{3,8}|[AB]{3,8}|\w([/|]\w)+|\?\?|-/-|not [A-Z]{2}", re.I)


@dataclass(frozen=True, eq=False)
class Code:
    """How one table writes its genotypes.

    Attributes:
        read: The call that a word or a number stands for, or None if it is no call of this code.
        numbers: The numbers that `read` knows.
        founders: The two alleles, if all markers share them. The second is counted. Otherwise each marker
            counts all its alleles but the commonest base, or but the first if they are not bases.
        is_alphabetical: Whether bases too count all but the first, as the markers of a cross do.
        is_certain: Whether every variable is a marker, as in a genotype format.
        is_complete: Whether all else is missing, where it would otherwise be an error.
    """

    read: Callable[[str], Call | None]
    numbers: tuple[float, ...] = ()
    ploidy: int = 2
    founders: tuple[str, str] | None = None
    is_alphabetical: bool = False
    is_certain: bool = False
    is_complete: bool = False

    @classmethod
    def listing(cls, calls: dict[str, Call], founders: tuple[str, str], **traits: bool) -> "Code":
        """A code that a user or a file has spelled out."""
        numbers = {float(word): call for word, call in calls.items() if re.fullmatch(r"-?\d+\.?\d*", word)}
        known = calls | {f"{number:.15g}": call for number, call in numbers.items()}
        return cls(known.get, tuple(numbers), max(2, *map(len, calls.values())), founders, **traits)


def may_be_call(word: str) -> bool:
    return bool(_CALL.fullmatch(word))


def shape_of(word: str) -> str:
    """Alike for rs12 and rs3456, and for any two calls."""
    return "A" if may_be_call(word) else re.sub(r"\d+", "0", word)


def alleles_in(word: str) -> Call:
    """Read the alleles of a call such as AG, A/G or 152/156, in capitals."""
    word = word.upper()
    return tuple(_SEPARATOR.split(word)) if _SEPARATOR.search(word) else tuple(word)


def calls_by_dose(words: Sequence[str], founders: tuple[str, str]) -> dict[str, Call]:
    """Return the calls of the words for 0, 1, 2 and more copies of the second founder's allele."""
    most = len(words) - 1
    return {word: founders[:1] * (most - dose) + founders[1:] * dose for dose, word in enumerate(words)}


def doses(
    calls: tuple[Call, ...], counts: Ints, code: Code, counted: str
) -> tuple[Matrix, Strings, Strings] | None:
    """Return every call's dose and the two alleles, for markers with `counts` of these calls, a row each.

    The counted allele comes first. A base to be `counted` overrules the code. None if the calls do not fit.
    """
    decoded = _copies(calls, code.ploidy, code.founders)
    if decoded is None:
        return None
    alleles, copies = decoded
    if counted in BASES:
        dose, names = copies @ (np.array(alleles) == counted), np.array([counted], dtype=object)
        rest = np.array([",".join(other for other in alleles if other != counted)], dtype=object)
    else:
        has_order = code.founders is not None or code.is_alphabetical or "0" in alleles
        by_frequency = not has_order and (BASES.issuperset(alleles) or len(alleles) > 2)
        baseline = (counts @ copies).argmax(axis=1) if by_frequency else np.array([0])
        others = [",".join(other for other in alleles if other != allele) for allele in alleles]
        dose, names = code.ploidy - copies.T[baseline], np.array(others, dtype=object)[baseline]
        rest = np.array(alleles, dtype=object)[baseline]
    return np.where(copies.any(axis=1), dose, NO_CALL), names, np.where(rest == "?", "", rest)


def dominant_scale(calls: tuple[Call, ...]) -> tuple[float, float] | None:
    """The offset and factor that turn a dominant marker's 0 and 2 into the doses expected in an F2.

    Two in three of those that are not AA are heterozygous, so their mean dose is 4/3.
    """
    named = [call for call in calls if call not in _UNNAMED]
    if HETEROZYGOTE in calls or len({allele for call in named for allele in call}) > 1:
        return None
    if (NOT_FIRST in calls) == (NOT_SECOND in calls):
        return None
    return (0.0, 2 / 3) if NOT_FIRST in calls else (2 / 3, 2 / 3)


@lru_cache(maxsize=4096)
def _copies(
    calls: tuple[Call, ...], ploidy: int, founders: tuple[str, str] | None
) -> tuple[list[str], Ints] | None:
    """The alleles of a marker, and the copies of each in each of its calls."""
    found = {allele for call in calls if call not in _UNNAMED for allele in call}
    if "B" in found and found & BASES - {"A"} and founders is None and len(found) > 2:
        return None
    alleles = list(founders or (("A", "B") if found in ({"A"}, {"B"}) else sorted(found)))
    if HETEROZYGOTE in calls:
        if len(alleles) > 2:
            return None
        alleles = ["?"] * (2 - len(alleles)) + alleles  # With one allele in sight, that one is counted.
    meant: dict[Call, Call] = dict.fromkeys(_UNNAMED, UNCALLED) | {HETEROZYGOTE: tuple(alleles)}
    if dominant_scale(calls):
        meant |= {NOT_FIRST: (alleles[-1],), NOT_SECOND: (alleles[0],)}
    whole = [call * ploidy if len(call) == 1 else call for call in map(meant.get, calls, calls)]
    alleles = alleles or [""]
    return alleles, np.array([[call.count(allele) for allele in alleles] for call in whole])
