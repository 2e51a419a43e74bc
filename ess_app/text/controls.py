"""The label and tooltip of each control of the sidebar, in plain words."""

import re

from ess_core.sampling.settings import MOVES, SIZE_CHANGING
from ess_core.support.errors import InputError

WORDING = {
    "data": (
        "Data set",
        "Your own files, or a simulated example. An example's true effects are known and are marked on the "
        "plots, and choosing it also sets a prior that suits it.",
    ),
    "load": (
        "Replace files",
        "Choose or drop one table, or genotypes and phenotypes together: CSV, TSV, Excel, PLINK, VCF, HapMap "
        "or R/qtl. A saved .ess run opens here too.",
    ),
    "add": (
        "Add files",
        "Add phenotypes, covariates, a marker map, more markers, genes, a kinship matrix or prior weights to "
        "the files in use.",
    ),
    "response": ("Response", "The trait or measurement that the predictors should explain."),
    "more_responses": (
        "Together with",
        "Responses to analyse jointly with it, such as the same gene in other tissues. They share one set of "
        "predictors, and the results say which responses each signal affects.",
    ),
    "kinship": (
        "Allow for relatedness",
        "For families, breeding lines and mixed populations, where a marker can stand out only because it "
        "tells relatives apart. It uses your kinship file, or else works kinship out from the markers. It "
        "costs power, so a signal that fades is unproven rather than false.",
    ),
    "size_mean": (
        "Expected effects",
        "How many predictors you expect to affect the response, before seeing the data (E in the paper). "
        "A rough guess will do. Auto is 4, or a quarter of the predictors if that is less.",
    ),
    "size_variance": (
        "Variance",
        "How unsure you are of that number (V in the paper). A larger variance lets the data overrule your "
        "guess more easily. Auto is about twice the expected number.",
    ),
    "coefficients": (
        "Prior on effect sizes",
        "The g-prior allows for correlation between predictors and is the usual choice. The independent "
        "prior shrinks each effect separately, as ridge regression does.",
    ),
    "tau": (
        "Scale of effects, τ",
        "τ says how large real effects are compared with the noise. Zellner-Siow lets the data decide and is "
        "a safe default. Exponential and hyper-g also learn τ, and favour smaller values.",
    ),
    "tau:fixed": (
        "Value",
        "The larger τ, the stronger the evidence needed to include a predictor. Auto is the number of "
        "samples under the g-prior, and 1 under the independent prior.",
    ),
    "tau:exponential": ("Mean", "The value of τ that you expect on average."),
    "tau:hyper-g": (
        "Exponent",
        "The prior is proportional to (1 + τ) to the power of minus this number, which must be above 1. "
        "A larger exponent favours smaller effects.",
    ),
    "sweeps": (
        "Sweeps",
        "How many steps of the search to keep. More sweeps give more precise probabilities. Auto runs until "
        "they are precise.",
    ),
    "burn_in": (
        "Burn-in",
        "Steps at the start that are used to find good models and tune the search, and then thrown away. "
        "Auto ends it when the search has settled.",
    ),
    "chains": (
        "Chains",
        "Searches that run side by side. The cold one gives the answer. Hotter ones roam more freely and "
        "pass their finds down, which keeps the cold one from getting stuck.",
    ),
    "seed": ("Seed", "Starts the random numbers. The same seed, data and settings give the same result."),
    "sampler": (
        "Sampler",
        "Tuned reaches the answer soonest. Paper is the algorithm as published by Bottolo and Richardson. "
        "Choosing one resets the ladder and the moves below.",
    ),
    "replicates": (
        "Replicates",
        "Independent repeats of the whole search, which are pooled. Their agreement shows that the result "
        "can be trusted. The live traces show the first.",
    ),
    "max_size": (
        "Largest model",
        "The most predictors that one model may hold. It only bounds the cost: you are warned if the cold "
        "chain reaches it.",
    ),
    "tolerance": (
        "Tolerance",
        "With automatic sweeps, the run ends when the sampling error of every probability is below this.",
    ),
    "time_limit": (
        "Time limit (s)",
        "With automatic sweeps, the run ends after this many seconds even if it is not yet precise.",
    ),
    "ladder": (
        "Ladder",
        "How burn-in tunes the temperatures: each gap by itself, one ratio for all gaps, or not at all.",
    ),
    "ladder_ratio": (
        "Starting ratio",
        "Each chain starts this many times hotter than the one below. Hotter chains roam further, but "
        "exchange with their neighbours less often.",
    ),
    "shared_tau": (
        "One τ for all chains",
        "As in the paper. The hot chains then pull τ down, which biases the result unless τ is fixed.",
    ),
    "moves": (
        "Moves",
        "The ways in which chains change. Scans and MC³ add or drop predictors, crossovers mix two chains' "
        "models, and exchanges swap them. All give the same answer in the end, some much sooner.",
    ),
}

_SUBJECT = re.compile(r"^[^,.]+(?= must be )")


def in_words_of_form(error: InputError) -> str:
    """The message, with the setting at fault called what its control is called.

    ess_core names a setting as Python and the command line do, such as "Size mean" for "Expected effects".
    """
    message = str(error)
    if error.setting == "moves":
        return message.replace(", ".join(SIZE_CHANGING), "; ".join(MOVES[move] for move in SIZE_CHANGING))
    if error.setting == "tau":  # its box has a label for each kind of prior, and the message names the kind
        return re.sub(r"\b[Tt]au\b", "τ", message)
    if error.setting in WORDING:
        return _SUBJECT.sub(WORDING[error.setting][0], message)
    return message
