"""Covariates, exclusions, filters and the transform."""

from dataclasses import replace

import pandas as pd
import panel_material_ui as pmui

from ess_app.session.favouring import region_to_favour
from ess_app.session.gene_state import GenesOnMap
from ess_app.text.controls import WORDING
from ess_app.views.context import Context
from ess_app.views.form import Form
from ess_app.views.name_picker import NamePicker
from ess_app.views.parts import card, row, stack
from ess_core.data.account import ANOTHER_TRAIT
from ess_core.data.classes import is_two_valued
from ess_core.data.dataset import Dataset
from ess_core.data.study import Study


class ChoicesCard:
    def __init__(self, context: Context) -> None:
        state = self._state = context.state
        form = self._form = Form(context)
        self.fields = form.widgets

        def picker(name: str) -> NamePicker:
            return NamePicker(context, name, lambda names: state.edit(**{name: names}))

        self._pickers = [picker(name) for name in ("covariates", "exclude", "exclude_samples", "trial")]
        self.covariates, self.exclude, self.exclude_samples, self.trial = self._pickers
        self.meanings = {name: picker(name) for name in ("groups", "numbers", "include", "missing", "where")}
        self._pickers += self.meanings.values()
        self.interact = NamePicker(context, "interact", lambda names: state.edit(interact=(None, *names)[-1]))
        self._pickers.append(self.interact)
        self.average = form.bind(
            "average_repeats",
            pmui.Checkbox(label=WORDING["average_repeats"].label, size="small", margin=0),
            lambda: state.options.average_repeats,
            lambda is_on: {"trial": (), "average_repeats": is_on},
        )
        self._repeats = row(self.average, self.trial.view, visible=False)
        self._favouring = form.row(
            form.text("favour", "4:20-35.5, or a gene", self._region_of), form.number("favour_by")
        )
        self._answered = form.row(form.select("dates"), form.select("copies"))
        self._classes = form.row(form.select("family"), form.text("case", "Automatic"))
        controls = stack(
            self._repeats,
            row(self.covariates.view, self.interact.view),
            row(self.exclude.view, self.exclude_samples.view),
            row(self.meanings["groups"].view, self.meanings["numbers"].view),
            *(self.meanings[name].view for name in ("include", "missing", "where")),
            self._answered,
            form.row(form.number("min_maf"), form.number("max_missing"), form.select("impute")),
            form.row(form.text("region", "4 or 4:20-35.5"), form.select("transform")),
            self._classes,
            self._favouring,
            margin=(12, 0, 4, 0),
            styles={"gap": "16px"},
        )
        self.view = card("Covariates and filters", "They apply to the next run.", controls)
        self._study = state.study
        context.watch(self._show, "study", "draft", "dataset", "loading", "refusal")
        # While this tab is hidden it does not follow the state, and may hold text typed for other data.
        context.page.before_a_run.insert(0, self._clear_searches)

    def _clear_searches(self) -> None:
        if self._study is not self._state.study:
            self._study = self._state.study
            for picker in self._pickers:
                picker.clear_search()

    def _show(self) -> None:
        state = self._state
        study, options, dataset = state.study, state.options, state.dataset
        self.view.visible = study is not None and bool(study.predictors)
        self._clear_searches()
        # While other data load, the options are about to be replaced. If the browser were sent both in quick
        # succession, it could send the first back, as though the user had chosen it for the new data.
        if study is None or state.loading is not None:
            return
        responses, entry = list(state.analysis.responses), state.draft.entry
        on_offer = study.covariate_names.drop(responses, errors="ignore")
        self.covariates.show(on_offer, study.covariates_for(state.response, replace(options, interact=None)))
        self.interact.show(on_offer, [options.interact] if options.interact else [])
        self.exclude.show(study.predictor_names.drop(responses, errors="ignore"), options.exclude)
        self.exclude_samples.show(study.sample_ids, options.exclude_samples)
        self.trial.show(study.trial_names.drop(responses, errors="ignore"), options.trial)
        self._show_meanings(study)
        has_map = dataset is not None and dataset.marker_map is not None
        self.fields["favour_by"].visible = bool(entry("favour")) or "favour_by" in state.problems
        self._favouring.visible = has_map or self.fields["favour_by"].visible
        self._repeats.visible = study.has_repeats or options.average_repeats
        has_gaps = dataset is not None and dataset.account.filled_values > 0
        self.fields["impute"].visible = (has_map and has_gaps) or options.impute is not None
        has_two = isinstance(dataset, Dataset) and any(map(is_two_valued, dataset.responses.values()))
        self._classes.visible = has_two or bool(entry("family") or entry("case"))
        self._form.refresh()

    def _show_meanings(self, study: Study) -> None:
        """Offer the overrules of how values are read. An answer to a question is shown, to be taken back."""
        options, dataset = self._state.options, self._state.dataset
        traits = dataset.account.left_out.get(ANOTHER_TRAIT, ()) if dataset else ()
        for name, picker in self.meanings.items():
            chosen = getattr(options, name)
            offered = pd.Index([*traits] if name == "include" else [], dtype=object)
            offered = study.covariate_names if name in ("groups", "numbers") and study.files else offered
            picker.show(offered, chosen)
            picker.search.disabled = offered.empty
            picker.view.visible = bool(len(offered) or chosen)
        for name in ("dates", "copies"):
            self.fields[name].visible = getattr(options, name) is not None
        self._answered.visible = bool(options.dates or options.copies)

    def _region_of(self, text: str) -> str:
        return region_to_favour(text, GenesOnMap.of(self._state.annotation, self._state.dataset).placed)
