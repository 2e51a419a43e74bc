"""What each choice and each of its values is called, on a control and in every description of a run."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ess_core.model.priors.tau import NAMED_PRIORS
from ess_core.results.analysis import Analysis, Difference, is_about_data, is_in
from ess_core.sampling.settings import MOVES, SIZE_CHANGING
from ess_core.support.errors import InputError
from ess_core.support.wording import count, some

_MOST_LISTED = 3


class Wording(NamedTuple):
    """The words for one control.

    Attributes:
        values: The name of each value, in the order of its menu. Any other value is shown as it is.
        noun: What a description of a run calls the choice, if not by its label.
    """

    label: str
    tooltip: str
    values: Mapping[Any, str] = {}
    noun: str = ""


WORDING = {
    "data": Wording(
        "Data set",
        "Your own files, or a simulated example. An example's true effects are known and are marked on the "
        "plots, and choosing it also sets a prior that suits it.",
    ),
    "load": Wording(
        "Replace files",
        "Choose or drop one table, or genotypes and phenotypes together: CSV, TSV, Excel, PLINK, VCF, HapMap "
        "or R/qtl. A saved .ess run opens here too.",
    ),
    "add": Wording(
        "Add files",
        "Add phenotypes, covariates, a marker map, more markers, genes, a kinship matrix or prior weights to "
        "the files in use.",
    ),
    "response": Wording("Response", "The trait or measurement that the predictors should explain."),
    "more_responses": Wording(
        "Together with",
        "Responses to analyse jointly with it, such as the same gene in other tissues. They share one set of "
        "predictors, and the results say which responses each signal affects.",
    ),
    "model": Wording(
        "Model",
        "Automatic takes a quick look at the data first, allows for skew, far-out values, relatives and "
        "whatever else they call for, and says so. What you set yourself always wins. Plain changes nothing.",
        {"auto": "Automatic", "plain": "Plain"},
    ),
    "dominance": Wording(
        "Dominance",
        "Lets a marker also act as dominant, recessive or overdominant. Automatic turns it on if a quick "
        "look finds a locus that is not additive. It needs markers with all three genotypes.",
        {None: "Automatic", True: "On", False: "Off"},
    ),
    "interact": Wording(
        "Effects may depend on",
        "A covariate, such as sex or treatment. Each signal then says in which group it acts.",
        noun="Interaction with",
    ),
    "kinship": Wording(
        "Allow for relatedness",
        "For families, breeding lines and mixed populations, where a marker can stand out only because it "
        "tells relatives apart. It uses your kinship file, or else works kinship out from the markers. It "
        "costs power, so a signal that fades is unproven rather than false. Until you touch this switch, the "
        "automatic model turns it on where the data call for it.",
        {
            "none": "None",
            "markers": "From the markers",
            "loco": "From the other chromosomes",
            "given": "From the file",
        },
        "Kinship",
    ),
    "kinship:loco": Wording(
        "Leave each chromosome out",
        "Searches each chromosome with kinship from the others. It finds more loci but is slower, and "
        "many tiny effects on one chromosome can add up to a signal.",
    ),
    "covariates": Wording(
        "Covariates",
        "Always in the model, such as sex or batch. Choose a marker to see what is left beside it.",
    ),
    "exclude": Wording("Excluded columns", "Not to be used as predictors."),
    "exclude_samples": Wording("Excluded samples", "Left out of the run, by their IDs."),
    "average_repeats": Wording("Average the rows of each line", "", noun="Repeats averaged"),
    "trial": Wording(
        "Trial or environment",
        "The column that says where a row was measured. The averages allow for lines that lack some. "
        "If none is chosen, it is detected.",
    ),
    "where": Wording("Only rows with", "A column and the value to keep, such as trait=yield."),
    "include": Wording(
        "Predictors among markers", "Measurements in a table of genotypes that are not other traits."
    ),
    "groups": Wording(
        "Taken as groups", "Columns whose numbers or dates are labels, such as those of batches."
    ),
    "numbers": Wording(
        "Taken as amounts", "Columns whose numbers stand as they are: neither labels nor codes for missing."
    ),
    "missing": Wording(
        "Codes for missing", "A column and a value that means missing in it, such as age=999."
    ),
    "dates": Wording(
        "Dates",
        "The order of day and month, where the dates do not show it.",
        {None: "Detect", "day-first": "Day first", "month-first": "Month first"},
    ),
    "copies": Wording(
        "Copies of a sample",
        "What to do with samples that have the same predictors, as clones and duplicates do.",
        {None: "Detect", "average": "Average them", "keep": "Keep each"},
    ),
    "min_maf": Wording(
        "Min. allele frequency", "Leave out markers whose minor allele is rarer than this, such as 0.05."
    ),
    "max_missing": Wording(
        "Max. share missing", "Leave out predictors that lack more than this share of values, such as 0.1."
    ),
    "impute": Wording(
        "Fill missing calls",
        "Neighbours need a map. R/qtl files use them by default.",
        {None: "Automatic", "neighbours": "From neighbours", "mean": "With the mean"},
        "Missing calls filled",
    ),
    "region": Wording("Region", "One chromosome, or part of one, in the units of the marker map."),
    "n": Wording(
        "Samples in the study",
        "Auto takes it from the file. For cases and controls it is 4 / (1/cases + 1/controls).",
    ),
    "in_sample": Wording("The LD is the study’s own", "", noun="The study’s own LD"),
    "panel_size": Wording(
        "Samples in the panel",
        "The fewer there are, the more is allowed for errors in the LD. Auto counts those of a panel of "
        "genotypes, and takes a matrix to be from 500.",
    ),
    "columns": Wording(
        "Name the columns",
        "Only for those that are not detected. The fields include variant, chromosome, position, "
        "effect_allele, other_allele, z, beta, odds_ratio, se, p, n and frequency.",
        noun="Named columns",
    ),
    "transform": Wording(
        "Transform the response",
        "A logarithm suits skewed amounts. Rank-normal also tames outliers.",
        {None: "Automatic", "none": "None", "log": "Logarithm", "rank-normal": "Rank-normal"},
        "Transform",
    ),
    "family": Wording(
        "Model for two values",
        "Logistic gives odds ratios and probabilities, and is right when cases are rare. Normal fits a "
        "straight line.",
        {None: "Automatic", "binary": "Logistic", "normal": "Normal"},
        "Family",
    ),
    "case": Wording(
        "Value of the cases",
        "Which of the response's two values marks a case. If left empty, it is the larger number, a word "
        "such as yes, or else the rarer label.",
        noun="Cases",
    ),
    "favour": Wording(
        "Favour a region",
        "Markers that you expect to matter more, such as those near the gene whose expression this is. "
        "Choose them before you see any result. A gene needs an annotation.",
        noun="Favoured region",
    ),
    "favour_by": Wording(
        "By a factor of",
        "Each marker there is this many times as likely as another, before the data.",
        noun="Favouring factor",
    ),
    "size_mean": Wording(
        "Expected effects",
        "How many predictors you expect to affect the response, before seeing the data (E in the paper). "
        "A rough guess will do. Auto is 4, or a quarter of the predictors if that is less.",
    ),
    "size_variance": Wording(
        "Variance",
        "How unsure you are of that number (V in the paper). A larger variance lets the data overrule your "
        "guess more easily. Auto is about twice the expected number.",
        noun="Variance of the number of effects",
    ),
    "coefficients": Wording(
        "Prior on effect sizes",
        "The g-prior allows for correlation between predictors and is the usual choice. The independent "
        "prior shrinks each effect separately, as ridge regression does.",
        {"g": "g-prior", "independent": "Independent"},
    ),
    "tau": Wording(
        "Scale of effects, τ",
        "τ says how large real effects are compared with the noise. Zellner-Siow lets the data decide and is "
        "a safe default. Exponential and hyper-g also learn τ, and favour smaller values.",
        {
            "zellner-siow": "Zellner-Siow",
            "fixed": "Fixed",
            "exponential": "Exponential",
            "hyper-g": "Hyper-g",
        },
        "τ",
    ),
    "tau:fixed": Wording(
        "Value",
        "The larger τ, the stronger the evidence needed to include a predictor. Auto is the number of "
        "samples under the g-prior, and 1 under the independent prior.",
    ),
    "tau:exponential": Wording("Mean", "The value of τ that you expect on average."),
    "tau:hyper-g": Wording(
        "Exponent",
        "The prior is proportional to (1 + τ) to the power of minus this number, which must be above 1. "
        "A larger exponent favours smaller effects.",
    ),
    "sweeps": Wording(
        "Sweeps",
        "How many steps of the search to keep. More sweeps give more precise probabilities. Auto runs until "
        "they are precise.",
    ),
    "burn_in": Wording(
        "Burn-in",
        "Steps at the start that are used to find good models and tune the search, and then thrown away. "
        "Auto ends it when the search has settled.",
    ),
    "chains": Wording(
        "Chains",
        "Searches that run side by side. The cold one gives the answer. Hotter ones roam more freely and "
        "pass their finds down, which keeps the cold one from getting stuck.",
    ),
    "seed": Wording(
        "Seed", "Starts the random numbers. The same seed, data and settings give the same result."
    ),
    "sampler": Wording(
        "Sampler",
        "Tuned reaches the answer soonest. Paper is the algorithm as published by Bottolo and Richardson. "
        "Choosing one resets the ladder and the moves below.",
        {"tuned": "Tuned (fastest)", "paper": "Paper (as published)"},
    ),
    "replicates": Wording(
        "Replicates",
        "Independent repeats of the whole search, which are pooled. Their agreement shows that the result "
        "can be trusted. The live traces show the first.",
    ),
    "max_size": Wording(
        "Largest model",
        "The most predictors that one model may hold. It only bounds the cost: you are warned if the cold "
        "chain reaches it.",
    ),
    "tolerance": Wording(
        "Tolerance",
        "With automatic sweeps, the run ends when the sampling error of every probability is below this.",
    ),
    "time_limit": Wording(
        "Time limit (s)",
        "With automatic sweeps, the run ends after this many seconds even if it is not yet precise.",
    ),
    "ladder": Wording(
        "Ladder",
        "How burn-in tunes the temperatures: each gap by itself, one ratio for all gaps, or not at all.",
        {"per-pair": "Tune gaps", "geometric": "Tune ratio", "fixed": "Fixed"},
    ),
    "ladder_ratio": Wording(
        "Starting ratio",
        "Each chain starts this many times hotter than the one below. Hotter chains roam further, but "
        "exchange with their neighbours less often.",
    ),
    "shared_tau": Wording(
        "One τ for all chains",
        "As in the paper. The hot chains then pull τ down, which biases the result unless τ is fixed.",
    ),
    "moves": Wording(
        "Moves",
        "The ways in which chains change. Scans and MC³ add or drop predictors, crossovers mix two chains' "
        "models, and exchanges swap them. All give the same answer in the end, some much sooner.",
        MOVES,
    ),
}

_SUBJECT = re.compile(r"^[^,.]+(?= must be )")


def noun_for(name: str) -> str:
    """Return what a description of a run calls this choice."""
    wording = WORDING.get(name)
    return wording.noun or wording.label if wording else name.replace("_", " ").capitalize()


def value_in_words(name: str, value: Any, beside: Sequence[Any] = ()) -> str:
    """Say a choice's value. Of a long list, what the lists `beside` it also hold is only counted."""
    names = WORDING[name].values if name in WORDING else {}
    if name == "exclude_samples" and value:  # A report may be shared, so it must not say who they are.
        return count(len(value), "sample")
    if isinstance(value, tuple):
        own = [item for item in value if not beside or not all(item in (other or ()) for other in beside)]
        if len(value) <= _MOST_LISTED or len(own) == len(value):
            return some([names.get(item, item) for item in value], 2 * _MOST_LISTED) or "none"
        shared = f"{len(value) - len(own)} in common"
        return some([shared, *(names.get(item, item) for item in own)], 2 * _MOST_LISTED)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value in names:
        return names[value] if name == "tau" else _in_a_sentence(names[value])
    if value is None:
        return "none" if is_about_data(name) else "auto"
    if isinstance(value, int | float) and name != "seed":
        return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"
    return str(value)


def choice_in_words(name: str, value: Any, beside: Sequence[Any] = ()) -> str:
    """Say a choice with its value, as in "kinship from the markers"."""
    if name == "exclude_samples" and value:
        return f"{value_in_words(name, value)} excluded"
    return f"{_in_a_sentence(noun_for(name))} {value_in_words(name, value, beside)}"


def difference_in_words(difference: Difference) -> tuple[str, str, str]:
    """Return the name of a choice, and its value before and after."""
    name, before, after = difference
    return noun_for(name), value_in_words(name, before, [after]), value_in_words(name, after, [before])


def options_in_words(analysis: Analysis) -> str:
    """List what an analysis does to its data beyond the defaults."""
    stated = analysis.departures().items()
    return "; ".join(choice_in_words(name, value) for name, value in stated if is_in("options", name))


def _in_a_sentence(words: str) -> str:
    return words[:1].lower() + words[1:]


def in_words_of_form(error: InputError) -> str:
    """The message, with the setting at fault called what its control is called.

    ess_core names a setting as Python and the command line do, such as "Size mean" for "Expected effects".
    """
    message = str(error)
    if error.setting == "moves":
        return message.replace(", ".join(SIZE_CHANGING), "; ".join(MOVES[move] for move in SIZE_CHANGING))
    if error.setting == "tau":  # its box has a label for each kind of prior, and the message names the kind
        return re.sub(r"\b[Tt]au\b", "τ", message.replace(NAMED_PRIORS, ""))
    if error.setting in WORDING:
        return _SUBJECT.sub(WORDING[error.setting].label, message)
    return message
