"""Buttons and boxes, with one look throughout."""

from collections.abc import Callable, Container, Iterable
from itertools import islice
from typing import Any

import panel_material_ui as pmui
import param
from panel.util import edit_readonly

from ess_app.text.markup import short_label
from ess_app.views.theme import CONTROL_HEIGHT
from ess_core.support.errors import InputError

FIELD: dict[str, Any] = {"size": "small", "sizing_mode": "stretch_width", "margin": 0}
SUGGESTIONS = 50


def button(label: str, action: Callable[[], object], **params: Any) -> pmui.Button:
    look = {
        "variant": "outlined",
        "disable_elevation": True,
        "margin": 0,
        "align": "center",
        "sx": {"whiteSpace": "nowrap", "fontSize": 14, "height": CONTROL_HEIGHT},
    }
    return pmui.Button(label=label, on_click=lambda _: action(), **{**look, **params})


class SearchBox(pmui.AutocompleteInput):
    """Panel resets a value that is not among new options, which would wipe out what is being typed."""

    def _process_param_change(self, changes: dict[str, Any]) -> dict[str, Any]:
        value = self.value
        with param.parameterized.discard_events(self):
            properties = super()._process_param_change(changes)
            self.value = value
        return properties


def search_box(**params: Any) -> pmui.AutocompleteInput:
    """Make a search box for more names than a browser should be sent.

    Its owner fills it with `suggestions`.
    """
    return SearchBox(
        placeholder="Choose, or type to search",
        restrict=False,
        min_characters=0,
        case_sensitive=False,
        search_strategy="includes",
        **{**FIELD, **params},
    )


def suggestions(typed: str | None, names: Iterable[str]) -> list[str]:
    """The first names that hold what was typed."""
    wanted = (typed or "").casefold()
    return list(islice((name for name in names if wanted in name.casefold()), SUGGESTIONS))


def flag_unchosen(box: pmui.AutocompleteInput, is_unchosen: bool) -> None:
    """Text that is left in a search box looks like a choice, so say beneath it when it is none.

    Call this once the box has its suggestions for that text.
    """
    has_no_match = is_unchosen and not box.options
    note = "No name matches this, so it is not used." if has_no_match else "Not used yet: pick from the list."
    box.param.update(helper_text=note if is_unchosen else "", error_state=has_no_match)


def typed_name(box: pmui.AutocompleteInput, names: Container[str]) -> str:
    """Return the name that is typed in a search box, picked or not. Any other text is an InputError."""
    text = box.value_input or ""
    name = text if text in names else text.strip()
    if name and name not in names:
        raise InputError(
            f"{box.label} holds “{short_label(name)}”, which matches no name in full. Pick one, or clear it."
        )
    return name


def typed_in(box: Any) -> str:
    """What a box holds, whether or not Enter has been pressed."""
    return (box.value_input or box.value or "").strip()


def typed_path(box: Any) -> str:
    """File managers put quotation marks around a copied path."""
    return typed_in(box).strip("\"'")


def set_typed(box: Any, text: str) -> None:
    """Replace what has been typed into a box but not yet entered."""
    with edit_readonly(box):
        box.value_input = text
