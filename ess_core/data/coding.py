"""The ways in which a column can be made from its term."""

from typing import Literal, NamedTuple

Kind = Literal["plain", "log2", "level", "dominant", "recessive", "heterozygous", "group", "slope", "pair"]
DOMINANCE: tuple[Kind, ...] = ("dominant", "recessive", "heterozygous")
INTERACTION: tuple[Kind, ...] = ("group", "slope")


class Coding(NamedTuple):
    """How a column is made from its term.

    The kinds are:
        plain: The term's own values, such as a marker's dose.
        log2: The logarithm of a skewed amount, so that its effect is that of a doubling.
        level: One indicator of a factor. `sources` names it.
        dominant, recessive, heterozygous: At least one copy of the counted allele, two, and exactly one.
        group, slope: The centred term times `offset + scale × covariate`. That factor is a group's indicator,
            or the centred covariate. `sources` names the covariate's column, and for a factor then the
            indicator that stands in for the term.
        pair: The product of two centred markers, which `sources` names.

    `label` is that of the level or the group.
    """

    kind: Kind
    label: str = ""
    sources: tuple[str, ...] = ()
    offset: float = 0.0
    scale: float = 1.0


PLAIN, LOGARITHM = Coding("plain"), Coding("log2")
