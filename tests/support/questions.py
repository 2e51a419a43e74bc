"""Answer a question as a user of the command line does: by adding the flags that it prints."""

import shlex

import pytest

from ess_app.cli import app
from ess_app.text.command_line import with_answers
from ess_core.support.errors import InputError


def loaded_by(*arguments):
    """The Dataset that `ess run` would sample, given these arguments."""
    _, bound, _ = app.parse_args(["run", *map(str, arguments), "--out", "unused"])
    bound.apply_defaults()
    given = bound.arguments
    return given["data"].load(given["predictors"], given["response"])


def asked_by(*arguments):
    """The question that these arguments raise, and by each answer's label the flags that it prints."""
    with pytest.raises(InputError) as raised:
        loaded_by(*arguments)
    message, *lines = with_answers(raised.value).split("\n    ")
    assert lines, f"It offers no answer: {message}"
    labels = [answer.label for answer in raised.value.answers]
    flags = [shlex.split(line.removeprefix(f"{label}: ")) for label, line in zip(labels, lines, strict=True)]
    return message, dict(zip(labels, flags, strict=True))
