"""`ess [FILES...]`: the dashboard."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from ess_app.cli.terminal import progress_bar, say
from ess_app.serving.keeping import KeepingOptions
from ess_app.serving.launching import open_in_browser
from ess_app.serving.options import ServerOptions
from ess_app.session.saved import is_saved_run, read_saved
from ess_core.data.files import InputFile
from ess_core.support.errors import InputError

if TYPE_CHECKING:
    from ess_app.session.state import BrowserState


def dashboard(
    *files: Path,
    response: str | None = None,
    genes: Path | None = None,
    no_browser: Annotated[bool, Parameter(negative="", show_default=False)] = False,
    keeping: KeepingOptions = KeepingOptions(),
    server: ServerOptions = ServerOptions(),
) -> None:
    """Open the dashboard.

    Parameters
    ----------
    files
        Data files to load, or saved .ess runs to open. With none, a simulated example is loaded.
    response
        The response to begin with.
    genes
        An annotation in GFF3, GTF or BED, to show the genes under each signal.
    no_browser
        Print the address, and do not open a browser.
    """
    prepare = _with_genes([InputFile(str(path)) for path in files], response, genes)
    from ess_app.serving.server import serve

    folder = keeping.folder(server.is_shared)

    def ready(url: str) -> None:
        if folder is None:
            say("Nothing is kept when this server stops.")
        else:
            say(
                f"Runs and scans are kept, with their data, in {folder.path}  (--keep-nothing turns this off)"
            )
        say(f"ESS Explorer is at {url}  (Ctrl-C stops it)")
        if not no_browser:
            open_in_browser(url)

    serve(server, prepare, ready, folder)


def _with_genes(
    files: Sequence[InputFile], response: str | None, genes: Path | None
) -> Callable[["BrowserState"], object]:
    """An annotation is named by --genes, or is simply among the files."""
    if genes is None and not files:
        return _opening(files, response)
    from ess_core.annotation.reading import is_annotation, read_annotation

    among = list(filter(is_annotation, files))
    given = among if genes is None else [InputFile(str(genes)), *among]
    if len(given) > 1:
        raise InputError(f"Both {given[0].label} and {given[1].label} list genes. Give just one of them.")
    open_data = _opening([file for file in files if file not in among], response)
    with progress_bar() as show:
        annotation = read_annotation(given[0], show) if given else None

    def prepare(state: "BrowserState") -> None:
        open_data(state)
        state.annotation = annotation

    return prepare


def _opening(files: Sequence[InputFile], response: str | None) -> Callable[["BrowserState"], object]:
    """Read the files once, so that a bad one is refused here and each browser starts with the rest."""
    if not files:
        if response is not None:
            raise InputError("--response needs data files to choose it from.")
        from ess_core.examples.catalogue import DEFAULT_EXAMPLE, EXAMPLES

        example = EXAMPLES[DEFAULT_EXAMPLE]
        dataset = example.dataset()
        return lambda state: state.use_dataset(dataset, example)
    if all(map(is_saved_run, files)):
        results = [read_saved(file) for file in files]
        return lambda state: state.open_results(results)
    if any(map(is_saved_run, files)):
        raise InputError("Give either data files or saved .ess runs, not both.")
    from ess_app.session.data_state import read_files

    with progress_bar() as show:
        data = read_files(files, response, show)
    if response is not None and data.error:
        raise InputError(data.error)
    return lambda state: state.use(data)
