"""Genes among the files that a browser loads."""

import pytest

from ess_app.session.state import BrowserState
from ess_core import InputFile
from tests.support.app import until, write_cross


def settle(state):
    until(lambda: state.loading is None and state.genes_loading is None, state.poll)


@pytest.fixture
def state(folder):
    state = BrowserState()
    state.load_files([InputFile(folder / name) for name in ("genes.gff3", "cross.csv", "map.csv")], "2g60")
    settle(state)
    return state


def test_genes_come_with_the_data_or_after_them_and_leave_the_data_alone(state):
    dataset = state.dataset
    assert dataset.p == 360 and len(state.annotation.genes) == 720
    for add in (state.add_files, state.load_files):
        add([InputFile(name := f"{add.__name__}.bed", b"2\t10\t900\tA\n")])
        settle(state)
        assert state.annotation.source == name and state.dataset is dataset


def test_a_bad_annotation_loses_nothing(state):
    state.add_files([InputFile("bad.gff3", b"##gff-version 3\n")])
    settle(state)
    assert state.genes_error == "bad.gff3 lists no genes." and state.annotation.source == "genes.gff3"


def test_genes_do_not_outlive_their_data(state, tmp_path):
    state.load_files([InputFile(path) for path in write_cross(tmp_path)])
    settle(state)
    assert state.dataset.p == 40 and state.annotation is None


def test_a_classroom_opens_no_annotation_by_its_path(folder):
    state = BrowserState(local_files=False)
    state.add_files([InputFile(folder / "genes.gff3")])
    settle(state)
    assert state.annotation is None and "does not open files by their path" in state.data_error
