"""How a signal acts: which of its terms' codings the draws hold."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

from ess_core.data.coding import DOMINANCE, INTERACTION, Coding
from ess_core.data.offer import Offer
from ess_core.posterior.draws import PooledDraws
from ess_core.posterior.loci.finding import Signal

Mode = Literal["additive", "dominant", "recessive", "heterozygous", "mixed"]
_Answer = TypeVar("_Answer", bound=Hashable)


class Scope(NamedTuple):
    """In which samples an effect acts.

    It is "alike" in all of them, acts "only" in some groups, is "opposite" in two groups, or just "differs".
    """

    kind: Literal["alike", "only", "opposite", "differs"]
    groups: tuple[str, ...] = ()


@dataclass(frozen=True)
class Action:
    """The likeliest answers, each with its probability given that the signal has an effect.

    Attributes:
        coding: That of the commonest draws, or None if they hold several.
        mode: None if the lead offers no dominance. "mixed" takes two codings, as partial dominance does.
        scope: None if the lead offers no interaction.
    """

    coding: Coding | None
    mode: tuple[Mode, float] | None
    scope: tuple[Scope, float] | None

    @classmethod
    def of(cls, signal: Signal, offer: Offer, draws: PooledDraws) -> "Action":
        """Read a signal's action from the `draws`, which are of columns."""
        columns, offered = offer.columns_of(signal.predictors), offer.codings_of(signal.lead)
        by_draw: dict[int, set[int]] = {}
        for draw, place in zip(*(each.tolist() for each in draws.holding(columns)), strict=True):
            by_draw.setdefault(draw, set()).add(int(offer.coding[columns[place]]))
        counts = Counter(frozenset(held) for held in by_draw.values())
        seen = [([offer.codings[number] for number in sorted(held)], times) for held, times in counts.items()]
        groups = len({each.label for each in offer.codings if each.kind == "group"})

        def likeliest(answer: Callable[[list[Coding]], _Answer]) -> tuple[_Answer, float]:
            tally: Counter[_Answer] = Counter()
            for held, times in seen or [(offered[:1], 1)]:
                tally[answer(held)] += times
            best, times = tally.most_common(1)[0]
            return best, times / tally.total()

        kinds = {each.kind for each in offered}
        coding = likeliest(lambda held: held[0] if len(held) == 1 else None)[0]
        has_many_levels = sum(each.kind == "level" for each in offered) > 1
        return cls(
            coding if coding in offered and not has_many_levels else _only(offered),
            likeliest(_mode) if kinds & set(DOMINANCE) else None,
            likeliest(lambda held: _scope(held, groups)) if kinds & set(INTERACTION) else None,
        )

    @property
    def is_plain(self) -> bool:
        """Whether the lead's own values, as one column, describe the effect."""
        return self.coding is not None and self.coding.kind in ("plain", "pair")

    @property
    def has_direction(self) -> bool:
        """Whether the effect says which allele raises the response, as that of a heterozygote does not."""
        return self.coding is not None and self.coding.kind in ("plain", "dominant", "recessive", "group")


def _only(offered: list[Coding]) -> Coding | None:
    return offered[0] if len(offered) == 1 else None


def _mode(held: list[Coding]) -> Mode:
    modes: set[Mode] = {each.kind if each.kind in DOMINANCE else "additive" for each in held}  # type: ignore[misc]
    return modes.pop() if len(modes) == 1 else "mixed"


def _scope(held: list[Coding], groups: int) -> Scope:
    kinds = {each.kind for each in held}
    if kinds.isdisjoint(INTERACTION):
        return Scope("alike")
    labels = tuple(dict.fromkeys(each.label for each in held))
    if kinds == {"group"} and len(labels) < groups:
        return Scope("only", labels)
    return Scope("opposite" if kinds == {"slope"} and groups else "differs")
