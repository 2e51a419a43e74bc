"""The prior: how many effects, and how large."""

import panel as pn
import panel_material_ui as pmui

from ess_app.plots.size_prior import SizePriorPlot
from ess_app.text.fragments import notice
from ess_app.text.markup import markup
from ess_app.views.form import Form, labelled, menu, read_number, write_number
from ess_app.views.parts import Text, stack
from ess_app.views.widgets import FIELD
from ess_core.model.priors.tau import DEFAULT_EXPONENTIAL_MEAN, DEFAULT_HYPER_G

TAU_KINDS = menu("tau")
_DEFAULT_ARGUMENT = {"exponential": DEFAULT_EXPONENTIAL_MEAN, "hyper-g": DEFAULT_HYPER_G}


def split_tau(tau: str | float) -> tuple[str, str]:
    """The kind of prior, and its number as text."""
    kind, _, argument = write_number(tau).partition(":")
    if kind not in TAU_KINDS.values():
        return "fixed", write_number(tau)
    return kind, argument or write_number(_DEFAULT_ARGUMENT.get(kind))


def join_tau(kind: str, text: str) -> str | float:
    value = read_number(text)
    if value is None:
        return kind
    return value if kind == "fixed" else f"{kind}:{value}"


class PriorSection:
    def __init__(self, form: Form) -> None:
        self._state = form.state
        self._plot = SizePriorPlot()
        self._pane = pn.pane.Bokeh(self._plot.figure, sizing_mode="stretch_width", margin=0)
        self._caption = Text()
        kind = pmui.Select(options=TAU_KINDS, **labelled("tau"), **FIELD)
        self._argument = pmui.TextInput(**labelled("tau:fixed"), **{**FIELD, "sizing_mode": None}, width=110)
        form.bind("tau_kind", kind, lambda: self._tau()[0], lambda kind: {"tau": kind})
        form.bind("tau", self._argument, lambda: self._tau()[1], lambda t: {"tau": join_tau(kind.value, t)})
        form.on_refresh(self._label_argument)
        form.on_refresh(self._show_size_prior)
        self.view = stack(
            form.row(form.number("size_mean"), form.number("size_variance")),
            stack(self._pane, self._caption, styles={"gap": "0"}, margin=(-6, 0, 4, 0)),
            form.row(form.select("coefficients")),
            form.row(kind, self._argument),
        )

    def _tau(self) -> tuple[str, str]:
        return split_tau(self._state.draft.entry("tau"))

    def _label_argument(self) -> None:
        kind = self._tau()[0]
        self._argument.visible = kind != "zellner-siow"
        if self._argument.visible:
            self._argument.param.update(**labelled(f"tau:{kind}"))

    def _show_size_prior(self) -> None:
        dataset = self._state.dataset
        unusable = {"size_mean", "size_variance"} & set(self._state.problems)
        self._pane.visible = dataset is not None and not unusable
        if dataset is None or unusable:
            self._caption.show("")
            return
        terms = dataset.predictors.terms.nunique() if dataset.predictors.levels else dataset.p
        prior = self._state.prior.size_prior(terms)
        self._plot.show(prior)
        self._caption.show(
            markup(
                '<p class="hint">This prior expects {}, most likely {} to {}.{}</p>{}',
                f"{prior.mean:g} effect{'' if prior.mean == 1 else 's'}",
                f"{prior.quantile(0.025):,}",
                f"{prior.quantile(0.975):,}",
                "" if dataset.weights is None else " It favours some predictors, by their weights.",
                notice(prior.notice or ""),
            )
        )
