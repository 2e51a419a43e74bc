"""The dashboard as a user starts it, in a process of its own on loopback."""

import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


class Server:
    """`Server(*arguments of ess)`; use it in a `with` block."""

    def __init__(self, *arguments, launcher=("-m", "ess_app")):
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115 (closed by __exit__)
        command = [sys.executable, *launcher, *map(str, arguments), "--port", "0", "--no-browser"]
        self.process = subprocess.Popen(command, stdout=self._log, stderr=subprocess.STDOUT, cwd=ROOT)
        while not (found := re.search(r"http://\S+/", self.output())):
            assert self.process.poll() is None, self.output()
            time.sleep(0.1)
        self.url = found[0]

    def output(self):
        """All that the server has printed."""
        self._log.seek(0)
        return self._log.read()

    def interrupt(self):
        """Press Ctrl-C, and return the exit code."""
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(30)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        try:
            self.process.wait(10)
        finally:
            self.process.kill()
            self._log.close()
