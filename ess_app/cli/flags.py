"""What the commands' flags share: their groups, in the order of the help, and how a count is read."""

from collections.abc import Sequence
from contextlib import suppress

from cyclopts import Group, Parameter, Token


def _group(name: str, about: str = "") -> Parameter:
    return Parameter(group=Group.create_ordered(name, help=about))


def _whole(_: object, tokens: Sequence[Token]) -> int:
    """Takes 1e4 too. Cyclopts would round 1.5 in silence."""
    text = tokens[0].value
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise ValueError(f"{text} is not a whole number, such as 1000.")


SCAN = _group("Scan")
DATA = _group("Data")
SUMMARIES = _group("Summary statistics", "For `ess run STATS --ld PANEL`. Choose a locus with --region.")
OUTPUT = _group("Output")
PRIOR = _group("Model and prior")
SAMPLER = _group("Sampler")
ADVANCED = _group("Advanced", "The sampler's preset supplies those that are left out.")
WORKERS = _group("Workers", "For a scan, or for --permutations.")
READING = _group(
    "Reading files", "Detected unless given. Aim one at a file by its role: --orientation phenotypes=columns."
)

WHOLE = Parameter(converter=_whole)
# For a switch or a list, which is off or empty unless given: no --no-X or --empty-X, and no default to show.
OPTIONAL = Parameter(negative="", show_default=False)
