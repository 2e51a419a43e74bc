"""The sidebar's switch, without a browser."""

import numpy as np
import pandas as pd

from ess_app.views.context import Context
from ess_app.views.page import Page
from ess_app.views.sidebar.kinship_switch import KinshipSwitch
from ess_core import InputFile
from ess_core.examples.catalogue import EXAMPLES
from tests.support.app import example_state, finish, until


class Sidebar:
    def __init__(self):
        self.page = Page(example_state())
        self.state, self.switch = self.page.state, KinshipSwitch(Context(self.page)).view

    def settled(self):
        until(lambda: self.state.loading is None, self.page.tick)
        self.page.tick()
        return self.state.dataset

    def flip(self):
        self.switch.value = not self.switch.value
        return self.settled()


def test_it_appears_only_for_markers():
    sidebar = Sidebar()
    assert sidebar.settled().kinship is None
    assert sidebar.switch.visible and not sidebar.switch.value
    sidebar.state.use_example(EXAMPLES["ex1"])
    sidebar.settled()
    assert not sidebar.switch.visible


def test_it_turns_a_kinship_file_off_and_on(family, files):
    sidebar, matrix = Sidebar(), InputFile("kin.csv", family[3].iloc[2:, 2:].to_csv().encode())
    sidebar.state.load_files([*(InputFile(str(path)) for path in files), matrix])
    assert sidebar.settled().n == 58 and sidebar.switch.value
    without = sidebar.flip()
    assert without.kinship is None and without.n == 60
    assert sidebar.flip().kinship.markers is None


def test_a_run_after_switching_on_is_set_beside_the_one_before(files):
    sidebar = Sidebar()
    state = sidebar.state
    state.load_files([InputFile(str(path)) for path in files])
    sidebar.settled()
    state.edit(model="plain")
    state.start()
    finish(state)
    sidebar.flip()
    state.start()
    assert finish(state).background_share > 0
    assert state.result.earlier.changes == (("kinship", "none", "markers"),)
    state.start()
    finish(state)
    assert state.result.earlier is None


def test_it_shows_kinship_that_the_pilot_chose_and_can_overrule_it():
    sidebar = Sidebar()
    state = sidebar.state
    state.use_example(EXAMPLES["families"])
    state.start()
    assert finish(state).background_share > 0 and sidebar.settled() and sidebar.switch.value
    sidebar.flip()
    state.start()
    assert finish(state).background_share is None and not sidebar.switch.value


def test_the_papers_examples_are_plain_and_the_data_after_them_are_not():
    state = Sidebar().state
    for key, model in (("ex1", "plain"), ("cross", "auto")):
        state.use_example(EXAMPLES[key])
        assert state.settings.model == model


def test_what_the_pilot_chose_for_both_runs_is_no_change():
    sidebar, rng = Sidebar(), np.random.default_rng(0)
    table = (
        pd.DataFrame(rng.binomial(2, 0.3, (120, 60))).add_prefix("m").assign(y=np.exp(rng.normal(size=120)))
    )
    state = sidebar.state
    state.load_files([InputFile("table.csv", table.to_csv(index=False).encode())])
    sidebar.settled()
    state.edit(sweeps=100, burn_in=50)
    for _ in range(2):
        state.start()
        assert finish(state).dataset.scale == "log of y" and state.result.earlier is None
    sidebar.flip()
    state.start()
    assert finish(state).earlier.changes == (("kinship", "none", "markers"),)
