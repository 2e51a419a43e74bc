import pytest

from tests.support.needs import real_data


def test_ess_data_names_the_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("ESS_DATA", str(tmp_path))
    assert real_data() == tmp_path.resolve()


@pytest.mark.parametrize(("ci", "outcome"), [("true", pytest.fail.Exception), ("", pytest.skip.Exception)])
def test_a_missing_folder_fails_under_ci_and_skips_elsewhere(monkeypatch, tmp_path, ci, outcome):
    monkeypatch.setenv("ESS_DATA", str(tmp_path / "absent"))
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception), match="set ESS_DATA") as raised:
        real_data()
    assert raised.type is outcome
