"""Decide which code a table of letters is written in.

Each scheme proposes a code from the survey. The one that explains the most cells wins, and what it leaves
unexplained is either a stray cell, the table's own word for no call, or a reason to ask.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

import pandas as pd

from ess_core.data.files import MAX_PLOIDY
from ess_core.data.genotypes.calls import (
    BASES,
    HETEROZYGOTE,
    NOT_FIRST,
    NOT_SECOND,
    UNCALLED,
    Call,
    Code,
    alleles_in,
    calls_by_dose,
    may_be_call,
)
from ess_core.data.genotypes.survey import Survey, spelling
from ess_core.support.errors import InputError
from ess_core.support.wording import some

# What is known before looking: that all variables are markers of a cross, that the table holds the
# predictors, or nothing.
Setting = Literal["cross", "predictors", "any"]
Read = Callable[[str], Call | None]

_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"}
_NO_CALL = re.compile(
    r"[nu0?.*-]([/|: _]?[nu0?.*-])*|x([/|: _]?x)+|z([/|: _]?z)+|nc|nd|no[ _-]?(call|data|amp)|"
    r"un(called|callable|determined|known|used)|missing",
    re.IGNORECASE,
)
_HALF_CALL = re.compile(r"[ACGTB][/|: _]?[N0?.-]|[N0?.-][/|: _]?[ACGTB]|\d[/|]\.|\.[/|]\d")
_NO_CALL_NUMBERS = (0.0, -1.0, 9.0, -9.0, 99.0, -99.0, -999.0)
_MAPMAKER = {"A": ("A",), "H": HETEROZYGOTE, "B": ("B",), "C": NOT_FIRST, "D": NOT_SECOND}
_NAMED = (
    re.compile(r"0|(hom(o|ozygous)?)?ref(ref)?|wt|wildtype|(p|parent|hom)1|(hom)?major"),
    re.compile(r"1|h|het(ero(zygous|zygote)?)?|refalt|altref|f1"),
    re.compile(r"2|(hom(o|ozygous)?)?(alt(alt)?|var)?|mut(ant)?|(p|parent|hom)2|(hom)?minor"),
)
_NOT_FOUNDERS = ({"Y", "N"}, {"T", "F"}, {"M", "F"}, {"H", "L"})
FEWEST_COLUMNS = 3  # One or two columns of A and B are more likely groups.
_COMMON = 0.15  # of the cells: a founder's homozygote is at least this common, and a no-call seldom is


def is_no_call(word: str) -> bool:
    return bool(_NO_CALL.fullmatch(word))


def usual_ploidy(counts: pd.DataFrame) -> int:
    """The commonest number of alleles in a call. A single letter is a diploid's homozygote."""
    sizes = Counter({2: 0})
    for word, times in zip(counts.columns, counts.to_numpy().sum(axis=0), strict=True):
        sizes[len(alleles_in(word))] += 0 if is_no_call(word) else times
    return max(2, min(sizes.most_common(1)[0][0], MAX_PLOIDY))


def bases(ploidy: int) -> Code:
    """Nucleotides, with IUPAC's letters for heterozygotes. A and B stand for the alleles on an array."""

    def read(word: str) -> Call | None:
        alleles = alleles_in(_IUPAC.get(word.upper(), word))
        if len(alleles) in (1, ploidy) and BASES.issuperset(alleles):
            return alleles
        if len(alleles) == ploidy and set(alleles) <= {"A", "B"}:
            return alleles
        return HETEROZYGOTE if alleles == ("H",) and ploidy == 2 else None

    return _with_no_calls(Code(read, ploidy=ploidy))


def letter_code(survey: Survey, setting: Setting) -> Code | None:
    """The code of the variables that have words, or None if they are not genotypes."""
    counts = survey.counts[survey.counts.index.isin(survey.worded.variables)]
    counts = counts.loc[:, counts.any().to_numpy()]
    if len(counts) < (1 if setting == "cross" else FEWEST_COLUMNS):
        return None
    totals: Counter[str] = Counter(dict(zip(counts.columns, counts.sum().tolist(), strict=True)))
    is_table_wide = setting == "cross" or (setting == "predictors" and survey.are_most(len(counts)))
    _refuse_mixed_ploidy(survey.table.source, counts)
    schemes = list(_schemes(counts, totals, setting, is_table_wide))
    code = max(schemes, key=lambda code: sum(n for word, n in totals.items() if code.read(word)))
    is_known = pd.Series([code.read(word) is not None for word in counts.columns], counts.columns)
    has_calls = counts.loc[:, [bool(code.read(word)) for word in counts.columns]].any(axis=1)
    markers = counts[has_calls & (counts.loc[:, is_known].sum(axis=1) > counts.sum(axis=1) / 2)]
    spread = (markers.loc[:, ~is_known] > 0).sum()
    unknown = list(spread.index[spread >= max(min(FEWEST_COLUMNS, len(markers) + 1), len(markers) / 20)])
    fewest = max(1 if setting == "cross" else FEWEST_COLUMNS, len(counts) / 2)
    if len(markers) >= fewest and _are_no_calls(unknown, code, totals):
        code = _with_no_calls(code, frozenset(unknown))
        return replace(code, is_certain=True, is_alphabetical=True) if setting == "cross" else code
    if is_table_wide:
        _ask_if_genotypes(survey, counts, setting)
    return None


def _schemes(
    counts: pd.DataFrame, totals: Counter[str], setting: Setting, is_table_wide: bool
) -> Iterator[Code]:
    """The likelier come first. Unusual letters count only where nearly all the table has them."""
    ploidy = usual_ploidy(counts)
    letters = {word.upper() for word in totals}
    if (
        sum(n for word, n in totals.items() if _by_case(word) in (("A", "a"), ("a", "A")))
        > totals.total() / 20
    ):
        yield _with_no_calls(Code(_by_case, founders=("A", "a")))
    if {"A", "B"} <= letters and (setting == "cross" or "H" in letters or _are_dominant(counts)):
        yield _with_no_calls(Code(lambda word: _MAPMAKER.get(word.upper()), founders=("A", "B")))
    founders = _founders(totals, ploidy)
    is_usual = set(founders) in ({"A", "B"}, {"0", "1"})
    are_bases = BASES.issuperset(founders) and "H" not in letters
    if is_usual or setting == "cross" or (is_table_wide and not are_bases and letters not in _NOT_FOUNDERS):
        yield _two_founders(founders, ploidy, has_haploids=founders == ("0", "1") and "1" in totals)
    # Without a plain base in sight, S, M and Y are more likely sizes or answers than heterozygotes.
    yield bases(ploidy) if any(BASES.intersection(word) for word in letters) else Code(lambda _: None)
    if is_table_wide:
        yield _with_no_calls(Code(_named, (0, 1, 2), founders=("REF", "ALT")))
        yield _any_alleles(counts, ploidy)


def _founders(totals: Counter[str], ploidy: int) -> tuple[str, str]:
    """The two commonest alleles, in the order of the alphabet. N is one only where it behaves as one."""
    copies: Counter[str] = Counter()
    for word, times in totals.items():
        alleles = alleles_in(word)
        is_doubtful = is_no_call(word) or (len(alleles) == 1 and not {word.upper()} <= {"A", "B"})
        is_rare = times < _COMMON * totals.total()
        is_founder_n = set(alleles) == {"N"} and any(other.upper() == "H" for other in totals)
        if is_no_call(word) and not is_founder_n and "/" not in word and "|" not in word:
            continue
        if len(alleles) in (1, ploidy) and alleles != ("H",) and not (is_doubtful and is_rare):
            copies.update({allele: times for allele in alleles if allele.isalnum()})
    found = sorted(allele for allele, _ in copies.most_common(2))
    if set(found) <= {"A", "B"}:
        return "A", "B"
    return (found[0], found[1]) if len(found) == 2 else ("?", found[0])


def _two_founders(founders: tuple[str, str], ploidy: int, has_haploids: bool) -> Code:
    """Make the code of a cross of two founders.

    With `has_haploids`, 0 and 1 beside 0/1 are calls, as those of males on X are in a VCF.
    """
    partial = {f"NOT {founders[0] * 2}": NOT_FIRST, f"NOT {founders[1] * 2}": NOT_SECOND}

    def read(word: str) -> Call | None:
        alleles = alleles_in(word)
        if (
            len(alleles) in (1, ploidy)
            and set(alleles) <= set(founders)
            and ((has_haploids and len(word) == 1) or not word.isdigit())
        ):
            return alleles
        return HETEROZYGOTE if word.upper() in ("H", "HET") and ploidy == 2 else partial.get(word.upper())

    return _with_no_calls(Code(read, (0, 1) if has_haploids else (), ploidy, founders))


def _by_case(word: str) -> Call | None:
    """Mendel's AA, Aa and aa, with any letter."""
    letters = word.replace("/", "")
    if len(letters) != 2 or not letters.isalpha() or len(set(letters.upper())) > 1 or is_no_call(word):
        return None
    return tuple("A" if letter.isupper() else "a" for letter in letters)


def _named(word: str) -> Call | None:
    """Words such as hom_ref, het and hom_alt, or 0, H and 2."""
    bare = re.sub(r"[ _/|.-]", "", word.lower()) if word[:1].isalnum() else ""
    by_dose = calls_by_dose([pattern.pattern for pattern in _NAMED], ("REF", "ALT"))
    return next((by_dose[pattern.pattern] for pattern in _NAMED if bare and pattern.fullmatch(bare)), None)


def _any_alleles(counts: pd.DataFrame, ploidy: int) -> Code:
    """Alleles with a mark between them, as in 152/156, or each marker's own two letters, as in lm."""
    spelled = [{allele for word in counts.columns[row > 0] for allele in word} for row in counts.to_numpy()]
    allows_pairs = ploidy == 2 and all(len(alleles) <= 2 for alleles in spelled)
    # In a linkage file the alleles are 1 and 2, and 0/0 is no call.
    has_zero = any(len(set(alleles_in(word))) > 1 and "0" in alleles_in(word) for word in counts.columns)

    def read(word: str) -> Call | None:
        alleles = alleles_in(word)
        if len(alleles) != ploidy or not all(map(str.isalnum, alleles)):
            return None
        if re.search(r"[/|:]", word):
            return None if is_no_call(word) and not (has_zero and "0" in alleles) else alleles
        return alleles if allows_pairs and word.isalpha() else None

    return _with_no_calls(Code(read, ploidy=ploidy))


def _with_no_calls(code: Code, own: frozenset[str] = frozenset()) -> Code:
    """The code, which also knows the usual ways to write no call, and the table's `own`."""
    numbers = {*code.numbers, *_NO_CALL_NUMBERS, *(float(word) for word in own if word.lstrip("-").isdigit())}
    spelled = own.union(map(spelling, _NO_CALL_NUMBERS))

    def read(word: str) -> Call | None:
        call = code.read(word)
        if call is None and (word in spelled or is_no_call(word) or _HALF_CALL.fullmatch(word)):
            return UNCALLED
        return call

    return replace(code, read=read, numbers=tuple(sorted(numbers)))


def _are_dominant(counts: pd.DataFrame) -> bool:
    """Whether each marker is A or C, or else B or D."""
    letters = [{word.upper() for word in counts.columns[row > 0]} for row in counts.to_numpy()]
    return all(not (seen & {"A", "C"} and seen & {"B", "D"}) for seen in letters)


def _are_no_calls(unknown: list[str], code: Code, totals: Counter[str]) -> bool:
    """A word that many markers share is no call only if the code is whole without it."""
    if not unknown:
        return True
    calls = {tuple(sorted(call)) for word in totals if (call := code.read(word))}
    has_heterozygote = HETEROZYGOTE in calls or any(len(set(call)) > 1 for call in calls)
    is_minority = sum(totals[word] for word in unknown) < 2 * _COMMON * totals.total()
    look_like_calls = sum(map(may_be_call, unknown)) > 1
    return has_heterozygote and len(calls) > 2 and is_minority and not look_like_calls


def _ask_if_genotypes(survey: Survey, counts: pd.DataFrame, setting: Setting) -> None:
    """Ask whether these are genotypes.

    Two levels make one indicator, which is as good as a dose. More would split each marker.
    """
    words = list(counts.columns[(counts > 0).mean() >= 0.25])
    is_small_alphabet = (
        2 < len(words) <= MAX_PLOIDY + 2 and counts[words].sum().sum() > 0.9 * counts.sum().sum()
    )
    are_terse = all(len(word) <= 2 or not word.isalpha() for word in words)
    if setting == "cross" or (is_small_alphabet and (are_terse or survey.seems_to_be_markers)):
        raise undecided(survey.table.source, sorted(words or counts.columns), "indicator columns")


def _refuse_mixed_ploidy(source: str, counts: pd.DataFrame) -> None:
    words = counts.columns[(counts.to_numpy() > 0).sum(axis=0) >= FEWEST_COLUMNS]  # and so not strays
    calls = [word for word in words if may_be_call(word) and not is_no_call(word)]
    kinds = {len(alleles): word for word in calls if len(set(alleles := alleles_in(word))) == 2}
    if len(kinds) > 1 and counts[calls].to_numpy().sum() > counts.to_numpy().sum() / 2:
        raise InputError(
            f"{source} has calls of several ploidies, such as {some(list(kinds.values()))}. Give the VCF "
            "that it was made from, or write each call as the share of its alleles that are the counted one."
        )


def undecided(source: str, spellings: list[str], otherwise: str) -> InputError:
    return InputError(
        f"{source} seems to hold genotypes, written as {some(spellings, 10)}, but it is not clear what each "
        "means. List the codes for 0, 1, 2 or more copies of an allele, in that order (--genotype-codes "
        f"A,H,B); any other is then missing. To take them as {otherwise}, set the codes to none.",
        "genotype_codes",
    )
