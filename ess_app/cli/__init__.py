"""The `ess` command. A command's module imports what is heavy only when the command runs."""

import atexit
import gc
import signal
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NoReturn

from cyclopts import App, CycloptsError, UnusedCliTokensError

from ess_app.cli.dashboard import dashboard
from ess_app.cli.run import run
from ess_app.cli.scan import scan
from ess_app.cli.terminal import complain
from ess_app.text.command_line import with_answers
from ess_core.support.errors import InputError
from ess_core.version import __version__

BAD_INPUT, BAD_USAGE, INTERRUPTED = 1, 2, 130

app = App(
    name="ess",
    help="Bayesian variable selection by Evolutionary Stochastic Search. Alone, it opens the dashboard.",
    version=__version__,
    help_format="plaintext",
    result_action="return_value",
    suppress_keyboard_interrupt=False,
    print_error=False,
    exit_on_error=False,
)
app.default(dashboard)
app.command(run)
app.command(scan)


def main(arguments: Sequence[str] | None = None) -> None:
    """Bad input ends with one message and no traceback."""
    # Imports make many objects and no garbage, so collecting often, or at exit, only delays.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # A job scheduler ends a job with SIGTERM, which is to save the work as Ctrl-C does.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        words = sys.argv[1:] if arguments is None else arguments
        _check_command(words)
        app(words)
    except UnusedCliTokensError as error:
        _fail(
            f"It is not clear what {' '.join(error.unused_tokens or ())} is for. Each file but the first "
            "needs a flag, such as --phenotypes, and a name with a space in it needs quotes.",
            BAD_USAGE,
        )
    except CycloptsError as error:
        _fail(str(error), BAD_USAGE)
    except InputError as error:
        _fail(with_answers(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except MemoryError:
        _fail("There is not enough memory for this.")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        signal.signal(signal.SIGTERM, before)


def _check_command(words: Sequence[str]) -> None:
    """A mistyped command would be taken for a file for the dashboard."""
    commands = (run.__name__, scan.__name__)
    if not words or words[0] in commands or not words[0].isalpha() or any(Path().glob(f"{words[0]}*")):
        return
    for command in get_close_matches(words[0].lower(), commands, n=1):
        _fail(f"There is no command {words[0]!r}. Did you mean {command}?", BAD_USAGE)


def _fail(message: str, code: int = BAD_INPUT) -> NoReturn:
    complain(message)
    sys.exit(code)
