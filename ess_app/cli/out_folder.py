"""What `ess run` keeps in its folder, and when it may replace what is there."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from ess_app.cli.terminal import say, warn
from ess_app.text.file_names import SAVED_RUN
from ess_core.results.export import output, output_files
from ess_core.results.result import Result
from ess_core.results.run_file.saving import write_run
from ess_core.scan.folder import DATA, JOURNAL, MANIFEST
from ess_core.support.errors import InputError
from ess_core.support.output.folder import OutputFolder
from ess_core.support.spreadsheet import EXCEL_FOLDER

CHECKPOINT = ".checkpoint.ess"  # of a run that is to replace the folder's results when it ends


class RunFolder:
    """The locked folder of one run. Its results stay until those of another are complete."""

    def __init__(self, output: OutputFolder) -> None:
        self.output, self.path = output, output.path

    @classmethod
    @contextmanager
    def open(cls, path: Path, inputs: list[Path], *, overwrite: bool, resume: bool) -> Iterator["RunFolder"]:
        """Lock the folder, unless it holds a scan, or results that are neither to go nor to be carried on."""
        if overwrite and resume:
            raise InputError("Give --resume to carry on, or --overwrite to start afresh, but not both.")
        with OutputFolder.open(path, inputs) as opened:
            folder, found = cls(opened), opened.files()
            if {MANIFEST, DATA, JOURNAL}.intersection(found):
                raise InputError(f"{path} holds a scan. Choose another --out.")
            opened.check_free([SAVED_RUN])
            if found and not overwrite and not (resume and folder.saved_runs()):
                carry_on = ", --resume to carry on," if folder.saved_runs() else ""
                raise InputError(
                    f"{path} already holds results ({found[0]}). "
                    f"Add --overwrite to replace them{carry_on} or choose another --out."
                )
            yield folder

    def saved_runs(self) -> list[Path]:
        """List the runs that could be carried on, the latest first."""
        return [self.path / name for name in (CHECKPOINT, SAVED_RUN) if (self.path / name).exists()]

    def checkpoint(self, result: Result) -> None:
        """Save the run alone. It becomes run.ess only if there are no results of an earlier one."""
        has_results = set(self.output.files()) - {SAVED_RUN}
        self.output.update({CHECKPOINT if has_results else SAVED_RUN: partial(write_run, result)})

    @contextmanager
    def safeguarding(self, result: Result) -> Iterator[None]:
        """Keep the run as a checkpoint if its results cannot be made or written, so that it can resume."""
        try:
            yield
        except BaseException:
            with suppress(InputError):
                self.checkpoint(result)
            raise

    def replace_results(self, result: Result, extras: Mapping[str, bytes]) -> None:
        """Put this run, its tables and the extra files in place of all that an earlier run left."""
        tables = {name: output(result, name) for name in output_files(result.dataset)}
        self.output.replace({SAVED_RUN: partial(write_run, result), **extras, **tables})

    def complete_results(self, result: Result, extras: Mapping[str, bytes]) -> None:
        """Add the extra files, and any table that is missing, to the folder whose run.ess this is."""
        missing = [name for name in output_files(result.dataset) if not (self.path / name).exists()]
        if files := {**extras, **{name: output(result, name) for name in missing}}:
            self.output.update(files)

    def say_excel_copies(self) -> None:
        for name in self.output.blocked_copies:
            warn(f"{self.path / name} is your own, so it was left as it is. It is not of these results.")
        if any(name.startswith(f"{EXCEL_FOLDER}/") for name in self.output.files()):
            say(
                f"Some names have letters that Excel would garble. "
                f"For Excel, open the copies in {self.path / EXCEL_FOLDER}"
            )
