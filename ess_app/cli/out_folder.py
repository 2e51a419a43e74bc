"""The folder that `ess run` writes to, and the rules that keep earlier work safe."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from ess_app.cli.extras import remove_extras
from ess_app.text.file_names import REPORT, SAVED_RUN
from ess_core.annotation.placing import PlacedGenes
from ess_core.data.files import InputFile
from ess_core.results.export import JOINT_TABLES, OUTPUT_FILES, output_files, write_outputs
from ess_core.results.result import Result
from ess_core.scan.folder import MANIFEST, PERMUTATION_JOURNAL, PERMUTATIONS
from ess_core.support.errors import InputError
from ess_core.support.spreadsheet import remove_table

_RESULT_FILES = (*JOINT_TABLES, *OUTPUT_FILES, REPORT, PERMUTATIONS)


def check_folder(folder: Path, inputs: Sequence[InputFile], *, overwrite: bool, resume: bool) -> None:
    """Refuse now what would otherwise fail, or destroy something, after a long run."""
    if overwrite and resume:
        raise InputError("Give --resume to carry on, or --overwrite to start afresh, but not both.")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"--out must be a folder, and {nearest} is a file.")
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    if (folder / MANIFEST).exists():
        raise InputError(f"{folder} holds a scan. Choose another --out.")
    found = [name for name in (SAVED_RUN, *_RESULT_FILES) if (folder / name).exists()]
    for file in inputs:
        if Path(file.name).expanduser().resolve() in [(folder / name).resolve() for name in found]:
            raise InputError(f"The results would replace the input {file.name}. Choose another --out.")
    if found and not overwrite and not (resume and SAVED_RUN in found):
        carry_on = ", --resume to carry on," if SAVED_RUN in found else ""
        raise InputError(
            f"{folder} already holds results ({found[0]}). "
            f"Add --overwrite to replace them{carry_on} or choose another --out."
        )


def save_run(result: Result, folder: Path) -> None:
    """What was made from an earlier run.ess goes first, so that the folder never describes two runs."""
    for name in reversed(_RESULT_FILES):
        remove_table(folder / name)
    remove_extras(folder)
    for journal in folder.glob(PERMUTATION_JOURNAL.format("*")):
        journal.unlink()
    result.save(folder / SAVED_RUN)


def write_missing_results(result: Result, folder: Path, genes: PlacedGenes | None, *, report: bool) -> None:
    """`result` is the folder's run.ess, so any files that are there already are its own."""
    names = output_files(result.dataset)
    write_outputs(result, folder, [name for name in names if not (folder / name).exists()])
    if report and (genes is not None or not (folder / REPORT).exists()):
        from ess_app.report import write_report

        write_report(result, folder / REPORT, genes)
