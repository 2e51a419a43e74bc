import pytest

from tests.support.scans import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"
