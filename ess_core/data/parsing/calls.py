"""Genotypes written in letters (AA, A/G, H, R), coded as the copies of one allele."""

import re
from functools import lru_cache
from typing import Literal

import numpy as np

from ess_core.data.table import NO_CALL, Matrix, Strings
from ess_core.support.arrays import Ints

# "cross" is any letters for the founders; "bases" is nucleotides; "either" must show that it is one of those.
Alphabet = Literal["cross", "bases", "either"]

_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
_BASES = frozenset("ACGTDI")  # with deletion and insertion
_UNCALLED = frozenset({"N", "NN", "N/N", "N|N", "??", "-/-"})
_CALL = re.compile(r"[A-Z]([/|: _]?[A-Z])?|[01][/|][01]|\?\?|-/-|not [A-Z]{2}", re.IGNORECASE)


def may_be_call(word: str) -> bool:
    return bool(_CALL.fullmatch(word))


def dosages(
    words: tuple[str, ...], counts: Ints, alphabet: Alphabet, counted: str
) -> tuple[Matrix, Strings] | None:
    """For markers with `counts` of these words, a row each: every word's dosage, and the counted allele.

    Unless a base to be `counted` is given, bases count all but the commonest, and a cross counts the same
    founder, the later letter, at every marker. None if the words are not genotypes.
    """
    decoded = _decode(words, alphabet)
    if decoded is None:
        return None
    alleles, copies, are_bases = decoded
    if counted in _BASES:
        dosage, names = copies @ (np.array(alleles) == counted), np.array([counted], dtype=object)
    else:
        baseline = (counts @ copies).argmax(axis=1) if are_bases else np.array([0])
        others = [",".join(other for other in alleles if other != allele) for allele in alleles]
        dosage, names = 2 - copies.T[baseline], np.array(others, dtype=object)[baseline]
    return np.where(copies.any(axis=1), dosage, NO_CALL), names


@lru_cache(maxsize=4096)
def _decode(words: tuple[str, ...], alphabet: Alphabet) -> tuple[list[str], Ints, bool] | None:
    """The alleles, the copies of each in each word, and whether they are bases."""
    calls = [re.sub(r"[/|: _]", "", word.upper()) for word in words]
    unknown = [
        word.startswith("not ") or (alphabet != "cross" and word.upper() in _UNCALLED) for word in words
    ]
    calls = ["" if skip else call for call, skip in zip(calls, unknown, strict=True)]
    letters = set("".join(calls))
    singles = {call for call in calls if len(call) == 1}
    as_bases = [_IUPAC.get(call, call) for call in calls]
    are_bases = set("".join(as_bases)) <= _BASES and (
        not letters or bool(letters & _BASES) or alphabet == "bases"
    )
    if alphabet != "cross" and are_bases and letters != {"A"}:
        calls = as_bases
    elif alphabet == "cross" or letters <= set("ABH") or letters <= set("01"):
        are_bases = False
        if "H" in singles or {"A", "B"} < singles:
            calls = _with_heterozygotes(calls)
    else:
        return None
    pairs = [call * 2 if len(call) == 1 else call for call in calls]
    found = set("".join(pairs))
    alleles = sorted(found | ({"A", "B"} if not are_bases and found <= {"A", "B"} else set())) or [""]
    if len(alleles) > 2 and not are_bases:
        return None
    copies = np.array([[pair.count(allele) if pair else 0 for allele in alleles] for pair in pairs])
    return alleles, copies, are_bases


def _with_heterozygotes(calls: list[str]) -> list[str]:
    """H as one of each founder. Beside A and B, R/qtl's C (not AA) and D (not BB) give no dosage."""
    founders = sorted(set(calls) - {"H", ""})
    if {"A", "B"} <= set(founders) <= set("ABCD") or set(founders) <= {"A", "B"}:
        founders = ["A", "B"]
    both = "".join(founders).rjust(2, "?")  # with one founder in sight, that is the one counted
    return [both if call == "H" else call if call in founders else "" for call in calls]
