"""The acceptance formula of one step, filled in with its numbers and its random draw, and put into words."""

import math
from dataclasses import dataclass

import numpy as np

from ess_app.lessons.board import family, outcome, proposal, score_text
from ess_app.lessons.two_modes import dataset
from ess_app.text.formats import with_minus
from ess_app.text.markup import Html, markup
from ess_core.sampling.settings import MOVES
from ess_core.sampling.stepping import Step
from ess_core.support.arrays import Floats

_ROUNDING = 1e-3  # the kernel's log posteriors and the enumeration's agree to this
_DIGITS = 3
_GIBBS_MOVES = ("gibbs-scan", "replace-one")  # they draw from the posterior, and so have nothing to accept
_GAIN = "e<sup>gain ÷ T</sup>"
_WHY_NOT_EVEN = {
    "informed": "this move prefers promising predictors, and the correction undoes that preference.",
    "linked-pair": "this move prefers promising pairs, and the correction undoes that preference.",
    "recall": "this move prefers the models seen most, and the correction undoes that preference.",
    "adaptive": "its flips, and its pick of fitter parents, are not as likely in reverse.",
    "delayed-rejection": "this second try follows a refusal, and the way back would need one too.",
    "all-exchange": "the pair was picked for its gain, and the correction undoes that preference.",
}


@dataclass(frozen=True)
class Formula:
    """The parts of a step's chance. The kernel gives the whole, and the enumeration gives the gains."""

    step: Step
    gains: Floats  # in log posterior, of each chain that takes part
    temperatures: Floats  # of those chains
    shown_gains: Floats  # from the rounded figures on the board, for a reader who subtracts them

    @classmethod
    def of(cls, step: Step, temperatures: Floats, log_posterior: Floats) -> "Formula":
        rungs = list(step.rungs)
        scores = log_posterior[np.array([step.proposed, step.before])[:, rungs]]
        shown = np.vectorize(lambda score: float(score_text(score)))(scores)
        return cls(step, scores[0] - scores[1], temperatures[rungs], shown[0] - shown[1])

    @property
    def log_correction(self) -> float:
        """The log of the chance of proposing the way back, over the chance of this proposal."""
        rest = self.step.log_ratio - float((self.gains / self.temperatures).sum())
        return 0.0 if abs(rest) < _ROUNDING else rest


def explanation(step: Step, temperatures: Floats, log_posterior: Floats) -> Html:
    formula = Formula.of(step, temperatures, log_posterior)
    verdicts = ("Unchanged", "Changed") if step.move in _GIBBS_MOVES else ("Rejected", "Accepted")
    return markup(
        '<div class="decision {}" data-family="{}"><div><p><b>{}:</b> {}</p>{}<p class="why">{}</p></div>'
        '<div class="verdict">{}<b>{}</b></div></div>',
        outcome(step),
        family(step),
        MOVES[step.move],
        proposal(step, temperatures),
        _equation(formula),
        _why(formula),
        _draw(step),
        verdicts[step.accepted],
    )


def _equation(formula: Formula) -> Html:
    """The rule in symbols, over the same rule in this step's numbers."""
    step = formula.step
    terms = (
        f"{gain + 0.0:.2f} ÷ {t:g}" for gain, t in zip(formula.shown_gains, formula.temperatures, strict=True)
    )
    exponent = with_minus(" + ".join(terms).replace("+ -", "- "))
    power = markup('e<sup class="exponent">{}</sup>', exponent)
    if step.move == "replace-one":
        symbols, numbers = Html("this model’s posterior ÷ the sum over all replacements"), Html("")
    elif step.move == "gibbs-scan":
        symbols = Html(f"r ÷ (1 + r), where r = {_GAIN}")
        numbers = markup("r ÷ (1 + r), where r = {}, ≈ ", power)
    else:
        gain = _GAIN if len(step.rungs) == 1 else "e<sup>gain ÷ T + gain ÷ T</sup>"
        symbols = Html(f"min(1, {gain} × back ÷ forth)")
        correction = _from_log(formula.log_correction)
        numbers = markup('min(1, {} × <span class="correction">{}</span>) ≈ ', power, correction)
    return markup(
        '<div class="formula"><span>chance</span><span>= {}</span><span></span>'
        '<span>= {}<b class="chance">{}</b></span></div>',
        symbols,
        numbers,
        _from_log(min(step.log_ratio, 0.0), _digits(step)),
    )


def _why(formula: Formula) -> str:
    """Say where the correction comes from, in the terms of this move."""
    step, log_correction = formula.step, formula.log_correction
    if step.move in _GIBBS_MOVES:
        return "A Gibbs move draws from the posterior itself, so it needs no correction."
    if log_correction == -math.inf:
        return "Back ÷ forth: this move could never propose the way back, so it must not go."
    size, new_size = (models[step.rungs[0]].bit_count() for models in (step.before, step.proposed))
    there, back = ("add", "drop") if new_size > size else ("drop", "add")
    if step.move == "fast-scan":  # it proposes in or out, so the two chances sum to 1
        forth = 1 / (1 + math.exp(log_correction))
        return (
            f"Back ÷ forth: it offers to {back} this predictor {1 - forth:.1%} of the time, and "
            f"to {there} "
            f"it {forth:.1%}."
        )
    if step.move == "mc3" and size != new_size:
        members = max(size, new_size)
        picks = {"add": f"1 of {dataset().p} predictors", "drop": f"1 of {members} in the model"}
        return f"Back ÷ forth: to {back} it picks {picks[back]}, and to {there} it picks {picks[there]}."
    if log_correction and step.move in _WHY_NOT_EVEN:
        return f"Back ÷ forth: {_WHY_NOT_EVEN[step.move]}"
    if log_correction and family(step) == "crossover":
        more = "more" if log_correction > 0 else "less"
        return f"Back ÷ forth: parents are picked for their fit, and the children would be picked {more}."
    return "Back ÷ forth is 1: the way back would be proposed just as often."


def _draw(step: Step) -> Html:
    """The draw as a mark on the line from 0 to 1, of which the chance takes the left part."""
    mark, words = Html(""), Html("Certain: no draw" if step.log_ratio >= 0 else "Too slight to draw for")
    if step.move == "replace-one":
        words = Html("Drawn among all")
    elif step.draw is not None:
        mark = markup('<i style="left: {}"></i>', f"{step.draw:.1%}")
        words = markup(
            'draw <span class="draw">{}</span> {} chance',
            f"{step.draw:#.{_digits(step)}g}",
            "<" if step.draw < step.chance else ">",
        )
    return markup('{}<div class="unit-line" style="--chance: {}">{}</div>', words, f"{step.chance:.1%}", mark)


def _digits(step: Step) -> int:
    """Enough significant digits to tell the draw from the chance."""
    digits = _DIGITS
    while step.draw is not None and digits < 12 and f"{step.draw:.{digits}g}" == f"{step.chance:.{digits}g}":
        digits += 1
    return digits


def _from_log(log_value: float, digits: int = _DIGITS) -> Html:
    """A number from its log, since it may be too small or too large for a float."""
    if log_value in (0, -math.inf):
        return Html(f"{math.exp(log_value):g}")
    exponent = math.floor(log_value / math.log(10))
    if -4 <= exponent < digits:
        return Html(np.format_float_positional(math.exp(log_value), digits, False, False, "k").rstrip("."))
    mantissa = math.exp(log_value - exponent * math.log(10))
    return markup("{} × 10<sup>{}</sup>", f"{mantissa:.{digits - 1}f}", with_minus(str(exponent)))
