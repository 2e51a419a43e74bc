import numpy as np
import pytest

from ess_app.plots.live_inclusion import MAX_MARKS, InclusionPlot
from ess_app.plots.live_trace import MAX_POINTS, TracePlot
from ess_app.plots.peaks import thin_peaks
from ess_app.plots.predictor_axis import PredictorAxis
from ess_app.plots.style import BLUE
from ess_app.views.context import Context
from ess_app.views.page import Page
from ess_app.views.parts import Text
from ess_app.views.run.bar import RunBar
from ess_app.views.run.tab import RunTab
from ess_core.examples.catalogue import EXAMPLES
from ess_core.sampling.sampler import Sampler
from tests.support.app import example_state, finish


def words(view):
    return " ".join(text.object for text in view.select(Text))


@pytest.mark.parametrize("p", [5, 2_001, 100_003])
def test_thinning_keeps_a_cluster_of_high_values_and_a_lone_low_peak(p):
    values = np.random.default_rng(0).uniform(0, 0.001, p)
    values[: min(p, 1_500)] += np.linspace(0.9, 0.5, min(p, 1_500))
    values[-1] = 0.01
    kept = thin_peaks(values, MAX_MARKS)
    assert len(kept) <= MAX_MARKS
    assert {*range(min(p, 1_000)), p - 1} <= set(kept)


def test_a_trace_keeps_its_spikes_and_draws_the_cold_chain_last():
    values = np.zeros((4_001, 3))
    values[1_234, 0], values[0, 0] = 99, -500
    plot = TracePlot("trace")
    plot.show(np.arange(1, 4_002), values, 100, values, values)
    assert len(plot.lines.data["x"][0]) <= MAX_POINTS
    assert plot.lines.data["x"][0][-1] == 4_001
    assert plot.lines.data["colour"][-1] == BLUE
    assert [band.max() for band in plot.bands.data["y"]] == [0, 0, 99]
    assert list(plot.extent.data["y"]) == [0, 99]


def test_chromosomes_lie_side_by_side_in_order():
    dataset = EXAMPLES["eqtl"].dataset()
    axis = PredictorAxis.of(dataset)
    assert list(axis.ticks.values()) == [str(number) for number in range(1, 21)]
    for name, (low, high) in axis.spans.items():
        inside = (low < axis.x) & (axis.x < high)
        assert (inside == (dataset.marker_map["chromosome"] == name)).all()


def test_no_peak_is_named_before_a_higher_one():
    dataset, inclusion = EXAMPLES["cross"].dataset(), np.zeros(800)
    inclusion[[100, 101, 500]] = 0.4, 0.6, 0.3
    plot = InclusionPlot()
    plot.show(dataset, inclusion)
    assert plot.names.data["name"] == list(dataset.predictors.names[[101, 100, 500]])
    stronger, weaker, alone = plot.names.data["x"] - plot.names.data["peak"]
    assert weaker < 0 < stronger and abs(alone) < 1e-9 * stronger
    inclusion[10:800:10] = np.linspace(0.9, 0.65, 79)
    plot.show(dataset, inclusion)
    named = plot.names.data["name"]
    assert len(named) >= 2 and named == list(dataset.predictors.names[10:800:10][: len(named)])


def test_names_make_way_for_each_other_when_the_plot_narrows():
    dataset, inclusion = EXAMPLES["cross"].dataset(), np.zeros(800)
    inclusion[[400, 401]] = 0.6, 0.4
    plot, gaps = InclusionPlot(), []
    plot.show(dataset, inclusion)
    for pixels in (800, 400):
        plot.figure.set_from_json("inner_width", pixels)  # as the browser reports it
        gaps.append(np.ptp(plot.names.data["x"]) * pixels)
    assert gaps[0] > 0 and gaps[1] == pytest.approx(gaps[0])


def test_a_fixed_tau_is_said_in_words_and_changed_settings_are_pointed_out():
    page = Page(example_state(tau=29))
    view = RunTab(Context(page)).__panel__()
    page.state.start()
    finish(page.state)
    page.tick()
    assert "τ is fixed at 29" in words(view)
    assert "have changed" not in words(view)
    page.state.edit(tau="zellner-siow")
    page.tick()
    assert "τ is fixed at 29" in words(view)
    assert "settings have changed" in words(view)


def test_a_failure_of_the_thread_shows_on_the_page(monkeypatch):
    monkeypatch.setattr(Sampler, "advance", lambda *_: 1 / 0)
    page = Page(example_state())
    view = RunBar(Context(page)).view
    page.state.start()
    finish(page.state)
    page.tick()
    assert "The run failed: ZeroDivisionError" in words(view)


def test_the_page_says_when_the_sampler_is_being_compiled(monkeypatch):
    monkeypatch.setattr("ess_core.sampling.warm_up.is_compiling", lambda: True)
    assert "compiled, once" in words(RunBar(Context(Page(example_state()))).view)
