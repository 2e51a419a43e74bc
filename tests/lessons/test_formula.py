"""The numbers of the acceptance formula, read off the page as a student with a calculator would."""

import math
import re
from functools import cache

import numpy as np
import pytest

from ess_app.lessons import two_modes
from ess_app.lessons.formula import Formula, explanation
from ess_app.lessons.sweep import MOVE_SETS, SweepLesson
from ess_core.sampling.stepping import Step


@cache
def journal(name):
    return SweepLesson.run(list(MOVE_SETS).index(name), 1)


def part(words, name):
    found = re.search(f'<(\\w+) class="{name}">(.*?)</\\1>', words)
    return found and found[2].replace("−", "-")


def log_of(text):
    mantissa, _, exponent = text.removesuffix("</sup>").partition(" × 10<sup>")
    return math.log(float(mantissa)) + int(exponent or 0) * math.log(10) if float(mantissa) else -math.inf


@pytest.mark.parametrize("name", MOVE_SETS)
def test_the_numbers_shown_give_the_chance_and_the_draw_gives_the_outcome(name):
    steps, draws = journal(name), 0
    for step in steps.steps:
        words = explanation(step, steps.temperatures, steps.log_posterior)
        chance = log_of(part(words, "chance"))
        assert chance == pytest.approx(min(step.log_ratio, 0), abs=0.006)
        if step.move != "replace-one":
            terms = part(words, "exponent").replace("- ", "+ -").split(" + ")
            total = sum(float(gain) / float(t) for gain, t in (term.split(" ÷ ") for term in terms))
            if step.move == "gibbs-scan":
                worked_out = -np.logaddexp(0, -total)
            else:
                worked_out = min(0, total + log_of(part(words, "correction")))
            assert worked_out == pytest.approx(chance, abs=0.026)  # the rounding of what is shown
        if draw := part(words, "draw"):
            draws += 1
            assert (log_of(draw) < chance) == step.accepted
    assert draws > 50


def test_the_correction_is_what_the_words_say_of_each_move():
    log_prior, checked = two_modes.enumeration().log_prior, set()
    for steps in map(journal, MOVE_SETS):
        for step in steps.steps:
            correction = Formula.of(step, steps.temperatures, steps.log_posterior).log_correction
            old, new = step.before[step.rungs[0]], step.proposed[step.rungs[0]]
            if step.move == "mc3":
                growth = new.bit_count() - old.bit_count()
                expected = growth * math.log(16 / max(new.bit_count(), old.bit_count()))
            elif step.move == "fast-scan":
                expected = (log_prior[old] - log_prior[new]) / steps.temperatures[step.rungs[0]]
            elif step.move == "even-odd":
                expected = 0
            else:
                continue
            assert correction == pytest.approx(expected, abs=1e-3)
            checked.add(step.move)
    assert checked == {"mc3", "fast-scan", "even-odd"}


@pytest.mark.parametrize("name", MOVE_SETS)
def test_hot_chains_accept_more(name):
    steps = journal(name).steps
    cold, hot = (np.mean([s.accepted for s in steps if s.rungs == (rung,)]) for rung in (0, 3))
    assert hot > cold + 0.1


def test_the_gain_is_the_difference_of_the_figures_on_the_board_and_a_close_draw_gets_more_digits():
    scores = np.array([-1.296, -0.604])
    step = Step("even-odd", (0,), (1,), (0,), log_ratio=-0.692, accepted=False, draw=0.50061)
    words = explanation(step, np.ones(1), scores)
    assert [part(words, name) for name in ("exponent", "chance", "draw")] == [
        "-0.70 ÷ 1",
        "0.50057",
        "0.50061",
    ]
