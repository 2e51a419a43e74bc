"""The half of a browser's state that says which data are in use, and loads them off the event loop."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from ess_app.session.background import Task, explain
from ess_app.session.gene_state import GeneState
from ess_app.session.watched import watched
from ess_core.data.files import InputFile, ReportProgress
from ess_core.data.options import Options
from ess_core.data.wrapped import WrappedDataset
from ess_core.support.errors import InputError
from ess_core.support.limits import MAX_UPLOAD_BYTES, size_in_words

if TYPE_CHECKING:
    from ess_core.data.dataset import Dataset
    from ess_core.data.study import Study
    from ess_core.examples.catalogue import Example

MAX_SHARED_UPLOAD_BYTES = 200 * 10**6  # of one browser, on a server that many share


class Loaded(NamedTuple):
    """A study, and the dataset cut from it or else the reason that there is none."""

    study: Study
    response: str | None
    options: Options
    dataset: Dataset | None
    error: str = ""

    @classmethod
    def cut(cls, study: Study, response: str | None, options: Options, progress: ReportProgress) -> Loaded:
        if response is None:
            return cls(study, None, options, None, "These files hold no phenotypes. Add a file that does.")
        try:
            return cls(study, response, options, study.dataset(response, options, progress))
        except InputError as error:
            return cls(study, response, options, None, str(error))

    @classmethod
    def wrapping(cls, dataset: Dataset) -> Loaded:
        """For data that come without their files."""
        study = WrappedDataset(dataset)
        return cls(study, dataset.response_name, study.options, dataset)


def read_files(
    files: Sequence[InputFile], response: str | None, progress: ReportProgress, before: Loaded | None = None
) -> Loaded:
    """If any of the files was loaded `before`, the response and options chosen then are kept."""
    from ess_app.session.responses import study_with_responses
    from ess_core.data.loading import read_study

    if before is not None and not {file.name for file in before.study.inputs} & {file.name for file in files}:
        before = None
    previous, options = (before.study, before.options) if before else (None, Options())
    if response is None:
        study = read_study(files, progress=progress, previous=previous)
        chosen = (before.response, *options.more_responses) if before else ()
        response, *others = [name for name in chosen if name in study.responses] or [study.default_response]
    else:
        study, names = study_with_responses(files, response, progress, previous)
        response, others = names[0], [*names[1:]]
    return Loaded.cut(study, response, options.joined_by(filter(None, others)), progress)


class Superseded(Exception):
    """Ends a load that a later one has replaced."""


class DataState(GeneState):
    """Files that cannot be read leave all as it was. Files that give no usable response are kept, with
    `dataset` None, so that the user can mend the choice. Either way `data_error` says why.
    """

    study: Study | None = watched(doc="The user's files as read, or the example as a study.")
    example: Example | None = watched(doc="The built-in example in use, if any.")
    response: str | None = watched()
    options: Options = watched(Options())
    dataset: Dataset | None = watched(doc="What the next run will use.")
    loading: tuple[float, str] | None = watched(doc="While loading: the share done, and of what.")
    data_error: str = watched("")
    refused: tuple[InputFile, ...] = watched((), doc="The files that last failed to load, for another try.")

    def __init__(self, *, local_files: bool = True, **params: Any) -> None:
        super().__init__(**params)
        self.local_files = local_files  # whether this browser may name paths on the server
        self.own: Loaded | None = None  # the user's data, kept even while an example is in use
        self._load: tuple[Task[Any], Callable[[Any], object], tuple[InputFile, ...]] | None = None
        self._progress = (0.0, "")

    @property
    def upload_limit(self) -> int:
        return MAX_UPLOAD_BYTES if self.local_files else MAX_SHARED_UPLOAD_BYTES

    def refuse_data(self, reason: str) -> None:
        self.data_error = reason

    def load_files(self, files: Sequence[InputFile], response: str | None = None) -> None:
        """Use these files in place of those loaded. Unchanged ones are not parsed again."""
        if not self._allows(files):
            return
        before, data = self.own, self.take_genes(files)
        is_other_study = before is not None and not {f.name for f in before.study.inputs} & {
            f.name for f in data
        }
        stale = self.annotation if is_other_study else None

        def finish(loaded: Loaded) -> None:
            self.use(loaded)
            if stale is not None and self.annotation is stale:  # Genes do not outlive their data.
                self.annotation = None

        if data or not files:
            self._begin(lambda progress: read_files(data, response, progress, before), finish, tuple(data))

    def add_files(self, files: Sequence[InputFile]) -> None:
        """Load these beside the user's other files. One of the same name is replaced."""
        if not self._allows(files) or not (files := self.take_genes(files)):
            return
        loaded = self.study.inputs if self.study is not None and self.example is None else []
        if {PurePath(f.name).stem for f in self.refused} & {PurePath(f.name).stem for f in files}:
            loaded = list(self.refused)  # such as a .bed that came before its .bim and .fam
        names = {file.name for file in files}
        self.load_files([*(file for file in loaded if file.name not in names), *files])

    def choose_response(self, response: str, *others: str) -> None:
        """Any others are analysed jointly with it."""
        self._recut(response, self.options.joined_by(name for name in others if name != response))

    def set_options(self, options: Options) -> None:
        self._recut(self.response, options)

    def use_dataset(self, dataset: Dataset, example: Example | None = None) -> None:
        """Use data that need no loading."""
        self.use(Loaded.wrapping(dataset), example)

    def use_example(self, example: Example) -> None:
        self.use_dataset(example.dataset(), example)

    def use(self, data: Loaded, example: Example | None = None) -> None:
        self._load = None
        if example is None:
            self.own = data
        self.param.update(
            study=data.study,
            response=data.response,
            options=data.options,
            dataset=data.dataset,
            data_error=data.error,
            example=example,
            loading=None,
            refused=(),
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
            self.param.update(loading=None, data_error=explain(error), refused=files)

    def _recut(self, response: str | None, options: Options) -> None:
        study, example = self.study, self.example
        if study is not None:
            self._begin(
                lambda progress: Loaded.cut(study, response, options, progress),
                lambda data: self.use(data, example),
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
        self.param.update(loading=self._progress, data_error="")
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
