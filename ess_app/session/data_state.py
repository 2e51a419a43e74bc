"""The half of a browser's state that holds the next analysis, and loads its data off the event loop."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from ess_app.session.background import Task, explain
from ess_app.session.draft import Draft
from ess_app.session.gene_state import GeneState
from ess_app.session.watched import watched
from ess_core.data.dataset import Dataset
from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.options import Options
from ess_core.data.summaries.study import HeldSummaries
from ess_core.data.wrapped import WrappedDataset
from ess_core.model.priors.prior import Prior
from ess_core.results.analysis import DEFAULTS, Analysis, is_about_data, is_in
from ess_core.support.errors import Answer, InputError
from ess_core.support.limits import MAX_UPLOAD_BYTES, size_in_words

if TYPE_CHECKING:
    from ess_core.data.base import Data
    from ess_core.data.study import Study
    from ess_core.examples.catalogue import Example

MAX_SHARED_UPLOAD_BYTES = 200 * 10**6  # of one browser, on a server that many share


class Loaded(NamedTuple):
    """A study, an analysis of it, and the dataset that they give or else the reason that there is none."""

    study: Study
    analysis: Analysis
    dataset: Data | None
    error: str = ""
    example: Example | None = None
    overruled: Mapping[str, Any] = {}  # as in the Draft, for when the user comes back to these data
    answers: tuple[Answer, ...] = ()  # if the error is a question

    @classmethod
    def cut(
        cls, study: Study, analysis: Analysis, progress: ReportProgress, example: Example | None = None
    ) -> Loaded:
        """Clean the study's data as the analysis asks."""
        try:
            if not analysis.responses:
                raise InputError("These files hold no phenotypes. Add a file that does.")
            dataset = study.dataset(analysis.responses[0], analysis.data_options, progress)
        except InputError as error:
            return cls(study, analysis, None, str(error), example, answers=error.answers)
        return cls(study, analysis, dataset, "", example)

    @classmethod
    def wrapping(cls, dataset: Data, analysis: Analysis, example: Example | None = None) -> Loaded:
        """Make a study of data that come without their files. They bring their responses and options."""
        study = WrappedDataset(dataset) if isinstance(dataset, Dataset) else HeldSummaries(dataset)
        own = Analysis(responses=dataset.response_names, options=study.options)
        return cls(study, analysis.of_data_of(own), dataset, "", example)


def read_files(
    files: Sequence[InputFile],
    response: str | None,
    progress: ReportProgress,
    previous: Study | None = None,
    wanted: Analysis | None = None,
) -> Loaded:
    """Read files for the `wanted` analysis, with those of its responses that they hold, or else `response`.

    Files that are unchanged in the `previous` study are not parsed again.
    """
    from ess_app.session.responses import study_with_responses
    from ess_core.data.loading import read_study

    wanted = wanted or Analysis()
    if response is None:
        study = read_study(files, progress=progress, previous=previous)
        kept = tuple(name for name in wanted.responses if name in study.responses)
        names = kept or tuple(filter(None, [study.default_response]))
    else:
        study, names = study_with_responses(files, response, progress, previous)
    return Loaded.cut(study, wanted.edited(responses=names), progress)


class Superseded(Exception):
    """Ends a load that a later one has replaced."""


class DataState(GeneState):
    """What is chosen and loaded.

    The `draft` is the only record of what has been chosen, and `dataset` follows it.

    Files that cannot be read leave all as it was. Files that give no usable response are kept, with
    `dataset` None, so that the user can mend the choice. Either way `data_error` says why.
    """

    study: Study | None = watched(doc="The user's files as read, or the example as a study.")
    example: Example | None = watched(doc="The built-in example in use, if any.")
    draft: Draft = watched(doc="The analysis of the next run, as the form holds it.")
    dataset: Data | None = watched(doc="What the next run will use.")
    loading: tuple[float, str] | None = watched(doc="While loading: the share done, and of what.")
    data_error: str = watched("")
    answers: tuple[Answer, ...] = watched((), doc="The ways to settle `data_error`, if it is a question.")
    refused: tuple[InputFile, ...] = watched((), doc="The files that last failed to load, for another try.")

    def __init__(self, *, local_files: bool = True, **params: Any) -> None:
        super().__init__(draft=Draft(), **params)
        self.local_files = local_files  # whether this browser may name paths on the server
        self.own: Loaded | None = None  # the user's data, kept even while an example is in use
        self._in_use: Loaded | None = None
        self._priors: dict[str, Prior] = {}  # as each example was left, and under "" the user's own data
        self._is_replacing = False  # whether the files last given were to be another study
        self._load: tuple[Task[Any], Callable[[Any], object], tuple[InputFile, ...]] | None = None
        self._progress = (0.0, "")

    @property
    def analysis(self) -> Analysis:
        return self.draft.analysis

    @property
    def response(self) -> str | None:
        return next(iter(self.analysis.responses), None)

    @property
    def options(self) -> Options:
        return self.analysis.data_options

    @property
    def upload_limit(self) -> int:
        return MAX_UPLOAD_BYTES if self.local_files else MAX_SHARED_UPLOAD_BYTES

    def refuse_data(self, reason: str) -> None:
        self.param.update(data_error=reason, answers=())

    def answer(self, answer: Answer) -> None:
        """Settle the open question, by changing the options or by reading one file in another way."""
        if answer.file is None:
            self._redraft(self.draft.answered(**answer.changes))
            return
        files = self.refused or (self.study.inputs if self.study else ())
        self.change_files([replace(f, **answer.changes) if f.label == answer.file else f for f in files])

    def edit(self, **changes: Any) -> None:
        """Change any choices of the analysis. A bad value is held, with its reason, in the draft."""
        self._redraft(self.draft.edited(**changes))

    def load_files(self, files: Sequence[InputFile], response: str | None = None) -> None:
        """Use these files as another study, to which no option of the last one applies."""
        self._read(files, response, is_replacing=True)

    def change_files(self, files: Sequence[InputFile]) -> None:
        """Use these files as the same study, with its options. Unchanged ones are not parsed again."""
        is_own = self.example is None and self.study is not None and bool(self.study.inputs)
        self._read(files, None, is_replacing=not is_own or (bool(self.refused) and self._is_replacing))

    def add_files(self, files: Sequence[InputFile]) -> None:
        """Load these beside the user's other files. One of the same name is replaced."""
        if not self._allows(files) or not (files := self.take_genes(files)):
            return
        loaded = self.study.inputs if self.study is not None and self.example is None else []
        if {PurePath(f.name).stem for f in self.refused} & {PurePath(f.name).stem for f in files}:
            loaded = list(self.refused)  # such as a .bed that came before its .bim and .fam
        names = {file.name for file in files}
        self.change_files([*(file for file in loaded if file.name not in names), *files])

    def choose_response(self, response: str) -> None:
        """Make this the first response. If it is among the others, it changes places with the first."""
        others = (self.response if name == response else name for name in self.analysis.responses[1:])
        of_the_last = {} if response == self.response else {"family": None, "case": None}
        self.edit(responses=(response, *others), **of_the_last)

    def use_dataset(self, dataset: Data, example: Example | None = None) -> None:
        """Use data that need no loading."""
        self.use(Loaded.wrapping(dataset, self.analysis, example))

    def use_example(self, example: Example) -> None:
        self.use_dataset(example.dataset(), example)

    def use(self, data: Loaded) -> None:
        """Go over to these data, with their responses and options, and the prior that they were left with."""
        analysis = replace(self.analysis.of_data_of(data.analysis), prior=self._prior_for(data.example))
        if (model := _model_of(data.example)) != _model_of(self.example):
            analysis = analysis.edited(model=model)
        rejected = {
            name: entry
            for name, entry in self.draft.rejected.items()
            if not is_about_data(name) and (data.example is self.example or not is_in("prior", name))
        }
        self._show(data, draft=Draft(analysis, rejected, dict(data.overruled)))

    def recut(self) -> None:
        """Make the dataset anew from the study in use, as the draft now asks."""
        study, analysis, example = self.study, self.analysis, self.example
        if study is not None:
            self._begin(
                lambda progress: Loaded.cut(study, analysis, progress, example),
                lambda data: self._show(data._replace(overruled=self.draft.overruled)),
            )

    def poll(self) -> None:
        """Catch up with the loading threads."""
        super().poll()
        if self._load is None:
            return
        task, finish, files = self._load
        if not task.future.done():
            self.loading = self._progress
            return
        self._load, error = None, task.future.exception()
        if error is None:
            self.loading = None
            finish(task.future.result())
        else:
            answers = error.answers if isinstance(error, InputError) else ()
            self.param.update(loading=None, data_error=explain(error), answers=answers, refused=files)

    def _redraft(self, draft: Draft) -> None:
        before, self.draft = self.analysis, draft
        if not draft.analysis.has_data_of(before):
            self.recut()

    def _show(self, data: Loaded, **others: Any) -> None:
        self._load, self._in_use = None, data
        if data.example is None:
            self.own = data
        shown = {"study": data.study, "dataset": data.dataset, "example": data.example}
        self.param.update(
            **shown, **others, data_error=data.error, answers=data.answers, loading=None, refused=()
        )

    def _prior_for(self, example: Example | None) -> Prior:
        """Put the present prior by, and return that of this example, or for None that of the user's data."""
        left, prior = self.example, self.analysis.prior
        if self.study is not None:
            self._priors[left.key if left else ""] = prior
        if example is not None:
            return self._priors.get(example.key, example.prior)
        # The page opens on an example, so a prior that was typed there is meant for the first files.
        return self._priors.get("", Prior() if left and prior == left.prior else prior)

    def _read(self, files: Sequence[InputFile], response: str | None, *, is_replacing: bool) -> None:
        if not self._allows(files):
            return
        previous, data = self.own.study if self.own else None, self.take_genes(files)
        is_akin = previous is not None and bool({f.name for f in previous.inputs} & {f.name for f in data})
        stale = self.annotation if previous is not None and not is_akin else None
        responses = self.own.analysis.responses if self.own and is_akin else ()
        wanted = Analysis(responses=responses) if is_replacing else self.analysis

        def finish(loaded: Loaded) -> None:
            self.use(loaded._replace(overruled={} if is_replacing else self.draft.overruled))
            if stale is not None and self.annotation is stale:  # Genes do not outlive their data.
                self.annotation = None

        if data or not files:
            self._is_replacing = is_replacing
            self._begin(
                lambda progress: read_files(data, response, progress, previous, wanted), finish, tuple(data)
            )

    def _begin(
        self,
        work: Callable[[ReportProgress], Any],
        finish: Callable[[Any], object],
        files: tuple[InputFile, ...] = (),
    ) -> None:
        def report(share: float, message: str) -> None:
            if self._load is None or self._load[0] is not task:
                raise Superseded
            self._progress = (share, message)

        task: Task[Any] = Task(lambda: work(report))
        self._load, self._progress = (task, finish, files), (0.0, "Loading")
        self.param.update(loading=self._progress, data_error="", answers=())
        task.start()

    def _allows(self, files: Sequence[InputFile]) -> bool:
        """A shared server takes smaller uploads, and no paths but those that it was started with."""
        if self.local_files:
            return True
        given = {file.name for file in self.own.study.inputs if file.content is None} if self.own else set()
        if any(file.content is None and file.name not in given for file in files):
            self.refuse_data("This server is shared, so it does not open files by their path. Upload them.")
        elif sum(len(file.content or b"") for file in files) > self.upload_limit:
            self.refuse_data(
                f"This server is shared, so it takes {size_in_words(self.upload_limit)} at most."
            )
        else:
            return True
        return False


def _model_of(example: Example | None) -> str:
    """The paper's examples are plain, and that must not carry on to the data that follow them."""
    return DEFAULTS["model"] if example is None else example.model
