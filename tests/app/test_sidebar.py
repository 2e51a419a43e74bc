import numpy as np
import pandas as pd
import panel_material_ui as pmui
import pytest

from ess_app.views.context import Context
from ess_app.views.page import Page
from ess_app.views.parts import Text
from ess_app.views.sidebar.sidebar import Sidebar
from ess_app.views.widgets import SUGGESTIONS, set_typed
from ess_core.data.files import InputFile
from tests.support.app import example_state, until, write_cross


def sidebar():
    page = Page(example_state())
    return page, Sidebar(Context(page)).view


def controls(view):
    kinds = (pmui.TextInput, pmui.Select, pmui.AutocompleteInput, pmui.Switch, pmui.CheckBoxGroup)
    return {widget.label: widget for widget in view.select(lambda w: isinstance(w, kinds) and w.visible)}


def words(view):
    return " ".join(text.object for text in view.select(Text))


def test_a_problem_under_advanced_opens_it_and_every_control_has_a_tooltip():
    page, view = sidebar()
    assert "Replicates" not in controls(view)
    page.state.edit(replicates=0)
    page.tick()
    assert controls(view)["Replicates"].error_state
    assert [label for label, widget in controls(view).items() if not widget.description] == []


@pytest.mark.parametrize("choice", [{"dominance": False}, {"kinship": "markers"}])
def test_the_options_of_the_model_are_folded_away_until_one_is_set(choice):
    page, view = sidebar()

    def is_folded():
        return any("Dominance" in controls(part) for part in view.select(lambda part: not part.visible))

    assert is_folded()
    page.state.edit(**choice)
    page.tick()
    assert not is_folded()


@pytest.mark.parametrize(("kind", "label", "bad"), [("exponential", "Mean", 0), ("hyper-g", "Exponent", 1)])
def test_a_prior_on_tau_has_a_box_for_its_number(kind, label, bad):
    page, view = sidebar()
    for name, value in (("Scale of effects, τ", kind), (label, str(bad))):
        controls(view)[name].value = value
        page.tick()
    assert f"must be above {bad}" in words(view)
    controls(view)[label].value = "3"
    page.tick()
    assert "must be" not in words(view) and page.state.prior.tau == f"{kind}:3"


@pytest.mark.parametrize("text", ["-1", "many"])
def test_an_error_calls_a_box_by_its_label_beside_it_and_on_pressing_run(text):
    page, view = sidebar()
    page.state.edit(replicates=0)  # this opens Advanced
    page.tick()
    boxes = [box for box in controls(view).values() if isinstance(box, pmui.TextInput)]
    assert {"Expected effects", "Starting ratio"} <= {box.label for box in boxes}
    page.state.edit(replicates=2)
    page.tick()
    for box in boxes:
        before, box.value = box.value, text
        page.state.start()
        page.tick()
        assert str(page.state.refusal).startswith(f"{box.label} must be")
        assert f">{box.label} must be" in words(view)
        box.value = before
        page.tick()


def test_errors_that_depend_on_the_data_or_list_moves_use_the_labels_too():
    state = example_state(size_mean=5_000, moves=())
    assert state.problems["size_mean"].startswith("Expected effects must be above 0 and below the 800")
    assert "Fast scan; MC³" in state.problems["moves"]


def test_a_preset_resets_the_moves_and_an_emptied_box_gets_its_default():
    page, view = sidebar()
    page.state.edit(moves=(), chains=9)
    page.tick()
    controls(view)["Sampler"].value = "paper"
    controls(view)["Chains"].value = ""
    page.tick()
    assert (page.state.problems, page.state.settings.moves) == ({}, None)
    assert "all-exchange" in controls(view)["Moves"].value
    assert controls(view)["Chains"].value == "4"


def test_thousands_of_responses_are_searched_on_the_server(tmp_path):
    page, view = sidebar()
    genotypes = write_cross(tmp_path)[0]
    ids = pd.read_csv(genotypes, index_col=0).index
    traits = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 2_000)), ids).add_prefix("gene")
    page.state.load_files(
        [InputFile(str(genotypes), role="predictors"), InputFile("t.csv", traits.to_csv().encode())]
    )
    until(lambda: page.state.example is None, page.tick)
    search = controls(view)["Response"]
    assert len(search.options) == SUGGESTIONS
    set_typed(search, "NE1999")
    assert search.options == ["gene1999"] and "Not used yet" in search.helper_text
    search.value = "gene1999"
    until(lambda: page.state.dataset.response_name == "gene1999", page.tick)
    page.tick()
    assert search.helper_text == ""
