"""The Data tab: what was understood of the files, and the choices that turn them into a dataset."""

import panel as pn

from ess_app.text.fragments import Severity, heading, notice, under_way
from ess_app.text.markup import join, markup
from ess_app.views.context import Context
from ess_app.views.data import summary
from ess_app.views.data.choices import ChoicesCard
from ess_app.views.data.files import FilesCard
from ess_app.views.data.histogram import Histogram
from ess_app.views.data.question import AnswerButtons
from ess_app.views.data.structure import StructureCards
from ess_app.views.data.summaries import SummaryChoicesCard, VariantCards
from ess_app.views.parts import Text, card, grid, stack
from ess_core.data.dataset import Dataset
from ess_core.support.wording import count, shorten

_LARGE_SHARE_MISSING = 0.2
_MUCH_IS_MISSING = (
    "A predictor with many gaps can lose to a complete neighbour. If you can, impute the gaps first."
)


class _ResponseCard:
    def __init__(self, name: str) -> None:
        self._title, self._histogram = Text(), Histogram(name, "Samples")
        self.view = card("", "", self._title, self._histogram.view)

    def show(self, subject: str, dataset: Dataset) -> None:
        title = heading(markup("{}, <i>{}</i>", subject, dataset.response_name), summary.spread(dataset))
        self._title.show(join([title, notice(summary.outlier(dataset))]))
        self._histogram.show(dataset.response, dataset.values_of(shorten(dataset.response_name, 40)))


class DataTab(pn.viewable.Viewer):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._state = context.state
        self.files, self.choices = FilesCard(context), ChoicesCard(context)
        self._status, self._tiles = Text(css_classes=["data-status"]), Text(css_classes=["data-tiles"])
        self._cleaning, self._preview = Text(), Text(styles={"overflow-x": "auto"})
        self._gaps, self._gaps_title = Histogram("missingness", "Predictors"), Text()
        self._gaps_card = card("", "", self._gaps_title, self._gaps.view)
        self._responses = [_ResponseCard("response")]
        self._histograms = grid(self._responses[0].view, self._gaps_card, min_width=340)
        self._cleaning_card = card("Cleaning", "", self._cleaning)
        self._details = stack(
            self._histograms,
            StructureCards(context).view,
            self._cleaning_card,
            card("Preview", "The first samples and predictors, as the model will see them.", self._preview),
        )
        halves = grid(self.files.view, self.choices.view, SummaryChoicesCard(context).view, min_width=440)
        self.answers = AnswerButtons(context).view
        variants = VariantCards(context).view
        self._view = stack(self._status, self.answers, self._tiles, halves, self._details, variants)
        context.watch(self._show_status, "loading", "data_error", "refused")
        context.watch(self._show_dataset, "dataset")

    def __panel__(self) -> pn.Column:
        return self._view

    def _show_status(self) -> None:
        state = self._state
        if state.loading is not None:
            self._status.show(under_way(*state.loading))
            return
        kept = (
            " The data that were loaded before are still in use." if state.refused and state.dataset else ""
        )
        severity: Severity = "warning" if state.answers else "error"
        self._status.show(notice(state.data_error and state.data_error + kept, severity))

    def _show_dataset(self) -> None:
        data, study = self._state.dataset, self._state.study
        dataset = data if isinstance(data, Dataset) else None
        self._details.visible = dataset is not None
        self._tiles.show("" if dataset is None else summary.tiles(dataset))
        if dataset is not None:
            self._cleaning.show(summary.cleaning(dataset, study.files if study else ()))
            self._cleaning_card.visible = self._cleaning.visible
            self._preview.show(summary.preview(dataset))
            self._show_responses(dataset)
            self._show_gaps(dataset)

    def _show_responses(self, dataset: Dataset) -> None:
        cards = self._responses
        if len(cards) != dataset.q:
            cards[dataset.q :] = []
            cards += [_ResponseCard(f"response_{index + 1}") for index in range(len(cards), dataset.q)]
            self._histograms.objects = [*(each.view for each in cards), self._gaps_card]
        for index, each in enumerate(cards):
            subject = "The response" if dataset.q == 1 else f"Response {index + 1}"
            each.show(subject, dataset.alone(index))

    def _show_gaps(self, dataset: Dataset) -> None:
        share, filled = dataset.account.missing_share, dataset.account.filled_values
        self._gaps_card.visible = bool(filled)
        if filled and share is not None:
            gappy = count(int((share > 0).sum()), "predictor")
            by_mean = not dataset.account.filled_from_neighbours
            how = "with the mean" if by_mean else "from neighbouring markers"
            hint = f"{count(filled, 'value')} ({share.mean():.1%}) filled {how}, in {gappy}."
            advice = _MUCH_IS_MISSING if by_mean and share.mean() > _LARGE_SHARE_MISSING else ""
            self._gaps_title.show(join([heading("Missing values", hint), notice(advice)]))
            self._gaps.show(100 * share.astype(float), "Samples that lack the predictor, %")
