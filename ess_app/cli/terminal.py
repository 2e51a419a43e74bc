"""Messages and progress in the terminal. Users' names are printed as text, never as markup or escapes."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def printable(value: object, console: Console = out) -> str:
    """Return text without control characters, and with a stand-in for any that the terminal cannot show."""
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(value))
    return text.encode(console.encoding, "replace").decode(console.encoding)


def say(message: object, style: str | None = None) -> None:
    out.print(printable(message), style=style)


def warn(message: object) -> None:
    err.print(printable(f"Warning: {message}", err), style="yellow")


def complain(message: object) -> None:
    err.print(printable(f"Error: {message}", err), style="red")


@contextmanager
def progress_bar() -> Iterator[Callable[[float | None, str], None]]:
    """Show a bar, and give `show(share done, message)`.

    It vanishes afterwards, and never reaches a file or pipe.
    """
    if not err.is_terminal:
        yield lambda share, message: None
        return
    from rich.progress import BarColumn, Progress, TextColumn
    from rich.table import Column

    text = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1))
    with Progress(
        BarColumn(20), text, console=err, transient=True, expand=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=None)

        def show(share: float | None, message: str) -> None:
            bar.tasks[0].total = None if share is None else 1  # `update` cannot make a total unknown again
            bar.update(task, completed=share or 0, description=printable(message, err))

        yield show
