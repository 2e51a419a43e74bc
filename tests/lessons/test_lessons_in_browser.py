"""Each lesson, on a small projector, shows the effect that it teaches.

A margin on a sampled figure is at least five of its standard deviations over seeds, which the comments give.
"""

import math
import re
from contextlib import closing

import numpy as np
import pytest
from playwright.sync_api import expect

from ess_app.lessons import graded_effects, priors, tuning, two_modes
from ess_app.lessons.tab import LESSONS
from ess_app.lessons.two_modes import MODEL_A, MODEL_B, A, B
from ess_core.model.exact.enumeration import Enumeration
from tests.support.browser.dashboard import COMPILE_MS, Dashboard
from tests.support.browser.server import Server

WIDTH, HEIGHT = 1280, 590  # a projector, less the browser's bars
END = 10**6  # a frame past the last opens the last
# A lesson that is opened from the menu draws a seed of its own. On this server it is always 1.
SEEDED = """
import secrets
from ess_app.cli import main
secrets.randbelow = lambda limit: 1
main()
"""


@pytest.fixture(scope="module")
def classroom():
    with Server("--keep-nothing", launcher=("-c", SEEDED)) as server:
        yield server


@pytest.fixture(scope="module")
def projector(chromium, classroom):
    """One page serves all the lessons, since loading it costs more than a lesson does."""
    with closing(Dashboard(chromium, classroom.url, WIDTH, HEIGHT)) as dashboard:
        yield dashboard.open(lesson="1", seed=1, frame=END, theme="dark")


@pytest.fixture
def open_lesson(projector, classroom):
    page, printed = projector.page, len(classroom.output())

    def open_one(key, at_the_end=True):
        projector.click(f"{key}. {LESSONS[key].label}")
        expect(link(projector)).to_have_attribute("href", re.compile(f"lesson={key}&"), timeout=COMPILE_MS)
        if at_the_end:
            wind_to_the_end(projector)

        def fits():
            for part in (".conclusion", "button:text-is('Run again')", "h2"):
                box = page.locator(part).filter(visible=True).last.bounding_box()
                assert box and box["y"] + box["height"] <= HEIGHT and box["x"] + box["width"] <= WIDTH, part

        projector.eventually(fits)
        return projector

    yield open_one
    faults, projector.faults = projector.faults, []
    assert faults == [] and not re.search("Unexpected failure|Warning", classroom.output()[printed:])


def link(dashboard):
    return dashboard.page.get_by_role("link", name="Link to seed 1")


def wind_to_the_end(dashboard):
    """The controls may arrive after the link to the run, so the key is pressed until it has worked."""
    replay, ending = dashboard.page.get_by_label("Place in the replay"), dashboard.page.locator(".conclusion")

    def has_ended():
        if replay.is_visible() and replay.is_enabled():
            replay.press("End")
        expect(ending).to_be_visible(timeout=2_000)

    dashboard.eventually(has_ended)


def conclusion(dashboard):
    return dashboard.page.locator(".conclusion > div").inner_text()


def choose(dashboard, option):
    """Change the one thing, and wait for the new run's conclusion."""
    dashboard.click(option)
    chosen = re.escape(f"choice={option.replace(' ', '+')}&")
    expect(link(dashboard)).to_have_attribute("href", re.compile(chosen))
    wind_to_the_end(dashboard)


def held(dashboard, strips, row=0):
    rows, holds = (dashboard.column(f"{strips}-strips", name) for name in ("row", "holds"))
    return {what for where, what in zip(rows, holds, strict=True) if where == row}


def test_one_chain_is_stuck_and_tempering_is_not(open_lesson):
    dashboard = open_lesson("1")
    exact = two_modes.enumeration().posterior().inclusion[two_modes.GROUP_B].min()
    alone, tempered = (dashboard.column("estimates", name) for name in ("alone", "tempered"))
    assert dashboard.column("exact", "chance") == pytest.approx([exact], abs=0.005)
    assert 0.3 < exact < 0.7
    assert max(alone) == 0 and held(dashboard, "alone") == {A}
    assert tempered[-1] == pytest.approx(exact, abs=0.12)  # SD 0.022
    assert f"5 tempered chains said {tempered[-1]:.2f}" in conclusion(dashboard)
    assert "never reached B" in conclusion(dashboard)

    replay = dashboard.page.get_by_label("Place in the replay")
    replay.fill("29")
    dashboard.see("Sweep 30")
    for button, sweep in (("Step", 31), ("Back", 30)):  # all three plots end at the same sweep and place
        dashboard.click(button)
        dashboard.column("estimates", "sweep", until=lambda sweeps, sweep=sweep: sweeps[-1] == sweep)
        for strips, rows in (("alone", 1), ("tempered", 5)):
            ends = dashboard.column(f"{strips}-strips", "right", lambda ends, n=rows * sweep: len(ends) == n)
            assert ends[-1] == pytest.approx(dashboard.column("estimates", "x")[-1], abs=0.003)
    expect(dashboard.page.locator(".conclusion")).to_be_hidden()
    dashboard.click("Play")
    dashboard.column("estimates", "sweep", until=lambda sweeps: sweeps[-1] > 30)

    choose(dashboard, "2")
    assert set(dashboard.column("tempered-strips", "row")) == {0, 1}
    assert f"2 tempered chains said {dashboard.column('estimates', 'tempered')[-1]:.2f}" in conclusion(
        dashboard
    )


def test_heat_flattens_the_exact_distribution_until_a_chain_crosses(open_lesson):
    dashboard = open_lesson("2")

    def bars():
        return dict(
            zip(*(dashboard.column("landscape", name) for name in ("model", "probability")), strict=True)
        )

    cold = bars()
    assert len(cold) == 256 and cold[MODEL_A] + cold[MODEL_B] > 0.98 and cold[MODEL_A | MODEL_B] < 1e-9
    assert held(dashboard, "heated") == {A} and "too cold to cross" in conclusion(dashboard)

    dashboard.page.locator(".MuiSlider-root").get_by_role("slider").press("End")
    dashboard.see("At T = 128")
    hot = bars()
    assert sum(hot.values()) == pytest.approx(1) and max(hot.values()) < 0.02
    # The predictors that are summed out add almost the same to both models.
    odds = [land[MODEL_A] / land[MODEL_A | MODEL_B] for land in (cold, hot)]
    assert odds[1] == pytest.approx(odds[0] ** (1 / 128), rel=0.01)
    assert {A, B} <= held(dashboard, "heated")
    assert int(re.search(r"crossed (\d+) times", conclusion(dashboard))[1]) > 15  # mean 55, SD 7.5


def test_a_sweep_shows_exchanges_and_crossovers_as_such(open_lesson):
    dashboard = open_lesson("3", at_the_end=False)
    page = dashboard.page

    def press(label):
        before = conclusion(dashboard)
        dashboard.click(label)
        expect(page.locator(".conclusion > div")).not_to_have_text(before, use_inner_text=True)

    def rows(selector):
        lines = page.locator(f".board {selector}").all()
        return [[int(bit) for bit in line.locator(".bit").all_inner_texts()] for line in lines]

    press("Next exchange")
    expect(page.locator(".decision")).to_have_attribute("data-family", "exchange")
    now, proposed = rows(".chain:has(.proposed) .now"), rows(".proposed")
    assert len(now) == 2 and now[0] != now[1] and proposed == now[::-1]
    assert page.locator(".formula .exponent").inner_text().count("÷") == 2

    outcome = proposed if page.locator(".decision.accepted").count() else now
    places = [i for i, chain in enumerate(page.locator(".chain").all()) if chain.locator(".proposed").count()]
    press("Step")
    assert [rows(".now")[place] for place in places] == outcome

    press("Next crossover")
    expect(page.locator(".decision")).to_have_attribute("data-family", "crossover")
    parents, children = rows(".chain:has(.proposed) .now"), rows(".proposed")
    assert len(children) == 2 and children != parents
    assert page.locator(".bit.flipped").count() == np.not_equal(parents, children).sum()
    assert page.locator(".decision").bounding_box()["y"] < page.locator(".conclusion").bounding_box()["y"]
    before = conclusion(dashboard)
    dashboard.tab("Data")
    dashboard.see("Covariates and filters")
    dashboard.tab("Learn")
    expect(page.locator(".conclusion > div")).to_have_text(before, use_inner_text=True)


def test_only_the_adapted_ladder_mixes(open_lesson):
    dashboard = open_lesson("4")
    choose(dashboard, "Too far apart")
    names = ("too-close", "too-far-apart", "adapted")
    read = "name => Bokeh.documents[0].get_model_by_name(name).text"
    shown = [[dashboard.page.evaluate(read, f"{name}-swaps-{pair}") for pair in range(4)] for name in names]
    close, far, adapted = ([float(text.strip("<>%")) / 100 for text in texts] for texts in shown)
    assert min(close) > 0.9 and min(far) < 0.01 and 0.2 < min(adapted) < 0.5  # SDs 0.002, 0.0005, 0.013
    hottest = dashboard.column("adapted-ladder", "4")
    assert hottest[0] == pytest.approx(20**4) and 10 < hottest[-1] < 60  # mean 29, SD 0.8

    scores = (dashboard.page.locator(f".{name}-score b").inner_text() for name in names)
    close, far, adapted = (int(score.split()[0].replace(",", "")) for score in scores)
    assert close == 0 and far < 30 and adapted > 200  # means 0, 3 and 670; SDs 0, 1.4 and 60
    assert f"mixed best. Its cold chain crossed {adapted:,} times" in conclusion(dashboard)


def test_a_rung_can_be_dragged_and_pushes_those_above_it(open_lesson):
    dashboard = open_lesson("4b")
    page, rung = dashboard.page, dashboard.page.get_by_role("slider", name="Chain 3")
    rails = page.locator(".rails").bounding_box()
    rung.hover()
    page.mouse.down()
    page.mouse.move(rails["x"], rails["y"] + rails["height"] * (1 - math.log(60, 100)), steps=3)
    page.mouse.up()
    dashboard.see("A gap is too wide")
    ladder = [float(each.get_attribute("aria-valuenow")) for each in page.locator(".rung:not(.cold)").all()]
    assert ladder == pytest.approx([1.3, 60, 67, 75], rel=0.03)
    assert f"T = 1.3 and {ladder[1]:g} accepted" in conclusion(dashboard)
    page.get_by_role("slider", name="Chain 2").press("ArrowUp")
    dashboard.see("T = 1.6 and")


def test_fast_scan_leads_by_the_sweep_and_not_by_the_model_evaluated(open_lesson):
    dashboard = open_lesson("5")
    scan, mc3 = (
        {name: dashboard.column(move, name) for name in ("sweeps", "evaluations", "error")}
        for move in ("fast-scan", "mc3")
    )
    assert scan["evaluations"][-1] == pytest.approx(mc3["evaluations"][-1], rel=0.01)
    assert mc3["sweeps"][-1] > 10 * scan["sweeps"][-1]
    assert (
        np.interp(scan["sweeps"][-1], mc3["sweeps"], mc3["error"]) > scan["error"][-1] + 0.3
    )  # 0.66, SD 0.06
    assert scan["error"][-1] == pytest.approx(mc3["error"][-1], abs=0.25)  # SD 0.045
    assert f"{scan['error'][-1]:.2g} for fast scan and {mc3['error'][-1]:.2g} for MC³" in conclusion(
        dashboard
    )

    def shares(move):
        cells = dashboard.page.locator(f"[data-move={move}] .number").all_inner_texts()
        return [float(cell.strip("<>%")) / 100 for cell in cells]

    accepted, new = shares("block")
    assert accepted > 0.75 and new < 0.25 and shares("adaptive")[0] < 0.02  # SDs 0.025
    dashboard.see("and those correlated with it")
    assert "The block crossover was accepted most, but" in conclusion(dashboard)
    choose(dashboard, "60 predictors")
    assert shares("adaptive")[0] > 0.1  # mean 0.30, SD 0.04


def test_the_step_for_tau_adapts(open_lesson):
    dashboard = open_lesson("7")
    small, large = (np.array(dashboard.column(f"{name}-step", "acceptance")) for name in ("small", "large"))
    assert small[:5].mean() > 0.9 and large[:5].mean() < 0.1  # SDs 0.008
    settled = [run[-tuning.SETTLED :].mean() for run in (small, large)]
    assert settled == pytest.approx([0.44, 0.44], abs=0.045)  # SD 0.008
    assert f"at {settled[0]:.0%} and {settled[1]:.0%} accepted" in conclusion(dashboard)


def test_the_priors_change_the_answer(open_lesson):
    dashboard = open_lesson("6")

    def table():
        cells = dashboard.page.locator(".prior-table td").all_inner_texts()
        return np.array([float(cell.strip("<>")) for cell in cells]).reshape(len(priors.TAU_PRIORS), -1)

    generous = table()
    taus = priors.TAU_PRIORS.values()
    exact = [
        Enumeration(graded_effects.dataset(), graded_effects.prior(tau, 4)).posterior().inclusion
        for tau in taus
    ]
    np.testing.assert_allclose(generous, exact, atol=0.035)  # SD 0.005, and rounding
    assert np.ptp(generous[:, 0]) < 0.02 and np.ptp(generous[:, 2]) > 0.7
    assert "mattered most for the effect of 0." in conclusion(dashboard)
    choose(dashboard, "0.5")
    assert table().sum() < generous.sum() - 5


def test_a_page_that_a_link_made_dark_stays_light_once_it_is_switched(open_lesson):
    dashboard = open_lesson("6")
    expect(dashboard.button("7. Tuning τ")).to_have_css("color", "rgb(255, 255, 255)")
    dashboard.page.get_by_label("Toggle theme").click()
    open_lesson("1")
    expect(dashboard.button("3")).to_have_css("color", "rgba(0, 0, 0, 0.87)")
    expect(dashboard.page).to_have_url(re.compile(r"/\?lesson=1(&tab=learn)?$"))


def test_back_and_forward_move_the_page_with_the_address(open_lesson):
    open_lesson("2")
    dashboard = open_lesson("6")
    dashboard.tab("Mixing")
    dashboard.click("Compare runs")
    dashboard.see("Make a second run")
    for sign in ("Has the search done its job?", LESSONS["6"].title, LESSONS["2"].title):
        dashboard.page.go_back()
        dashboard.see(sign)
    dashboard.page.go_forward()
    dashboard.see(LESSONS["6"].title)
