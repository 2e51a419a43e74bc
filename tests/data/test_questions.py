"""A question carries its answers, and each of them settles it."""

import zipfile

import pytest

import ess_core
from tests.support.questions import asked_by, loaded_by

GROUPED = "id\ty\tx\na\t1,234\t1\nb\t2,345\t0\nc\t3,456\t2\nd\t1,111\t1\n"


@pytest.mark.parametrize("name", ["my table.txt", "table.zip"])
def test_the_flags_of_each_answer_settle_the_question(tmp_path, name):
    path = tmp_path / name
    if name.endswith(".zip"):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("inside.txt", GROUPED)
    else:
        path.write_text(GROUPED)
    message, answers = asked_by(path, "--response", "y")
    assert "could be 1.111 or 1111" in message
    firsts = [loaded_by(path, "--response", "y", *flags).response[0] for flags in answers.values()]
    assert firsts == [1.234, 1234]


def test_python_is_offered_keywords_and_no_flags(upload):
    with pytest.raises(ess_core.InputError) as raised:
        ess_core.read([upload(GROUPED, "t.txt")], "y")
    assert "The decimal mark is a comma: InputFile('t.txt', decimal='comma')" in str(raised.value)
    assert "--" not in str(raised.value)
