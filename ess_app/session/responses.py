"""What a user means by `--response`: one column, or several with commas between them."""

from collections.abc import Sequence
from contextlib import suppress

from ess_app.text.command_line import split_names
from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.loading import read_study
from ess_core.data.study import Study
from ess_core.support.errors import InputError


def study_with_responses(
    files: Sequence[InputFile], text: str, progress: ReportProgress | None, previous: Study | None = None
) -> tuple[Study, tuple[str, ...]]:
    """The study, and the responses that the text names. A column that is called all of the text wins."""
    names = split_names([text]) if "," in text else ()
    if not names:
        return read_study(files, text, progress, previous), (text,)
    with suppress(InputError):  # A fault that has nothing to do with the response comes up again below.
        previous = read_study(files, text, progress, previous)
        if text in previous.covariate_names or any(text in table.names for table in previous.phenotypes):
            return previous, (text,)
    return read_study(files, names[0], progress, previous), names
