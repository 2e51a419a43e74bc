"""Downloads, saving to a folder, and how to reproduce the run."""

import asyncio
import io
from pathlib import Path

import panel as pn
import panel_material_ui as pmui

from ess_app.background import Task, explain
from ess_app.cli.out_folder import REPORT, SAVED_RUN
from ess_app.report import account, report_html
from ess_app.report.files import content, table_names
from ess_app.views.context import Context
from ess_app.views.parts import grid, heading, notice, stack
from ess_app.views.results.cards import FIELD, box, card, text
from ess_core.data.limits import size_in_words
from ess_core.errors import InputError
from ess_core.posterior.atomic import replacing
from ess_core.posterior.data_files import DATA_FILE
from ess_core.posterior.result import Result

MAX_DOWNLOAD_BYTES = 200 * 10**6  # a download passes through the page as one string
_BUTTON = {"margin": 0, "disable_elevation": True, "sx": {"whiteSpace": "nowrap", "fontSize": 14}}
_HINT = (
    "The report is one file that opens in any browser, offline. The saved run reopens here, with its data, "
    "and can be run for longer. To keep a plot as an image, point at it and press the save icon beside it."
)


class Export:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._again = account.again(result)
        self._methods, self._facts = account.methods(result), (account.data(result), account.settings(result))

    def view(self, context: Context) -> object:
        self._context, self._message = context, text()
        main = [
            self._download(REPORT, "Report", "contained"),
            self._download(SAVED_RUN, "Saved run", "outlined"),
        ]
        tables = [self._download(name, name, "text") for name in table_names(self._result)]
        rows = [_row(*main), _row(*tables)]
        if context.state.local_files:
            self.folder = pmui.TextInput(label="A new folder, for all of these", width=320, **FIELD)
            self.save = pmui.Button(label="Save there", variant="outlined", on_click=self._save, **_BUTTON)
            rows.append(_row(self.folder, self.save))
        downloads = box(text(heading("Download", _HINT)), *rows, self._message)
        return stack(
            grid(stack(downloads, card(self._methods)), card(self._again)), grid(*map(card, self._facts))
        )

    def _download(self, name: str, label: str, variant: str) -> pmui.FileDownload:
        async def fetch() -> io.BytesIO:
            # The browser saves a file only when its data change, which a second click would not do.
            button.data = None  # `loading` is left alone: it can stick, and so disable the button
            self._message.show("")
            task = Task(lambda: for_download(self._result, name))
            task.start()
            try:
                return io.BytesIO(await asyncio.wrap_future(task.future))
            except Exception as error:
                self._message.show(notice(explain(error), "error"))
                raise asyncio.CancelledError from error

        button = pmui.FileDownload(callback=fetch, filename=name, label=label, **_BUTTON)
        button.param.update(variant=variant)  # as an argument, it draws a warning from the library
        return button

    def _save(self, _event: object) -> None:
        typed = self.folder.value_input or self.folder.value
        self._message.show(notice("Saving…"))
        self._context.in_background(
            lambda: save_all(self._result, typed),
            lambda folder: self._message.show(notice(f"Saved in {folder}.", "success")),
            lambda problem: self._message.show(notice(problem, "error")),
        )


def save_all(result: Result, typed: str) -> Path:
    if not typed.strip():
        raise InputError("Type the path of a folder first.")
    folder, names = Path(typed.strip()).expanduser().absolute(), (REPORT, *table_names(result))
    for name in (SAVED_RUN, *names):
        if (folder / name).exists():
            raise InputError(f"{folder} already holds a {name}, so nothing was saved. Choose another folder.")
    result.save(folder / SAVED_RUN)
    for name in names:
        with replacing(folder / name) as file:
            file.write(_content(result, name))
    return folder


def _content(result: Result, name: str) -> bytes:
    return report_html(result) if name == REPORT else content(result, name)


def for_download(result: Result, name: str) -> bytes:
    if (
        name in (SAVED_RUN, DATA_FILE)
        and (size := result.dataset.predictors.unit.nbytes) > MAX_DOWNLOAD_BYTES
    ):
        raise InputError(
            f"{name} would hold {size_in_words(size)} of data, and a download can be up to "
            f"{size_in_words(MAX_DOWNLOAD_BYTES)}. Save it to a folder, or use the command."
        )
    return _content(result, name)


def _row(*widgets: pn.viewable.Viewable) -> pn.FlexBox:
    return pn.FlexBox(
        *widgets, gap="4px 8px", align_items="center", sizing_mode="stretch_width", margin=(4, 0)
    )
