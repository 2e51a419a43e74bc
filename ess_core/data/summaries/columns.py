"""Which column of an association file holds what, and above all which allele its effects are of."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ess_core.support.errors import InputError
from ess_core.support.wording import some, suggestion

# The titles of each field, the preferred first. They are compared in small letters and digits alone.
TITLES = {
    "variant": "rsid rsids snp id markername markerid snpid rs variantid variant marker",
    "chromosome": "chromosome chrom chr",
    # GENPOS is base pairs in REGENIE. In BOLT-LMM it is not, but BP is there too.
    "position": "basepairlocation position pos bp ps genpos",
    "effect_allele": "effectallele ea testedallele",
    "other_allele": "otherallele nea noneffectallele oa",
    "z": "z zscore zstat tstat tz",
    "beta": "beta b bhat effect es logor effectsize",
    "odds_ratio": "oddsratio or hazardratio",
    "se": "standarderror se sebeta stderr shat logorse stderrbeta",
    "log10_p": "neglog10pvalue log10p mlogp lp neglog10p",
    "p": "pvalue p pval pboltlmm pboltlmminf pwald",
    "n": "neff n obsct nmiss samplesize totalsamplesize ntotal ss",
    "cases": "ncases ncase ncas nca casect nc",
    "controls": "ncontrols ncontrol nctrl ncon nco ctrlct",
    "frequency": "effectallelefrequency eaf a1freq af1 freq1 freq frq",
    "weight": "snpvar",
    "trait": "moleculartraitid phenotypeid",
    "test": "test",
    "error": "errcode",
}
NOT_A_COLUMN = "none"


class Convention(NamedTuple):
    """A file follows this one if it has all the `marks`. `titles` overrule the common ones of a field."""

    name: str
    marks: str
    titles: dict[str, str]


def _alleles(effect: str, other: str, **more: str) -> dict[str, str]:
    return {"effect_allele": effect, "other_allele": other, **more}


# The first that fits is taken.
CONVENTIONS = (
    Convention("GWAS-SSF", "effectallele basepairlocation", {}),
    *(Convention("a table", title, {}) for title in TITLES["effect_allele"].split()),
    Convention("PLINK 2", "a1 obsct", _alleles("a1", "omitted ax")),
    # Here N_miss counts the missing, and in PLINK 1.9 NMISS counts the others.
    Convention("GEMMA", "allele1 allele0 ps", _alleles("allele1", "allele0", n="nobs", frequency="af")),
    Convention("REGENIE", "allele1 allele0 log10p", _alleles("allele1", "allele0")),
    Convention("BOLT-LMM", "allele1 allele0", _alleles("allele1", "allele0")),
    # SAIGE's Tstat is a score, which is not scaled as a z is.
    Convention("SAIGE", "allele2 afallele2", _alleles("allele2", "allele1", frequency="afallele2", z="")),
    Convention(
        "METAL", "allele1 allele2 markername", _alleles("allele1", "allele2", n="n totalsamplesize weight")
    ),
    Convention("FINEMAP", "allele1 allele2 rsid maf", _alleles("allele1", "allele2")),
    Convention("PLINK 1.9", "a1 nmiss", _alleles("a1", "a2", z="stat")),
    Convention("a table", "a1", _alleles("a1", "a2 a0")),
    Convention("a table", "ref alt", _alleles("alt", "ref", frequency="afalt af altallelefreq")),
    Convention("a table", "", {}),
)


class ColumnLayout(NamedTuple):
    """The program whose conventions a file follows, and the title of each field that it has."""

    convention: str
    titles: dict[str, str]

    @property
    def has_statistic(self) -> bool:
        has = self.titles.keys()
        return "z" in has or bool(has & {"beta", "odds_ratio"} and has & {"se", "p", "log10_p"})

    @property
    def units(self) -> str:
        """What the effects are in, as far as their title says."""
        if "beta" in self.titles:
            is_logistic = self.convention == "SAIGE" and "cases" in self.titles
            return "log-odds" if is_logistic or _key(self.titles["beta"]) == "logor" else "own"
        if "odds_ratio" in self.titles:
            return "log-hazard" if _key(self.titles["odds_ratio"]) == "hazardratio" else "log-odds"
        return "own"


def layout_of(header: Sequence[str], stated: Sequence[str] = ()) -> ColumnLayout:
    """Find the column of each field.

    `stated` holds the user's own word on some fields, each as field=TITLE.
    """
    by_key = {_key(title): title for title in reversed(dict.fromkeys(header))}
    convention = next(each for each in CONVENTIONS if by_key.keys() >= set(each.marks.split()))
    titles = {}
    for field, keys in (TITLES | convention.titles).items():
        if found := [by_key[key] for key in keys.split() if key in by_key]:
            titles[field] = found[0]
    # PLINK 2 may leave the other allele to be told from REF and ALT.
    if convention.name == "PLINK 2" and "other_allele" not in titles and by_key.keys() >= {"ref", "alt"}:
        titles |= {"ref": by_key["ref"], "alt": by_key["alt"]}
    given = dict(_statement(text, header) for text in stated)
    if given.keys() & {"beta", "odds_ratio", "se", "p", "log10_p"}:
        titles.pop("z", None)
    if "odds_ratio" in given:
        titles.pop("beta", None)
    if given.get("effect_allele", "") == titles.get("other_allele") and "effect_allele" in titles:
        given.setdefault("other_allele", titles["effect_allele"])
    titles = {field: title for field, title in titles.items() if title not in given.values()} | given
    return ColumnLayout(
        convention.name, {field: title for field, title in titles.items() if title != NOT_A_COLUMN}
    )


def check_layout(source: str, header: Sequence[str], layout: ColumnLayout) -> None:
    """Refuse a header that gives no z score, or that has alleles and does not say which is the effect's."""
    found = f"Its columns are {some(header, 30)}."
    if not layout.has_statistic:
        raise InputError(
            f"{source} needs a z score, or an effect with its standard error or p-value. {found} Name them, "
            f"as in --columns variant=ID,beta=EFFECT,se=ERROR. The fields are {', '.join(TITLES)}.",
            "columns",
        )
    alleles = [title for title in header if re.fullmatch(r"allele[012ab]|a[02]", _key(title))]
    if alleles and "effect_allele" not in layout.titles:
        raise InputError(
            f"{source} does not say which allele its effects are of, and programs differ. {found} Name it, "
            f"as in --columns effect_allele={alleles[0]},other_allele={alleles[-1]}.",
            "columns",
        )


def _statement(text: str, header: Sequence[str]) -> tuple[str, str]:
    field, equals, title = (part.strip() for part in text.partition("="))
    field = field.lower().replace("-", "_")
    if not equals or field not in TITLES:
        raise InputError(
            f"Name a column as field=TITLE, not as {text!r}. The fields are {', '.join(TITLES)}.", "columns"
        )
    same = [title] if title in header else [other for other in header if _key(other) == _key(title)]
    if not same and title != NOT_A_COLUMN:
        raise InputError(f"There is no column {title!r}. {suggestion(title, header)}", "columns")
    return field, same[0] if same else title


def _key(title: str) -> str:
    return re.sub(r"[^a-z0-9]", "", title.lower())
