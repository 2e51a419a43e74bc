"""`ess_core.scan`: what `ess scan` does, from Python."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import fields
from pathlib import Path
from typing import Any

from ess_core.annotation.reading import read_annotation
from ess_core.data.files import GivenFile, InputFile
from ess_core.data.kinship_input.given import choice_or_source
from ess_core.data.loading import listed_files, read_study
from ess_core.data.options import Options
from ess_core.data.table import Table
from ess_core.model.priors.prior import Prior, given_prior
from ess_core.sampling.settings import Settings
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.results import ScanResults
from ess_core.scan.scan import run_scan
from ess_core.support.errors import InputError, answers_as_keywords
from ess_core.support.keywords import from_keywords
from ess_core.support.wording import count, suggestion


@answers_as_keywords()
def scan(
    files: Iterable[GivenFile],
    traits: str | Sequence[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    genes: GivenFile | None = None,
    prior: Prior | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    max_sweeps: int = ScanPlan.max_sweeps,
    time_limit: float | None = ScanPlan.time_limit,
    overwrite: bool = False,
    **choices: Any,
) -> ScanResults:
    """Analyse many traits over one set of predictors, each until it is precise.

    Args:
        files: As for `read`.
        traits: Names, or ranges such as "A..B". By default, all the numeric phenotypes.
        out: A folder in which to keep the scan, so that the same call carries on where it stopped.
        genes: An annotation, for the table of genes and to tell cis from trans.
        **choices: The options of `read` and the settings of `fit`. The other arguments are the command's.

    Returns:
        The tables `traits`, `signals`, `genes` and `hotspots`, and `result(trait)` for a trait's whole run.
    """
    prior = given_prior(prior, choices)
    choice, kinship = choice_or_source(choices.pop("kinship", None))
    if isinstance(kinship, Table):
        raise InputError(
            'For a scan, kinship must be "markers", "loco", "none" or the path of a file.', "kinship"
        )
    options, settings = _options_and_settings(choices | {"kinship": choice})
    plan = ScanPlan(prior, settings, options, max_sweeps, time_limit)
    traits = [traits] if isinstance(traits, str) else traits
    wanted = None if traits is None else list(map(str, traits))
    where = Workers(workers, scheduler)
    study = read_study([*listed_files(files), *filter(None, [kinship])], wanted[0] if wanted else None)
    gene_file = None if genes is None else InputFile.of(genes)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        results = run_scan(
            study,
            folder.expanduser(),
            plan,
            traits=wanted,
            annotation=None if gene_file is None else read_annotation(gene_file),
            workers=where,
            overwrite=overwrite,
            inputs=[Path(file.name) for file in (*study.inputs, *filter(None, [gene_file]))],
        )
    if failed := [outcome for outcome in results.outcomes if outcome.failed]:
        first = f"{failed[0].name}: {failed[0].reason}"
        warnings.warn(f"{count(len(failed), 'trait')} failed. {first}", stacklevel=4)
    for doubt in () if results.placed_genes is None else results.placed_genes.warnings:
        warnings.warn(doubt, stacklevel=4)
    return results


def _options_and_settings(choices: dict[str, Any]) -> tuple[Options, Settings]:
    options, settings = ({field.name for field in fields(kind)} for kind in (Options, Settings))
    known = sorted((options | settings) - {"more_responses"})
    for name in choices.keys() - known:
        raise InputError(f"scan() has no argument {name!r}. {suggestion(name, known)}", name)
    return (
        from_keywords(Options, {name: choices[name] for name in choices.keys() & options}, "scan"),
        from_keywords(Settings, {name: choices[name] for name in choices.keys() - options}, "scan"),
    )
