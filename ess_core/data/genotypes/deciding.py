"""The ways to settle a table's genotypes. A reader picks one, by what its format already says."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ess_core.data.files import NO_GENOTYPES, split_codes
from ess_core.data.genotypes.calls import Code, calls_by_dose
from ess_core.data.genotypes.coding import Coded, apply_code
from ess_core.data.genotypes.letters import FEWEST_COLUMNS, Setting, bases, letter_code, usual_ploidy
from ess_core.data.genotypes.numeric import paired_code, without_no_calls
from ess_core.data.genotypes.survey import Survey
from ess_core.support.errors import InputError
from ess_core.support.wording import some

Decide = Callable[[Survey], Coded | None]


def by_code(code: Code) -> Decide:
    return lambda survey: apply_code(survey, code)


def in_bases(survey: Survey) -> Coded | None:
    """Code a format whose rows are all markers. GAPIT's HapMap files may hold doses instead of bases."""
    if not len(survey.worded.variables):
        return None
    return apply_code(survey, replace(bases(usual_ploidy(survey.counts)), is_certain=True))


def in_any_table(survey: Survey) -> Coded | None:
    """Code the markers among phenotypes or covariates, which count as such only if they are in letters."""
    return _lettered(survey, "any")


def in_predictors(survey: Survey) -> Coded | None:
    """Doses stay as they are, but for their no-calls. Calls in any other code become doses."""
    if code := paired_code(survey):
        return apply_code(survey, code)
    if doses := without_no_calls(survey):
        table, settled = doses
        coded = in_any_table(Survey(table, survey.worded, np.setdiff1d(survey.candidates, settled)))
        if coded is None:
            return Coded(table, settled, spoilt=settled[:0])
        return Coded(replace(coded.table, ploidy=None), np.union1d(settled, coded.markers), coded.spoilt)
    return _lettered(survey, "predictors")


def _lettered(survey: Survey, setting: Setting) -> Coded | None:
    has_words = np.isin(survey.candidates, survey.worded.variables)
    if has_words.sum() < FEWEST_COLUMNS:
        return None
    if not survey.are_most(int(has_words.mean() * len(survey.sampled))):
        # The few columns of letters could all be missed by a sample of the whole table.
        survey, setting = replace(survey, candidates=survey.candidates[has_words]), "any"
    code = letter_code(survey, setting)
    return None if code is None else apply_code(survey, code)


def as_listed(codes: str, is_certain: bool = False) -> Decide | None:
    """Code markers by the user's own list of the codes for 0, 1, 2 and more copies."""
    if codes == NO_GENOTYPES:
        return None
    words = split_codes(codes)
    founders = ("the other allele", f"the allele of {words[-1]}")
    code = Code.listing(calls_by_dose(words, founders), founders, is_certain=is_certain, is_complete=True)

    def decide(survey: Survey) -> Coded:
        coded = apply_code(survey, code)
        if not len(coded.markers) or not any(map(code.read, survey.counts.columns)):
            raise InputError(
                f"No column of {survey.table.source} is written in the genotype codes {some(words, 13)}. "
                f"It has {some(list(survey.counts.columns), 8) or 'no short list of values'}.",
                "genotype_codes",
            )
        return coded

    return decide
