"""The command and the Python lines that give a result again."""

from dataclasses import MISSING, fields
from typing import Any

from ess_app.report import kinship
from ess_app.text import shells
from ess_app.text.command_line import command_arguments, flag_words, join_names, response_argument
from ess_core.data.base import Data
from ess_core.data.dataset import Dataset
from ess_core.data.files import InputFile
from ess_core.results.analysis import Analysis, is_about_data
from ess_core.results.data_files import DATA_FILE, MAP_FILE, WEIGHTS_FILE, column_names, exported_factors
from ess_core.results.result import Result
from ess_core.sampling.records import RESTARTED
from ess_core.sampling.settings import Settings


def command(result: Result, genes: InputFile | None = None) -> str:
    """Write the command for a POSIX shell, and for Windows too unless there is a `windows_command`."""
    return shells.for_posix(_words(result, genes))


def windows_command(result: Result, genes: InputFile | None = None) -> str | None:
    """Write the command for PowerShell, if a name cannot be quoted in one way for every shell."""
    words = _words(result, genes)
    return None if shells.fits_every_shell(words) else shells.for_powershell(words)


def _words(result: Result, genes: InputFile | None) -> list[str]:
    analysis = _repeatable(result)
    of_run = {name: value for name, value in analysis.departures().items() if not is_about_data(name)}
    flags = flag_words(
        of_run | {"seed": analysis.settings.seed, "genes": genes and genes.name, "out": "results"}
    )
    return [
        "ess",
        "run",
        *(command_arguments(result.dataset) or _exported_data(result.dataset.as_given)),
        *flags,
    ]


def python_lines(result: Result) -> str:
    analysis = _repeatable(result)
    if not analysis.files:
        reading = ['data = ess_core.load("run.ess").dataset']
    else:
        response = analysis.responses[0] if len(analysis.responses) == 1 else list(analysis.responses)
        arguments = ", ".join(["files", repr(response), *_keywords(analysis.options)])
        files = [f"    {_call(file)}," for file in analysis.files]
        reading = ["files = [", *files, "]", f"data = ess_core.read({arguments})"]
    arguments = ", ".join(["data", f"prior={_call(analysis.prior)}", *_keywords(analysis.settings)])
    return "\n".join(["import ess_core", "", *reading, f"result = ess_core.fit({arguments})"])


def _repeatable(result: Result) -> Analysis:
    """Return the analysis with the sweeps that the run came to, so that no clock or Stop button has a say."""
    if result.record.chromosomes is not None:  # Each came to its own number.
        return result.analysis
    if not result.record.kept or RESTARTED in result.record.notices:  # A run of set length never restarts.
        return result.analysis
    return result.analysis.edited(sweeps=result.record.kept, time_limit=Settings.time_limit)


def _exported_data(dataset: Data) -> list[str]:
    assert isinstance(dataset, Dataset), "Only samples are exported."
    _, responses, covariates, _ = column_names(dataset)
    factors = exported_factors(dataset)
    factor_of = {name: factor for factor, names in factors.items() for name in names}
    covariates = list(dict.fromkeys(factor_of.get(name, name) for name in covariates))
    words = [DATA_FILE, f"--response={response_argument(responses)}"]
    if dataset.marker_map is not None:
        words += ["--map", MAP_FILE]
    if dataset.weights is not None:
        words += ["--weights", WEIGHTS_FILE]
    words += kinship.exported_flags(dataset)
    words += flag_words({"groups": tuple(factors), "interact": dataset.interact})
    words += flag_words(
        {"case": dataset.classes.case} if dataset.classes else {"family": dataset.options.family}
    )
    if dataset.options.transform is not None:  # The file has the values after it, which are to be left alone.
        words += ["--transform", "none"]
    return [*words, f"--covariates={join_names(covariates)}"] if covariates else words


def _changed(instance: Any) -> dict[str, Any]:
    """The fields that are not at their default, and the seed."""
    return {
        field.name: getattr(instance, field.name)
        for field in fields(instance)
        if field.default is MISSING or field.name == "seed" or getattr(instance, field.name) != field.default
    }


def _keywords(instance: Any) -> list[str]:
    return [f"{name}={value!r}" for name, value in _changed(instance).items()]


def _call(instance: Any) -> str:
    return f"ess_core.{type(instance).__name__}({', '.join(_keywords(instance))})"
