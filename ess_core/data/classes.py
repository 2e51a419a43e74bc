"""Make a response with two values into cases and controls."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ess_core.data.base import Classes
from ess_core.data.dataset import Dataset
from ess_core.data.options import Family, Options, Provenance
from ess_core.data.scaling import varies
from ess_core.support.arrays import Floats
from ess_core.support.errors import Answer, InputError
from ess_core.support.wording import listed, shorten, some

_CASE_WORD = re.compile(
    r"y(es)?|t(rue)?|cases?|affected|diseased?|sick|ill|pos(itive)?|\+|present|dead|died|r(esistant)?"
    r"|infected|tumou?r|cancer|malignant|patient|responder|high"
)
_CONTROL_WORD = re.compile(
    r"no?|f(alse)?|controls?|ctrl|healthy|normal|neg(ative)?|-|absent|alive|s(usceptible)?|benign|none|low"
    r"|(un|non|no |not ).*"
)


def has_two_labels(groups: pd.Categorical) -> bool:
    """Say whether a column of text could be a binary response."""
    return len(groups.categories) <= 8 and len({_folded(label) for label in groups.categories}) == 2


def coded_labels(name: str, groups: pd.Categorical, case: str | None) -> tuple[Floats, Classes]:
    """Return 1 for the cases and 0 for the controls. No label is missing, and capitals do not count."""
    labels = pd.Series(groups).astype(str)
    kinds, _ = pd.factorize(labels.map(_folded), sort=True)
    spelled = [str(its.mode()[0]) for _, its in labels.groupby(kinds)]
    if len(spelled) == 1:
        raise InputError(
            f"The response {name} is constant: it is {spelled[0]} in all {len(labels):,} samples.", "response"
        )
    if len(spelled) > 2:
        raise InputError(
            f"The response {name} is text with {len(spelled):,} values ({some(spelled, 3)}); it must be "
            "numbers, or have two values. Keep the rows of two (--where), or say that a word means missing "
            "(--missing).",
            "response",
        )
    if case is None:
        leaning = [
            bool(_CASE_WORD.fullmatch(word)) - bool(_CONTROL_WORD.fullmatch(word))
            for word in map(_folded, spelled)
        ]
        chosen = max((0, 1), key=lambda kind: (leaning[kind], -np.count_nonzero(kinds == kind), kind))
    else:
        chosen = _named(name, case, spelled)
    return (kinds == chosen).astype(float), Classes(spelled[1 - chosen], spelled[chosen])


def is_two_valued(values: Floats) -> bool:
    """Say whether there are just two values, but for rounding."""
    low, high = values.min(keepdims=True), values.max(keepdims=True)
    return not (varies(low, values) & varies(values, high)).any()


def as_binary(dataset: Dataset, case: str | None = None) -> Dataset:
    """Return the data with classes. Of two numbers the larger marks the cases, unless `case` says not."""
    name, values = dataset.response_name, dataset.response
    if dataset.q > 1:
        raise joint_refusal([each for each, its in dataset.responses.items() if is_two_valued(its)] or [name])
    if not is_two_valued(values):
        raise InputError(
            f"{shorten(name)} has {len(np.unique(values)):,} values, and a binary response needs two. "
            "Averaging repeats or copies of a sample can make more.",
            "family",
        )
    labels = dataset.classes or [f"{value:z.15g}" for value in (values.min(), values.max())]
    chosen = 1 if case is None else _named(name, case, labels)
    is_case = (values > values.min() / 2 + values.max() / 2) == chosen
    return replace(
        dataset, response=is_case.astype(float), classes=Classes(labels[1 - chosen], labels[chosen])
    )


def in_family(dataset: Dataset, options: Options, labelled: dict[str, Classes]) -> Dataset:
    """Give the data the family that the options or the labels of its responses call for.

    Two numbers, of which nothing is said, are left to the choice of the model.
    """
    if options.family == "normal":
        notes = (f"{name} counts as 1 if it is {its.case}, and else as 0." for name, its in labelled.items())
        return replace(dataset, classes=None, notes=(*dataset.notes, *notes))
    if options.family is None and options.case is None and not labelled:
        return dataset
    if options.transform not in (None, "none"):
        raise InputError("A binary response cannot be transformed.", "transform")
    return as_binary(replace(dataset, classes=labelled.get(dataset.response_name)), options.case)


def with_family(dataset: Dataset, family: Family | None, case: object) -> Dataset:
    """Do the same for data that are already cleaned, and record the choice."""
    if family is None and case is None:
        return dataset
    origin = dataset.provenance or Provenance((), dataset.response_name, Options())
    options = replace(origin.options, family=family, case=case).joined_by(dataset.more_responses)  # type: ignore[arg-type]
    labelled = {dataset.response_name: dataset.classes} if dataset.classes else {}
    return replace(in_family(dataset, options, labelled), provenance=replace(origin, options=options))


def joint_refusal(names: Sequence[str]) -> InputError:
    """Say why binary responses cannot be analysed jointly."""
    return InputError(
        f"A binary response, such as {listed(names)}, cannot be analysed jointly with others: the logistic "
        "model has no noise for responses to share. Run each alone, or scan them.",
        "response",
        [Answer("Fit them all with the normal model", {"family": "normal"})],
    )


def about_classes(dataset: Dataset) -> str:
    """Say which samples are the cases, in a sentence."""
    assert dataset.classes is not None
    (control, case), cases = map(shorten, dataset.classes), int(dataset.response.sum())
    return (
        f"The cases are the {cases:,} samples in which {shorten(dataset.response_name)} is {case}, "
        f"and the controls the {dataset.n - cases:,} in which it is {control}."
    )


def _folded(label: object) -> str:
    return str(label).strip().casefold()


def _named(name: str, case: str, labels: Sequence[str]) -> int:
    """Return the place of the label that the user means. True is 1, and 1.0 is too."""

    def meaning(label: str) -> float | str:
        word = {"true": "1", "false": "0"}.get(_folded(label), _folded(label))
        try:
            return float(word)
        except ValueError:
            return word

    for place, label in enumerate(labels):
        if meaning(label) == meaning(case):
            return place
    raise InputError(f"{shorten(name)} is {listed(labels, 'or')}, and never {shorten(case)}.", "case")
