"""The files that `ess run` writes."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ess_core.posterior.atomic import replacing
from ess_core.posterior.result import Result
from ess_core.posterior.spreadsheet import to_csv
from ess_core.version import __version__


def write_outputs(result: Result, folder: Path) -> None:
    with replacing(folder / "inclusion.csv") as file:
        file.write(to_csv(result.inclusion.to_frame()))
    with replacing(folder / "summary.json") as file:
        file.write(json.dumps(summary(result), indent=2, allow_nan=False).encode() + b"\n")


def summary(result: Result) -> dict[str, Any]:
    dataset, record = result.dataset, result.record
    return {
        "version": __version__,
        "response": dataset.response_name,
        "n": dataset.n,
        "p": dataset.p,
        "seed": result.settings.seed,
        "sweeps": record.kept,
        "burn_in": record.burn_in,
        "stop_reason": result.stop_reason,
        "sampling_seconds": record.sampling_seconds,
        "prior": asdict(result.prior),
        "settings": asdict(result.settings),
        "data": dataset.account.to_json(),
        "notices": list(record.notices),
    }
