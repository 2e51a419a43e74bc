"""The way from a result to its comparison with another run."""

import panel_material_ui as pmui

from ess_app.views.context import Context
from ess_app.views.widgets import button


def compare(context: Context, key: str) -> None:
    """Show this run beside the one that is most like it."""
    context.state.compared = (key,)
    context.go_to(tab="mixing", view="compare")


def compare_button(context: Context) -> pmui.Button:
    """Make the button that leads to Compare. It shows only while there is another run."""
    state = context.state
    made = button(
        "Compare runs", lambda: compare(context, state.run_key), icon="compare_arrows", variant="text"
    )

    def follow() -> None:
        runs = [entry.key for entry in state.entries if entry.is_run]
        made.visible = len(runs) > 1 and state.run_key in runs

    context.watch(follow, "entries", "run")
    return made
