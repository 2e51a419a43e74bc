"""The buttons that drive a run, its progress and its pace."""

import panel_material_ui as pmui

from ess_app.session.gate import queue_message
from ess_app.session.pace import PACES
from ess_app.session.run_state import BUSY
from ess_app.text.fragments import STYLESHEET, meter, notice
from ess_app.text.markup import markup
from ess_app.text.status import COMPILING, StatusLine, describe
from ess_app.views.context import Context
from ess_app.views.parts import Text, row, stack
from ess_app.views.widgets import button
from ess_core.sampling import warm_up
from ess_core.support.wording import shorten

_PACE_HELP = (
    "Small problems finish in a blink. Watch starts slowly and reaches full speed within seconds; Slow stays "
    "slow. The pace never changes the result."
)
# In a narrow window the status takes a line of its own: above the buttons, since their tooltips open below.
_STATUS_ON_TOP = """
@container (max-width: 860px) { :host { order: -1; flex-basis: 100% !important; margin: 0 !important; } }
"""


class RunBar:
    def __init__(self, context: Context) -> None:
        self._context = context
        state = self._state = context.state
        self._run = button(
            "Run",
            lambda: context.page.press_run(self._start),
            icon="play_arrow",
            variant="contained",
            width=104,
        )
        self._pause = button("Pause", state.pause, icon="pause", description="Hold the run where it is.")
        self._resume = button(
            "Resume", state.resume, icon="play_arrow", description="Carry on from where the run left off."
        )
        self._stop = button(
            "Stop", state.stop, icon="stop", description="End the run, and keep the result so far."
        )
        self._longer = button(
            "Run longer", state.extend, icon="more_time", description="Add as many sweeps as it has made."
        )
        self._pace = pmui.RadioButtonGroup(
            options={label: key for key, label in PACES.items()},
            value=state.pace,
            description=_PACE_HELP,
            size="small",
            sx={"& .MuiToggleButton-root": {"whiteSpace": "nowrap", "padding": "5px 10px", "fontSize": 13}},
            margin=0,
            align="center",
        )
        self._pace.param.watch(lambda event: setattr(state, "pace", event.new), "value")
        self._status = Text(
            align="center",
            css_classes=["run-status"],
            styles={"min-width": "0"},
            margin=(0, 10),
            stylesheets=[STYLESHEET, _STATUS_ON_TOP],
        )
        self._alert = Text()
        buttons = (self._run, self._pause, self._resume, self._stop, self._longer)
        controls = row(*buttons, self._status, self._pace, styles={"gap": "8px", "flex-wrap": "wrap"})
        self.view = stack(controls, self._alert, styles={"container-type": "inline-size"})
        self._shown: tuple[int, StatusLine] | None = None
        context.watch(self._show_controls, "status", "run", "refusal", "pace", "dataset")
        context.on_frame(self._show_status)
        self._show_status()

    def _start(self) -> None:
        self._state.start()
        if self._context.page.query.get("tab") == "data" and self._state.refusal is None:
            self._context.go_to(tab="run")

    def _show_controls(self) -> None:
        state, status = self._state, self._state.status
        self._pause.visible = status in BUSY
        self._resume.visible = status in ("paused", "stopped")
        self._stop.visible = status in (*BUSY, "paused", "queued")
        self._longer.visible = status in ("finished", "stopped") and not self._has_new_data()
        self._pace.value = state.pace
        problem = ""
        if state.refusal is not None:
            problem = f"The run did not start. {state.refusal}"
        elif status == "failed" and state.run is not None:
            problem = f"The run failed: {state.run.progress().error}"
        if not problem and status == "stopped" and state.gave_way:
            self._alert.show(notice("This run was stopped to give others a turn. Resume joins the queue."))
        else:
            self._alert.show(notice(problem, "error"))

    def _has_new_data(self) -> bool:
        """Whether the last run has finished, and was of other data. To say "Finished" would then mislead."""
        state = self._state
        return state.status == "finished" and state.run is not None and state.run.dataset is not state.dataset

    def _describe(self) -> StatusLine:
        state = self._state
        if state.queue_position:
            return StatusLine("In the queue", queue_message(state.queue_position), None)
        if state.run is not None and not self._has_new_data():
            return describe(state.run.progress(), state.run.settings)
        if warm_up.is_compiling():
            return StatusLine("Getting ready", f"{COMPILING} You can use the page meanwhile.", None)
        if state.loading is not None:
            return StatusLine("Loading the data", "If you press Run now, it starts when they are ready.")
        if state.dataset is None:
            return StatusLine("Not ready", "The Data tab says what is missing.")
        response = shorten(state.dataset.title, 40)
        return StatusLine("Ready", f"Press Run to find the predictors that explain “{response}”.")

    def _show_status(self) -> bool:
        status = self._describe()
        if (self._state.run_number, status) == self._shown:
            return False
        self._shown = (self._state.run_number, status)
        self._status.show(
            markup(
                '<div class="line" data-run="{run}"><b>{}</b></div>'
                '<div class="line hint" title="{detail}">{detail}</div>{}',
                status.headline,
                meter(status.share),
                detail=status.detail,
                run=self._state.run_number,
            )
        )
        return True
