"""Run PLINK or GEMMA, to test on what they really write."""

import shutil
import subprocess

from tests.support.needs import skip_or_fail


def program(name, *arguments, folder):
    if not shutil.which(name):
        skip_or_fail(f"{name} is not installed (Debian has it)")
    subprocess.run([name, *map(str, arguments)], cwd=folder, check=True, capture_output=True)
