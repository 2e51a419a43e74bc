"""Where the real data sets are. docs/methods/datasets.md lists them."""

import os
from pathlib import Path


def data_folder():
    """The folder that ESS_DATA names, or else `shared/data` beside the checkout."""
    named = os.environ.get("ESS_DATA")
    if named:
        return Path(named).expanduser().resolve()
    return Path(__file__).resolve().parents[3] / "shared" / "data"
