"""Open the dashboard in the user's browser, with its token kept out of the process list."""

import tempfile
import threading
import time
import webbrowser
from pathlib import Path

from ess_app.text.markup import markup

_SECONDS_FOR_A_BROWSER_TO_START = 120
_FORWARD = '<!DOCTYPE html><meta http-equiv="refresh" content="0;url={0}"><a href="{0}">Open ESS Explorer</a>'


def open_in_browser(url: str) -> None:
    """Return at once. The browser is given a private file that leads on, as anyone can read its arguments."""
    threading.Thread(target=_open_through_a_file, args=(url,), daemon=True).start()


def _open_through_a_file(url: str) -> None:
    # Ubuntu's browsers are snaps, which can read neither the temporary folder nor a hidden one.
    parent = Path.home() if Path("/snap/bin").is_dir() else None
    with tempfile.TemporaryDirectory(prefix="ess-opening-", dir=parent) as folder:
        page = Path(folder, "open.html")
        page.write_text(markup(_FORWARD, url), encoding="utf-8")
        webbrowser.open(page.as_uri())
        time.sleep(_SECONDS_FOR_A_BROWSER_TO_START)
