"""The buttons that act on a concern."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import panel_material_ui as pmui

from ess_app.views.context import Context
from ess_app.views.widgets import button
from ess_core.support.wording import shorten

if TYPE_CHECKING:
    from ess_core.posterior.checks.concern import Rerun


def remedy_buttons(
    context: Context, remedies: Sequence[Rerun], apply: Callable[[Rerun], object]
) -> list[pmui.Button]:
    """Make a button for each remedy.

    The first stands out. A pace that was chosen just before the click applies to the remedy too.
    """
    return [
        button(
            shorten(remedy.label, 44),
            partial(context.page.press_run, partial(apply, remedy)),
            variant="outlined" if index else "contained",
        )
        for index, remedy in enumerate(remedies)
    ]
