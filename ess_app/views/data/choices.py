"""Covariates, exclusions, filters and the transform."""

from dataclasses import replace
from functools import partial
from typing import Any

import panel_material_ui as pmui

from ess_app.session.favouring import region_to_favour
from ess_app.session.gene_state import GenesOnMap
from ess_app.text.fragments import notice
from ess_app.views.context import Context
from ess_app.views.name_picker import NamePicker
from ess_app.views.parts import Text, card, row, stack
from ess_app.views.sidebar.fields import read_number, write_number
from ess_app.views.widgets import FIELD
from ess_core.data.options import Options
from ess_core.support.errors import InputError

_TRANSFORMS = {"None": "none", "Logarithm": "log", "Rank-normal": "rank-normal"}
_FILLINGS = {"Automatic": "", "From neighbours": "neighbours", "With the mean": "mean"}


class ChoicesCard:
    def __init__(self, context: Context) -> None:
        self._state = context.state
        self._showing = False
        self._wanted = Options()  # as last asked for; on large data the state has them only seconds later
        self.covariates = NamePicker(
            "Covariates",
            "Always in the model, such as sex or batch. Choose a marker to see what is left beside it.",
            partial(self._set, "covariates"),
        )
        self.exclude = NamePicker(
            "Excluded columns", "Not to be used as predictors.", partial(self._set, "exclude")
        )
        self.exclude_samples = NamePicker(
            "Excluded samples", "Left out of the run, by their IDs.", partial(self._set, "exclude_samples")
        )
        self.average = pmui.Checkbox(label="Average the rows of each line", size="small", margin=0)
        self.average.param.watch(self._set_averaging, "value")
        self.trial = NamePicker(
            "Trial or environment",
            "The column that says where a row was measured. The averages allow for lines that lack some.",
            partial(self._set, "trial"),
        )
        self._repeats = row(self.average, self.trial.view, visible=False)
        self.fields = {
            "min_maf": pmui.TextInput(
                label="Min. allele frequency",
                description="Leave out markers whose minor allele is rarer than this, such as 0.05.",
                **FIELD,
            ),
            "max_missing": pmui.TextInput(
                label="Max. share missing",
                description="Leave out predictors that lack more than this share of values, such as 0.1.",
                **FIELD,
            ),
            "impute": pmui.Select(
                label="Fill missing calls",
                options=_FILLINGS,
                description="Neighbours need a cross and a genetic map. R/qtl files use them by default.",
                **FIELD,
            ),
            "region": pmui.TextInput(
                label="Region",
                placeholder="4 or 4:20-35.5",
                description="One chromosome, or part of one, in the units of the marker map.",
                **FIELD,
            ),
            "transform": pmui.Select(
                label="Transform the response",
                options=_TRANSFORMS,
                description="A logarithm suits skewed amounts. Rank-normal also tames outliers.",
                **FIELD,
            ),
            "favour": pmui.TextInput(
                label="Favour a region",
                placeholder="4:20-35.5, or a gene",
                description="Markers that you expect to matter more, such as those near the gene whose "
                "expression this is. Choose them before you see any result. A gene needs an annotation.",
                **FIELD,
            ),
            "favour_by": pmui.TextInput(
                label="By a factor of",
                description="Each marker there is this many times as likely as another, before the data.",
                **FIELD,
            ),
        }
        for name, widget in self.fields.items():
            widget.param.watch(partial(self._entered, name), "value")
        self.problem = Text()
        widgets = list(self.fields.values())
        rows = (row(*widgets[:3]), row(*widgets[3:5]), row(*widgets[5:]))
        self._favouring = rows[-1]
        controls = stack(
            self._repeats,
            self.covariates.view,
            row(self.exclude.view, self.exclude_samples.view),
            *rows,
            self.problem,
            margin=(12, 0, 4, 0),
            styles={"gap": "16px"},
        )
        self.view = card("Covariates and filters", "They apply to the next run.", controls)
        context.watch(self._clear_searches, "study")
        context.watch(self._show, "study", "response", "options", "dataset", "loading")

    def _clear_searches(self) -> None:
        for picker in (self.covariates, self.exclude, self.exclude_samples, self.trial):
            picker.clear_search()

    def _show(self) -> None:
        study, options, response = self._state.study, self._state.options, self._state.response
        self.view.visible = study is not None
        # While other data load, the options are about to be replaced. If the browser were sent both in quick
        # succession, it could send the first back, as though the user had chosen it for the new data.
        if study is None or self._state.loading is not None:
            return
        self._wanted, self._showing, responses = options, True, [response, *options.more_responses]
        self.covariates.show(
            study.covariate_names.drop(responses, errors="ignore"), study.covariates_for(response, options)
        )
        self.exclude.show(study.predictor_names.drop(responses, errors="ignore"), options.exclude)
        self.exclude_samples.show(study.sample_ids, options.exclude_samples)
        dataset = self._state.dataset
        self._favouring.visible = bool(options.favour) or (
            dataset is not None and dataset.marker_map is not None
        )
        self.fields["favour_by"].visible = bool(options.favour)
        self._repeats.visible = study.has_repeats or options.average_repeats
        self.average.value = options.average_repeats
        self.trial.show(study.trial_names.drop(responses, errors="ignore"), options.trial)
        has_use = dataset is not None and dataset.marker_map is not None and dataset.account.filled_values > 0
        self.fields["impute"].visible = has_use or options.impute is not None
        for name, widget in self.fields.items():
            value = getattr(options, name)
            widget.value = "" if value is None else write_number(value)
        self._showing = False
        self._show_problem(None)

    def _entered(self, name: str, event: Any) -> None:
        if not self._showing:
            value = read_number(event.new) if isinstance(getattr(Options, name), float) else event.new
            if name == "favour":
                genes = GenesOnMap.of(self._state.annotation, self._state.dataset)
                value = region_to_favour(event.new.strip(), genes.placed)
            self._set(name, getattr(Options, name) if value in (None, "") else value)

    def _set_averaging(self, event: Any) -> None:
        if not self._showing:
            self._wanted = replace(self._wanted, trial=())
            self._set("average_repeats", event.new)

    def _set(self, name: str, value: Any) -> None:
        try:
            self._wanted = replace(self._wanted, **{name: value})
        except InputError as error:
            self._show_problem(error)
        else:
            self._show_problem(None)
            self._state.set_options(self._wanted)

    def _show_problem(self, error: InputError | None) -> None:
        self.problem.show(notice(error or "", "error"))
        for name, widget in self.fields.items():
            if isinstance(widget, pmui.TextInput):
                widget.error_state = error is not None and error.setting == name
