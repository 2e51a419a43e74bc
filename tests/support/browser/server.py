"""The dashboard as a user starts it, in a process of its own on loopback."""

import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.app import until

ROOT = Path(__file__).resolve().parents[3]
_URL = re.compile(r"(http://[^\s/]+/)\S*(?=\s)")
_SECONDS_TO_EXIT = 120  # this only ends a hang


class Server:
    """`Server(*arguments of ess)`; use it in a `with` block. It keeps runs only in a folder of its own.

    `url` is the address that it printed, with any token, and `bare_url` is that without the token.
    """

    def __init__(self, *arguments, launcher=("-m", "ess_app")):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name, "output.txt")
        command = [sys.executable, *launcher, *map(str, arguments), "--port", "0", "--no-browser"]
        environment = {**os.environ, "ESS_KEEP_IN": str(Path(self._folder.name, "history"))}
        # The server has the open file to itself. A reader that shared it would move the place of writing.
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command, stdout=log, stderr=subprocess.STDOUT, cwd=ROOT, env=environment
            )
        try:
            until(lambda: _URL.search(self.output()) or self.process.poll() is not None)
            assert self.process.poll() is None, self.output()
        except BaseException:
            self.__exit__()
            raise
        self.url, self.bare_url = _URL.search(self.output()).group(0, 1)

    def output(self):
        """All that the server has printed."""
        return self._log.read_text(encoding="utf-8", errors="replace")

    def interrupt(self):
        """Press Ctrl-C, and return the exit code."""
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(_SECONDS_TO_EXIT)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(_SECONDS_TO_EXIT)
        finally:
            self.process.kill()
            self._folder.cleanup()
