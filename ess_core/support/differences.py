"""Say how the settings of saved work differ from those asked for now."""

from collections.abc import Mapping
from typing import Any

from ess_core.support.wording import some


def differences(saved: Mapping[str, Any], wanted: Mapping[str, Any]) -> list[str]:
    """A phrase for each, as in "seed 1, not 2"."""
    return [
        f"{name.replace('_', ' ')} {_shown(saved[name])}, not {_shown(value)}"
        for name, value in wanted.items()
        if value != saved[name]
    ]


def _shown(value: object) -> object:
    if isinstance(value, tuple):
        return f"({some(value, 3) or 'none'})"
    return "unset" if value is None else value
