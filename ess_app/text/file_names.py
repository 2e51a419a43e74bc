"""The names of the files that both `ess run` and the dashboard write."""

import re

SAVED_RUN = "run.ess"
REPORT = "report.html"
GENES_FILE = "genes.csv"
FIGURES = "figures"  # a folder

_LONGEST_PART = 50  # in letters, of up to four bytes each, and a file's name may have 255


def in_file_name(name: str) -> str:
    """A user's name, with nothing left that any system would refuse or read as a path."""
    return re.sub(r"[^\w.-]+", "_", name)[:_LONGEST_PART].strip("._-")


def for_trait(trait: str, file: str) -> str:
    """The name of a download, as in weight_genome.svg."""
    return f"{in_file_name(trait) or 'trait'}_{file}"
