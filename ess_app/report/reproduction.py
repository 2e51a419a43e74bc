"""The command and the Python lines that give a result again."""

from dataclasses import MISSING, fields, replace
from typing import Any

from ess_app.text import shells
from ess_app.text.command_line import command_arguments, flag, join_names, response_argument
from ess_core.data.dataset import Dataset
from ess_core.data.kinship import is_from_own_predictors
from ess_core.results.data_files import DATA_FILE, KINSHIP_FILE, MAP_FILE, WEIGHTS_FILE, column_names
from ess_core.results.result import Result
from ess_core.sampling.settings import Settings

_FLAGS = {"coefficients": "--prior"}  # where the flag is not the field's name


def command(result: Result) -> str:
    """For a POSIX shell, and for Windows too unless there is a `windows_command`."""
    return shells.for_posix(_words(result))


def windows_command(result: Result) -> str | None:
    """For PowerShell, where a name holds something that no one way of quoting protects in every shell."""
    words = _words(result)
    return None if shells.fits_every_shell(words) else shells.for_powershell(words)


def _words(result: Result) -> list[str]:
    words = ["ess", "run", *(command_arguments(result.dataset) or _exported_data(result.dataset))]
    for name, value in (_changed(result.prior) | _changed(_settings(result))).items():
        option = _FLAGS.get(name, flag(name))
        if isinstance(value, bool):
            words.append(option if value else option.replace("--", "--no-"))
        else:
            words += [option, ",".join(value) if isinstance(value, tuple) else str(value)]
    return [*words, "--out", "results"]


def python_lines(result: Result) -> str:
    origin = result.dataset.provenance
    if origin is None or not origin.files:
        reading = ['data = ess_core.load("run.ess").dataset']
    else:
        response = origin.response if result.dataset.q == 1 else list(origin.responses)
        arguments = ", ".join(["files", repr(response), *_keywords(origin.options.joined_by(()))])
        files = [f"    {_call(file)}," for file in origin.files]
        reading = ["files = [", *files, "]", f"data = ess_core.read({arguments})"]
    arguments = ", ".join(["data", f"prior={_call(result.prior)}", *_keywords(_settings(result))])
    return "\n".join(["import ess_core", "", *reading, f"result = ess_core.fit({arguments})"])


def _settings(result: Result) -> Settings:
    """With the number of sweeps that the run came to, so that no clock or Stop button has a say."""
    if not result.record.kept:
        return result.settings
    return replace(result.settings, sweeps=result.record.kept, time_limit=Settings.time_limit)


def _exported_data(dataset: Dataset) -> list[str]:
    _, responses, covariates, _ = column_names(dataset)
    words = [DATA_FILE, f"--response={response_argument(responses)}"]
    if dataset.marker_map is not None:
        words += ["--map", MAP_FILE]
    if dataset.weights is not None:
        words += ["--weights", WEIGHTS_FILE]
    if dataset.kinship is not None:
        words += ["--kinship", "markers" if is_from_own_predictors(dataset) else KINSHIP_FILE]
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
