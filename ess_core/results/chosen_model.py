"""Say which model was chosen for a run, and why."""

from typing import Any

from ess_core.data.base import Data
from ess_core.sampling.settings import Settings


def model_in_words(data: Data) -> str:
    """Return one line on what was chosen for the user, or nothing if the model is the plain one."""
    named = " ".join(choice.samples for choice in data.choices if choice.samples)
    return f"Model: {choices_with_reasons(data)}. {named}".strip() if data.choices else ""


def choices_with_reasons(data: Data) -> str:
    """List the choices, as in "kinship from the markers, because relatives have similar values"."""
    by_reason: dict[str, list[str]] = {}
    for choice in data.choices:
        by_reason.setdefault(choice.reason, []).append(choice.action)
    return "; ".join(f"{' and '.join(actions)}, because {reason}" for reason, actions in by_reason.items())


def model_to_json(data: Data, settings: Settings) -> dict[str, Any]:
    """Describe the model for summary.json: how it was chosen, and each choice with its reason."""
    choices = [
        {
            "kind": choice.kind,
            "choice": choice.action,
            "reason": f"{choice.reason}. {choice.samples}" if choice.samples else choice.reason,
            "changes": choice.changes,
        }
        for choice in data.choices
    ]
    return {"mode": settings.model, "choices": choices}
