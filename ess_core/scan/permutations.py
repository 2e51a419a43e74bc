"""How high an inclusion probability gets by chance, from runs on the response with its samples shuffled."""

import fnmatch
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ess_core.data.dataset import Dataset
from ess_core.model.likelihoods.logistic import LogisticLikelihood
from ess_core.model.spectrum import most_likely_share
from ess_core.model.target import Target
from ess_core.results.export import SUMMARY, output
from ess_core.results.result import Result, posterior_of
from ess_core.scan.code_version import CODE_VERSION
from ess_core.scan.fingerprint import dataset_digest
from ess_core.scan.folder import PERMUTATION_JOURNAL, PERMUTATIONS
from ess_core.scan.journal import OutcomeJournal
from ess_core.scan.outcome import Outcome
from ess_core.scan.plan import ScanPlan, Workers
from ess_core.scan.progress import ScanProgress
from ess_core.scan.tables import trait_table
from ess_core.scan.work import Supervisor, Work
from ess_core.scan.workers.dispatch import dispatch, typical_problem
from ess_core.support.arrays import Floats
from ess_core.support.errors import InputError
from ess_core.support.output.folder import OutputFolder
from ess_core.support.spreadsheet import to_csv

LEVEL_PERCENT = 5
_STALE = "The permutations in the folder were run by another version of ESS Explorer, so they are run again."


@dataclass(frozen=True)
class PermutationWork(Work):
    """Runs on shuffles of what the covariates leave of the response, as Freedman and Lane (1983) make them.

    Several responses are shuffled together, so that they keep their correlations. Relatives are not
    exchangeable, so with kinship the residuals are whitened for the likeliest h, shuffled, and made alike
    again, as Abney (2015) does.
    """

    original: Dataset

    def dataset(self, name: str) -> Dataset:
        original, target = self.original, Target.of(self.original)
        # The sampler's streams are spawned from the same seed, which makes them independent of this one.
        rng = np.random.default_rng(self.plan.seed_for(name))
        if isinstance(target.likelihood, LogisticLikelihood):
            return replace(original, response=_dealt_again(target.likelihood, rng))
        regression = target.at(most_likely_share(target)).samples
        assert regression is not None
        order = rng.permutation(original.n)
        shuffled = {}
        for label, response in original.responses.items():
            explained = regression.basis @ (regression.basis.T @ (response - response.mean()))
            shuffled[label] = explained + regression.shuffled(response - explained, order)
        return original.with_responses(shuffled)


def _dealt_again(likelihood: LogisticLikelihood, rng: np.random.Generator) -> Floats:
    """Draw as many cases as there were, by the chances that the covariates give. With none, it shuffles."""
    while True:
        cases = rng.random(len(likelihood.outcome)) < likelihood.null_chances
        if cases.sum() == likelihood.outcome.sum():
            return cases.astype(float)


@dataclass(frozen=True)
class PermutationTest:
    """The outcome of the shuffles.

    With no effect anywhere, some predictor passes `threshold` with a chance of at most `level`.
    """

    inclusion: pd.Series  # of the real response
    runs: pd.DataFrame  # a row per permutation, as for the traits of a scan

    @property
    def level(self) -> float:
        """Too few permutations cannot reach the usual one."""
        return max(LEVEL_PERCENT / 100, 1 / (len(self.runs) + 1))

    @property
    def threshold(self) -> float:
        # The real response is one more draw from the same distribution, hence the + 1.
        allowed_above = max(1, (len(self.runs) + 1) * LEVEL_PERCENT // 100)
        return float(np.sort(self.runs["top_pip"])[-allowed_above])

    @property
    def passing(self) -> pd.Series:
        return self.inclusion[self.inclusion > self.threshold].sort_values(ascending=False, kind="stable")

    @property
    def p_value(self) -> float:
        """The p-value of the highest inclusion probability."""
        return (1 + int((self.runs["top_pip"] >= self.inclusion.max()).sum())) / (1 + len(self.runs))

    def to_json(self) -> dict[str, Any]:
        return {
            "count": len(self.runs),
            "converged": int((self.runs["verdict"] == "converged").sum()),
            "level": self.level,
            "threshold": self.threshold,
            "p_value": self.p_value,
            "passing": self.passing.index.tolist(),
        }


def permute(
    result: Result, count: int, folder: OutputFolder, workers: Workers, show: Callable[[ScanProgress], object]
) -> PermutationTest:
    """Run the shuffles that the folder lacks, and add their table and threshold to the run's results.

    Each is kept in a journal that only this very analysis, by this very code, would look for.
    """
    # Every shuffle is searched under the run's own model, so that they are exchangeable with it.
    searched = replace(posterior_of(result).regression.dataset, chosen=None, genome=None)
    work = PermutationWork(ScanPlan(result.prior, replace(result.settings, model="plain")), searched)
    digest = dataset_digest(searched, [CODE_VERSION, work.plan.to_json()])
    journal = OutcomeJournal(folder.path / PERMUTATION_JOURNAL.format(digest))
    names = [str(number + 1) for number in range(count)]
    journal.catch_up()
    others = [
        name
        for name in fnmatch.filter(folder.files(), PERMUTATION_JOURNAL.format("*"))
        if name != journal.path.name
    ]
    waiting = [name for name in names if not journal.is_finished(name)]
    notes = (_STALE,) if others and not journal.outcomes else ()
    progress = ScanProgress(count, count - len(waiting), show, notes)

    def receive(outcome: Outcome) -> None:
        if outcome.failed:  # leaving one out could bias the threshold
            raise InputError(f"Permutation {outcome.name} failed. {outcome.reason}", "permutations")
        journal.append(outcome)
        progress.count_one()

    supervisor = Supervisor(receive, progress.report, lambda: False)
    dispatch(work, waiting, supervisor, workers, typical_problem(work, names), journal.path)
    runs = trait_table([journal.outcomes[name] for name in names]).rename_axis("permutation")
    test = PermutationTest(result.inclusion, runs)
    summary = json.loads(output(result, SUMMARY)) | {"permutations": test.to_json()}
    files = {SUMMARY: json.dumps(summary, indent=2).encode() + b"\n", PERMUTATIONS: to_csv(runs)}
    folder.update(files, remove=others)
    return test
