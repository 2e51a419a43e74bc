"""The `ess` command. A command's module imports what is heavy only when the command runs."""

import atexit
import gc
import signal
import sys
from collections.abc import Sequence

from cyclopts import App

from ess_app.cli.dashboard import dashboard
from ess_app.cli.run import run
from ess_app.cli.scan import scan
from ess_app.cli.terminal import complain
from ess_core.errors import InputError
from ess_core.version import __version__

INTERRUPTED = 130

app = App(
    name="ess",
    help="Bayesian variable selection by Evolutionary Stochastic Search. Alone, it opens the dashboard.",
    version=__version__,
    help_format="plaintext",
    result_action="return_value",
    suppress_keyboard_interrupt=False,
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
        app(arguments)
    except InputError as error:
        complain(str(error))
        sys.exit(1)
    except OSError as error:
        complain(f"{error.filename}: {error.strerror}." if error.filename else str(error))
        sys.exit(1)
    except MemoryError:
        complain("There is not enough memory for this.")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        signal.signal(signal.SIGTERM, before)
