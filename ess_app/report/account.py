"""How a result came about: its data, its settings, a methods paragraph, and how to get it again."""

from ess_app.report import kinship, reproduction, summaries
from ess_app.report.blocks import Block
from ess_app.report.passages import definitions
from ess_app.text.formats import duration, number
from ess_app.text.markup import Html, join, markup
from ess_core.annotation.placing import PlacedGenes
from ess_core.data.base import Data
from ess_core.data.classes import about_classes
from ess_core.data.cleaning.flanking import REACH
from ess_core.data.cleaning.linkage import ERROR_RATE
from ess_core.data.dataset import Dataset
from ess_core.data.withholding import IDS_PLACEHOLDER, are_withheld
from ess_core.model.priors.tau import TauPrior
from ess_core.posterior.credible_sets import COVERAGE, LEAST_PURITY
from ess_core.posterior.loci.crosses import is_cross
from ess_core.posterior.loci.finding import LINKED
from ess_core.results.action_wording import terms_in_methods
from ess_core.results.chosen_model import choices_with_reasons
from ess_core.results.data_files import data_file_names
from ess_core.results.manuscript import manuscript_table
from ess_core.results.result import Result, posterior_of
from ess_core.results.summary import about_weights, concern_titles
from ess_core.sampling.problem import scheme_of
from ess_core.sampling.settings import MOVES
from ess_core.support.wording import count, some
from ess_core.version import __version__

_COEFFICIENTS = {"g": "Zellner’s g-prior", "independent": "independent normal priors"}


def data(result: Result) -> Block:
    dataset, facts = result.dataset, dict[str, object]()
    if dataset.files:
        facts["Files"] = ", ".join(f"{file.label} ({file.role})" for file in dataset.files)
    facts |= {
        **_responses(dataset),
        "Samples": f"{dataset.n:,}",
        "Predictors": f"{dataset.p:,}",
        "Covariates": some(dataset.covariate_names, 20) or "none",
        **kinship.phrases(dataset).facts,
    }
    if dataset.marker_map is not None:
        facts["Chromosomes"] = dataset.marker_map["chromosome"].nunique()
    notes = join(markup('<p class="hint after">{}</p>', note) for note in dataset.notes)
    return Block("Data", "As analysed, after cleaning.", (definitions(facts.items()), notes))


def _responses(dataset: Data) -> dict[str, str]:
    if not isinstance(dataset, Dataset):
        return {"Response": dataset.response_name}
    if dataset.classes is not None:
        return {"Response": dataset.response_name, "Classes": about_classes(dataset)}
    ranges = {name: f"{number(y.min())} to {number(y.max())}" for name, y in dataset.responses.items()}
    if dataset.q == 1:
        return {
            "Response": dataset.scale_of(dataset.response_name),
            "Its range": ranges[dataset.response_name],
        }
    return {"Responses": ", ".join(f"{dataset.scale_of(name)} ({span})" for name, span in ranges.items())}


def settings(result: Result) -> Block:
    chosen, record, size = result.settings, result.record, result.prior.size_prior(result.dataset.p)
    facts = {
        "Coefficients": _COEFFICIENTS[result.prior.coefficients],
        "τ": _tau(result.prior.tau_prior(result.dataset.n)),
        "Model size": f"mean {number(size.mean)}, variance {number(size.variance)}, cap {record.max_size}",
        "Sampler": f"{chosen.sampler}, {_populations(result)}",
        "Moves": "; ".join(MOVES[move] for move in scheme_of(result.dataset, chosen).moves),
        "Length": f"{_length(result)}, in {duration(record.sampling_seconds)}",
        "Seed": chosen.seed,
        "Search": f"{result.verdict}. {result.diagnosis.verdict.reason}",
        "Concerns": concern_titles(posterior_of(result).review) or "none",
        "Version": f"ESS Explorer {__version__}",
    }
    return Block("Settings", "", (definitions(facts.items()),))


def for_manuscript(result: Result) -> list[Block]:
    """The table of signals with its caption, if there is a sound signal."""
    table = manuscript_table(posterior_of(result), result.diagnosis.verdict)
    if table is None:
        return []
    advice = "Click it to select it, then copy and paste it into a word processor or a spreadsheet."
    return [Block("Table for a paper", advice, (markup('<div class="manuscript">{}</div>', table.html()),))]


def methods(result: Result) -> Block:
    return Block("Methods", "A paragraph to adapt for a paper.", (markup("<p>{}</p>", methods_text(result)),))


def methods_text(result: Result) -> str:
    dataset, chosen = result.dataset, result.settings
    size, tau = result.prior.size_prior(dataset.p), result.prior.tau_prior(dataset.n)
    response, covariates = dataset.scale_of(dataset.title), dataset.covariate_terms
    response = response if response.startswith(dataset.title) else f"the {response}"
    sentences = [
        f"We regressed {response} jointly on {count(dataset.p, 'predictor')} in "
        f"{count(dataset.n, 'sample')}, by Bayesian variable selection with Evolutionary Stochastic Search "
        f"(Bottolo and Richardson 2010), as implemented in ESS Explorer {__version__}.",
        "The responses shared one set of predictors, and their residual covariance had Jeffreys’ prior."
        if dataset.q > 1
        else "",
        _about_logistic(dataset),
        f"Every model held the covariates {some(covariates, 20)}, with a flat prior." if covariates else "",
        f"A pilot fit chose the model before the search: {choices_with_reasons(dataset)}."
        if dataset.choices
        else "",
        summaries.methods_text(dataset),
        _about_filling(result),
        terms_in_methods(dataset),
        kinship.methods_text(result),
        f"The standardised coefficients had {_COEFFICIENTS[result.prior.coefficients]}, with scale τ "
        f"{'' if tau.is_fixed else 'following '}{_tau(tau)}.",
        f"The number of predictors with an effect had a beta-binomial prior with mean {number(size.mean)} "
        f"and variance {number(size.variance)}.",
        f"{about_weights(dataset)} Among models of one size, the prior was proportional to the product of "
        "the predictors’ weights."
        if dataset.as_given.weights is not None
        else "",
        f"We ran the {chosen.sampler} sampler with {_populations(result)} for {_length(result)} "
        f"(seed {chosen.seed}).",
        f"The largest Monte Carlo error of an inclusion probability was {number(result.mcse.max(), 2)}"
        f"{'' if result.verdict == 'converged' else ', and the run did not pass its convergence checks'}.",
        _about_loci(result),
        _about_checks(result),
    ]
    return " ".join(filter(None, sentences))


def _about_loci(result: Result) -> str:
    sets = (
        "Credible sets were built from the joint posterior draws to hold an effect with probability "
        f"{COVERAGE}, from predictors with |r| of at least {LEAST_PURITY} where those sufficed."
    )
    if result.dataset.marker_map is None:
        return sets
    interval = (
        "the posterior of one effect over the positions between markers, given the other loci"
        if is_cross(posterior_of(result).target)
        else "widening its set by the distance that separates nearby markers from their best tags"
    )
    return (
        f"{sets} A locus’s probability is that of an effect at any marker of its set, or on its chromosome "
        f"with |r| of at least {LINKED} with the lead. Its 95% interval came from {interval}."
    )


def again(result: Result, genes: PlacedGenes | None = None) -> Block:
    file = genes.annotation.file if genes else None
    if not (result.dataset.files or data_file_names(result.dataset)):
        lines = markup("<pre>{}</pre>", reproduction.python_lines(result))
        return Block("Reproduce this run", "In Python, beside the saved run, called run.ess.", (lines,))
    exported = " and ".join(data_file_names(result.dataset))
    hint = (
        f"These data came from no file, so download {exported} from the dashboard for the command. "
        "For Python, download the saved run and call it run.ess."
        if exported
        else "Run either beside the data files. The same seed and version give the same numbers."
    )
    if result.dataset.options.exclude_samples == (IDS_PLACEHOLDER,):
        hint += f" Put the IDs of the excluded samples in place of {IDS_PLACEHOLDER}."
    windows = reproduction.windows_command(result, file)
    code: Html = markup(
        '<h4 class="after">In a terminal{}</h4><pre>{}</pre>{}<h4>In Python</h4><pre>{}</pre>',
        ", on Linux or macOS" if windows else "",
        reproduction.command(result, file),
        markup("<h4>On Windows, in PowerShell 7</h4><pre>{}</pre>", windows) if windows else "",
        reproduction.python_lines(result),
    )
    return Block("Reproduce this run", hint, (code,))


def _about_logistic(dataset: Data) -> str:
    if not isinstance(dataset, Dataset) or dataset.classes is None:
        return ""
    cases, components = int(dataset.response.sum()), len(dataset.random_effects)
    said = (
        f"The model was logistic, for {count(cases, 'case')} and {count(dataset.n - cases, 'control')}, and "
        "its coefficients were integrated out by Laplace’s method."
    )
    related = (
        f" To allow for relatedness, it held {count(components, 'principal component')} of kinship with "
        "normal random effects, whose variance was estimated without predictors."
    )
    return said + related if components else said


def _about_filling(result: Result) -> str:
    account = result.dataset.account
    if not account.filled_from_neighbours:
        return "Missing predictor values were replaced by the mean." if account.filled_values else ""
    if account.filled_by_regression:
        source = f"prediction from a ridge regression on up to {REACH} markers on either side"
    else:
        model = f"Haldane’s map function, error rate {ERROR_RATE:g}"
        source = f"expectation given the other markers of the chromosome ({model})"
    rest = ", and any other missing values by the mean" * (
        account.filled_values > account.filled_from_neighbours
    )
    return f"Missing genotypes were replaced by their {source}{rest}."


def _about_checks(result: Result) -> str:
    kinds = [concern.kind for concern in posterior_of(result).review.concerns]
    excluded = result.dataset.account.lost_samples.get("excluded", ())
    named = "" if are_withheld(result.dataset) else f" ({some(excluded, 20)})"
    left_out = f"We excluded {count(len(excluded), 'sample')}{named}. " if excluded else ""
    raised = f"raised {count(len(kinds), 'concern')} ({', '.join(kinds)})" if kinds else "raised no concern"
    return f"{left_out}Checks of the model against the data {raised}."


def _populations(result: Result) -> str:
    return f"{count(result.settings.replicates, 'replicate')} of {count(result.settings.chains, 'chain')}"


def _length(result: Result) -> str:
    return f"{count(result.record.kept, 'sweep')} after a burn-in of {result.record.burn_in:,}"


def _tau(prior: TauPrior) -> str:
    return {
        "fixed": f"fixed at {number(prior.value)}",
        "zellner-siow": "the Zellner–Siow prior",
        "exponential": f"an exponential prior with mean {number(prior.value)}",
        "hyper-g": f"the hyper-g prior with c = {number(prior.value)}",
    }[prior.kind]
