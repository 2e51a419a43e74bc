"""The Mixing tab: the verdict, and under it one section of evidence at a time."""

import panel as pn
import panel_material_ui as pmui

from ess_app.text.fragments import empty_state, notice
from ess_app.text.markup import join
from ess_app.views.context import Context
from ess_app.views.linked_menu import link_to_address
from ess_app.views.mixing.compare import CompareSection
from ess_app.views.mixing.evidence import EvidenceSection
from ess_app.views.mixing.feed import Feed
from ess_app.views.mixing.modes import ModesSection, charted
from ess_app.views.mixing.paper import PaperSection
from ess_app.views.mixing.race import RaceSection
from ess_app.views.mixing.tempering import TemperingSection
from ess_app.views.mixing.verdict_card import VerdictCard
from ess_app.views.parts import Text, stack
from ess_core.diagnostics.verdict import Diagnosis
from ess_core.support.wording import chromosome_name

# The keys are those of the URL, as in /?tab=mixing&view=tempering.
VIEWS = {
    "evidence": "Evidence",
    "tempering": "Tempering",
    "modes": "Modes",
    "paper": "The paper's measures",
    "race": "Race",
    "compare": "Compare runs",
}
Section = EvidenceSection | TemperingSection | ModesSection | PaperSection
_OF_OTHER_RUNS = ("race", "compare")

_NO_RUN = empty_state(
    "Has the search done its job?",
    "Press Run. This tab then gives a verdict, shows the evidence for it, and follows the chains up and down "
    "their ladder of temperatures.",
)
_WAITING = empty_state("", "This fills in as the search runs.")
_BURN_IN = empty_state(
    "No sweep after burn-in yet", "This needs kept sweeps. Tempering shows the burn-in itself."
)


class MixingTab(pn.viewable.Viewer):
    """The Mixing tab. A section is built when first shown, and only the one on show is drawn."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._diagnosis: Diagnosis | None = None
        self._sections: dict[str, Section | RaceSection | CompareSection] = {}
        self.verdict, self._notices, self._words = VerdictCard(context), Text(), Text()
        self.menu = pmui.RadioButtonGroup(
            options={label: key for key, label in VIEWS.items()},
            size="small",
            sx={
                "& .MuiToggleButton-root": {"whiteSpace": "nowrap", "padding": "5px 14px", "fontSize": 14},
                "@media (max-width: 960px)": {
                    "& .MuiToggleButton-root": {"paddingInline": "5px", "fontSize": 12}
                },
            },
            margin=0,
        )
        link_to_address(context, self.menu, "view")
        self.menu.param.watch(lambda _: context.page.soon(self._draw), "value")
        self._slots = {key: stack() for key in VIEWS}  # a grid cannot itself be hidden
        self._of_this_run = stack(self.verdict.view, self._notices)
        self._view = stack(self._of_this_run, self.menu, self._words, *self._slots.values())
        Feed(context, self._show, live=True, prepare=self._prepare)
        self._draw()

    def __panel__(self) -> pn.Column:
        return self._view

    def _prepare(self, diagnosis: Diagnosis) -> None:
        shown = diagnosis.in_detail
        _ = shown.errors, shown.convergence, shown.rivals, shown.peaks
        if self.menu.value == "modes" and diagnosis.record.kept:
            charted(shown)

    def _show(self, diagnosis: Diagnosis | None, final: bool) -> None:
        self._diagnosis = diagnosis
        self.verdict.show(diagnosis, final)
        notices = diagnosis.record.notices if diagnosis else ()
        parts = diagnosis and diagnosis.record.chromosomes
        which = f"The views below are of {chromosome_name(parts.worst)}, which fared worst." if parts else ""
        self._notices.show(join([*(notice(text, "warning") for text in notices), notice(which)]))
        self._draw()

    def _draw(self) -> None:
        key, diagnosis = self.menu.value, self._diagnosis
        words = "" if key in _OF_OTHER_RUNS else self._obstacle(key)
        self._words.show(words)
        self._of_this_run.visible = diagnosis is not None and key not in _OF_OTHER_RUNS
        if not words and key not in self._sections:
            self._sections[key] = self._build(key)
        section = None if words else self._sections[key]
        if diagnosis is not None and isinstance(section, Section):
            section.show(diagnosis.in_detail)
        if section is not None and not self._slots[key].objects:
            self._slots[key].append(section.view)
        for name, slot in self._slots.items():
            slot.visible = name == key and not words

    def _build(self, key: str) -> Section | RaceSection | CompareSection:
        match key:
            case "tempering":
                return TemperingSection(self._context)
            case "modes":
                return ModesSection(self._context)
            case "race":
                return RaceSection(self._context)
            case "paper":
                return PaperSection()
            case "compare":
                return CompareSection(self._context)
        return EvidenceSection()

    def _obstacle(self, key: str) -> str:
        if self._diagnosis is None:
            return _WAITING if self._context.state.status not in ("idle", "failed") else _NO_RUN
        return _BURN_IN if key != "tempering" and not self._diagnosis.record.kept else ""
