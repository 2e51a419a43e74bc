import pytest

from ess_app.session.history.folder import HistoryFolder


@pytest.fixture
def folder(tmp_path):
    return HistoryFolder(tmp_path / "history", 1e9)
