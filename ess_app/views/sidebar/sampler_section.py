"""How to sample: the everyday settings, and the advanced ones."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from ess_app.views.form import Form, labelled, menu
from ess_app.views.parts import stack
from ess_app.views.widgets import FIELD
from ess_core.choosing.binary import as_it_will_be
from ess_core.sampling.problem import scheme_of
from ess_core.sampling.settings import Scheme, Settings

FROM_PRESET = ("moves", "shared_tau", "ladder", "ladder_ratio")
ADVANCED = ("sampler", "replicates", "max_size", "tolerance", "time_limit", *FROM_PRESET)


def everyday_settings(form: Form) -> pn.Column:
    return stack(
        form.row(form.number("sweeps"), form.number("burn_in")),
        form.row(form.number("chains"), form.number("seed")),
    )


def advanced_settings(form: Form) -> pn.Column:
    state = form.state

    def preset() -> Scheme:
        settings, data = Settings(model=state.settings.model, sampler=state.settings.sampler), state.dataset
        return settings.scheme if data is None else scheme_of(as_it_will_be(data, settings), settings)

    def bind_over_preset(name: str, widget: Any) -> Any:
        """Show the preset's value, and leave the field unset while the two agree."""

        def show() -> Any:
            entry = state.draft.entry(name)
            value = getattr(preset(), name) if entry is None else entry
            return list(value) if name == "moves" else value

        def read(value: Any) -> dict[str, Any]:
            usual = getattr(preset(), name)
            same = set(value) == set(usual) if name == "moves" else value == usual
            return {name: None if same else value}

        return form.bind(name, widget, show, read)

    sampler = form.bind(
        "sampler",
        pmui.Select(options=menu("sampler"), **labelled("sampler"), **FIELD),
        lambda: state.settings.sampler,
        lambda name: {"sampler": name, **dict.fromkeys(FROM_PRESET)},
    )
    ladder = pmui.Select(options=menu("ladder"), **labelled("ladder"), **FIELD)
    moves = pmui.CheckBoxGroup(
        options=menu("moves"),
        inline=False,
        sx={"& .MuiCheckbox-root": {"padding": "3px 9px"}},
        **labelled("moves"),
        **FIELD,
    )
    return stack(
        form.row(sampler),
        form.row(form.number("replicates"), form.number("max_size")),
        form.row(form.number("tolerance"), form.number("time_limit")),
        form.row(bind_over_preset("ladder", ladder), form.number("ladder_ratio")),
        form.row(bind_over_preset("shared_tau", pmui.Switch(**labelled("shared_tau"), **FIELD))),
        form.row(bind_over_preset("moves", moves)),
    )
