"""A Dataset in words and tables."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from ess_app.text.formats import number
from ess_app.text.markup import Html, join, markup, short_label, table
from ess_core.data.account import A_LABEL
from ess_core.data.classes import about_classes
from ess_core.data.dataset import Dataset
from ess_core.data.files import FileReport
from ess_core.data.marker_map import UNPLACED
from ess_core.support.wording import count, shorten, some

PREVIEW_SAMPLES, PREVIEW_PREDICTORS, PREVIEW_COVARIATES = 6, 8, 3
NAMES_SHOWN, NAMES_ON_REQUEST = 6, 500
FALSE_ALARMS = 0.001  # the share of Gaussian responses that get the warning of an outlier

_MATCHED = {"id": "matched by ID", "position": "matched by position, not by ID", "one table": ""}
_TILES = '<div style="display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 12px">'
_TILE = (
    '<div style="padding: 8px 14px; border: 1px solid var(--rule); border-radius: 10px">'
    '<b style="font-size: 22px">{}</b> {}<p class="hint">{}</p></div>'
)


def tiles(dataset: Dataset) -> Html:
    account, covariates = dataset.account, list(dataset.covariates.columns)
    samples = [_MATCHED[account.matched_by], _left_out(account.lost_samples)]
    shown = [
        _tile(dataset.n, "sample", "; ".join(filter(None, samples))),
        _tile(dataset.p, "predictor", _left_out(account.left_out)),
        _tile(len(covariates), "covariate", some(covariates, 3) or "none chosen"),
        _map_tile(dataset),
    ]
    return markup(_TILES + "{}</div>", join(shown))


def cleaning(dataset: Dataset, files: Sequence[FileReport]) -> Html:
    """What was left out, and the notes that are not shown beside a file."""
    groups = (("sample", dataset.account.lost_samples), ("column", dataset.account.left_out))
    rows = [
        (
            _unbroken(count(len(names), noun)),
            _unbroken(reason[:1].upper() + shorten(reason[1:], 50)),
            _names(names),
        )
        for noun, reasons in groups
        for reason, names in reasons.items()
    ]
    shown = {*dataset.account.sentences(), *(note for report in files for note in report.labelled_notes)}
    notes = [markup('<p style="margin: 6px 0 0">{}</p>', note) for note in dataset.notes if note not in shown]
    return join([table(["Left out", "Why", "Which"], rows) if rows else "", *notes])


def preview(dataset: Dataset) -> Html:
    rows, predictors = slice(PREVIEW_SAMPLES), dataset.predictors
    alleles = dataset.account.counted_alleles
    columns = [(name, "response", values[rows]) for name, values in dataset.responses.items()]
    for name in dataset.covariates.columns[:PREVIEW_COVARIATES]:
        columns.append((name, "covariate", dataset.covariates[name].to_numpy()[rows]))
    for j in range(min(dataset.p, PREVIEW_PREDICTORS)):
        values = predictors.values([j])[rows, 0]
        values[np.abs(values) < 1e-6 * predictors.length[j]] = 0  # storage leaves a trace where 0 was
        counted = f"copies of {shorten(alleles[j], 8)}" if alleles is not None and alleles[j] else "predictor"
        columns.append((predictors.names[j], counted, values))
    title = '<b title="{}" style="color: var(--mui-palette-text-primary)">{}</b><br>{}'
    header = ["Sample", *(markup(title, name, shorten(name, 16), kind) for name, kind, _ in columns)]
    body = [
        [_unbroken(short_label(sample)), *(number(values[row], 4) for _, _, values in columns)]
        for row, sample in enumerate(dataset.sample_ids[rows])
    ]
    return table(header, body, numeric=range(1, len(header)))


def spread(dataset: Dataset) -> str:
    if dataset.classes is not None:
        return about_classes(dataset)
    low, middle, high = map(number, np.quantile(dataset.response, [0, 0.5, 1]))
    return f"From {low} to {high}, with a median of {middle}."


def outlier(dataset: Dataset) -> str:
    """A warning, if one sample lies so far out that it suits a Gaussian model badly."""
    y = dataset.response / np.abs(dataset.response).max()
    distance = np.abs(y - y.mean()) / y.std()
    if distance.max() < -NormalDist().inv_cdf(FALSE_ALARMS / dataset.n / 2) or len(np.unique(y)) == 2:
        return ""
    return (
        f"Sample {short_label(dataset.sample_ids[int(distance.argmax())])} lies {distance.max():.1f} "
        "standard deviations from the mean, and may sway the result. A transform would lessen that."
    )


def _tile(amount: int, noun: str, hint: str) -> Html:
    return markup(_TILE, *count(amount, noun).split(" ", 1), hint)


def _map_tile(dataset: Dataset) -> Html:
    if dataset.marker_map is None:
        return markup(_TILE, "No", "marker map", "plots follow the order of the columns")
    sizes = dataset.marker_map["chromosome"].value_counts()
    unplaced = int(sizes.get(UNPLACED, 0))
    hint = f"{count(unplaced, 'predictor')} not on the map" if unplaced else "every predictor is on the map"
    return _tile(int((sizes > 0).sum()) - bool(unplaced), "chromosome", hint)


def _left_out(reasons: dict[str, tuple[str, ...]]) -> str:
    total = sum(len(names) for reason, names in reasons.items() if reason != A_LABEL)
    return f"{total:,} left out" if total else "none left out"


def _unbroken(text: str) -> Html:
    return markup('<span style="white-space: nowrap">{}</span>', text)


def _names(names: tuple[str, ...]) -> Html:
    if len(names) <= NAMES_SHOWN:
        return join([some(names, NAMES_SHOWN)])
    folded = '<details><summary style="cursor: pointer">{}</summary>{}</details>'
    return markup(folded, some(names, NAMES_SHOWN), some(names[NAMES_SHOWN:], NAMES_ON_REQUEST))
