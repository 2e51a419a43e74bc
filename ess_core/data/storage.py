"""Data as plain arrays, for a file that can be opened without unpickling anything."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ess_core.data.account import Account
from ess_core.data.base import Classes, Data, Level
from ess_core.data.chosen import Choice, ChosenModel, Rescaling
from ess_core.data.coding import Coding
from ess_core.data.dataset import Dataset, Kinship, Predictors
from ess_core.data.files import InputFile
from ess_core.data.map_units import stated_unit, stating
from ess_core.data.marker_map import units_of
from ess_core.data.offer import Offer
from ess_core.data.options import Options, Provenance
from ess_core.data.sex import SexCovariates
from ess_core.data.sufficient import CorrelatedColumns, SufficientData
from ess_core.data.summaries.data import SummaryData
from ess_core.data.terms.columns import make_offer
from ess_core.support.errors import InputError

Arrays = dict[str, NDArray[Any]]


def dataset_to_arrays(dataset: Data) -> Arrays:
    """Turn data into numeric arrays. All text is in "description", as the bytes of a JSON object."""
    account, marker_map = dataset.account, dataset.marker_map
    arrays: Arrays = {"length": dataset.predictors.length}
    description: dict[str, Any] = {
        "predictors": list(map(str, dataset.predictors.names)),
        "response": dataset.response_name,
        "truth": dataset.truth,
        "notes": dataset.notes,
        "matched_by": account.matched_by,
        "lost_samples": account.lost_samples,
        "left_out": account.left_out,
        "filled_values": account.filled_values,
        "filled_from_neighbours": account.filled_from_neighbours,
        "filled_by_regression": account.filled_by_regression,
        "chromosome_only": account.chromosome_only,
        "counted_alleles": None if account.counted_alleles is None else list(account.counted_alleles),
        "other_alleles": None if account.other_alleles is None else list(account.other_alleles),
        "provenance": None if dataset.provenance is None else asdict(dataset.provenance),
    }
    optional = {"weights": dataset.weights, "missing_share": account.missing_share, "gaps": account.gaps}
    arrays |= {name: array for name, array in optional.items() if array is not None}
    if marker_map is not None:
        description["chromosomes"] = list(map(str, marker_map["chromosome"].cat.categories))
        description["position_unit"] = stated_unit(marker_map)
        arrays["chromosome"] = marker_map["chromosome"].cat.codes.to_numpy()
        arrays["position"] = marker_map["position"].to_numpy(dtype=float)
    if isinstance(dataset, Dataset):
        _add_samples(dataset, arrays, description)
    elif isinstance(dataset, SufficientData):
        _add_sums(dataset, arrays, description)
    if dataset.chosen is not None:
        _add_chosen(dataset.chosen, arrays, description)
    return arrays | {"description": np.frombuffer(json.dumps(description).encode(), dtype=np.uint8)}


def dataset_from_arrays(arrays: Mapping[str, NDArray[Any]]) -> Data:
    """Undo `dataset_to_arrays`. Shapes are checked, because compiled code trusts them."""
    try:
        stored = _Stored(arrays, json.loads(arrays["description"].tobytes()))
        if "samples" not in stored.described:
            return _with_sums(stored)
        dataset = _with_samples(stored)
        if "chosen" in stored.described:
            dataset = replace(dataset, chosen=_chosen(stored, dataset.n))
        return replace(dataset, offer=_offer(stored, dataset)) if "codings" in stored.described else dataset
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"The saved data are damaged ({type(error).__name__}: {error}).") from error


class _Stored(NamedTuple):
    arrays: Mapping[str, NDArray[Any]]
    described: dict[str, Any]

    def names(self, key: str) -> pd.Index:
        return pd.Index(self.described[key], dtype=object)

    def levels(self, key: str) -> dict[str, Level]:
        return {name: Level(*level) for name, level in self.described[key].items()}

    def checked(self, key: str, *shape: int, dtype: type = np.float64) -> NDArray[Any]:
        array: NDArray[Any] = np.ascontiguousarray(self.arrays[key], dtype=dtype)
        if array.shape != shape or not np.isfinite([array.min(initial=0), array.max(initial=0)]).all():
            raise ValueError(f"{key} is not {' × '.join(map(str, shape))} finite numbers")
        return array


def _add_samples(dataset: Dataset, arrays: Arrays, description: dict[str, Any]) -> None:
    arrays |= {
        "unit": dataset.predictors.unit,
        "mean": dataset.predictors.mean,
        "response": dataset.response,
        "covariates": dataset.covariates.to_numpy(dtype=float),
    }
    description |= {
        "samples": list(map(str, dataset.sample_ids)),
        "covariates": list(map(str, dataset.covariates.columns)),
        "levels": dict(dataset.predictors.levels),
        "covariate_levels": dict(dataset.covariate_levels),
        "classes": dataset.classes,
        "random_effects": dataset.random_effects,
        "interact": dataset.interact,
    }
    if (offer := dataset.offer) is not None:
        description["codings"] = offer.codings
        arrays |= {f"offer.{name}": getattr(offer, name) for name in ("term", "coding", "share")}
    if (sex := dataset.sex_covariates) is not None:
        description["sex_covariates"] = {"source": sex.source, "columns": sex.columns.to_dict("list")}
    if dataset.more_responses:
        description["more_responses"] = list(dataset.more_responses)
        arrays["more_responses"] = np.array(list(dataset.more_responses.values()))
    if dataset.kinship is not None:
        markers = dataset.kinship.markers
        arrays["kinship"], description["kinship_from_markers"] = dataset.kinship.matrix, markers is not None
        if (chromosomes := dataset.kinship.chromosomes) is not None:
            description["kinship_chromosomes"] = list(map(str, chromosomes.categories))
            arrays["kinship.chromosome"] = chromosomes.codes
        if markers is not None and markers is not dataset.predictors:
            description |= {"markers": list(map(str, markers.names)), "markers.levels": dict(markers.levels)}
            arrays |= {f"markers.{name}": getattr(markers, name) for name in ("unit", "mean", "length")}


def _with_samples(stored: _Stored) -> Dataset:
    arrays, described = stored
    checked, ids = stored.checked, stored.names("samples")
    n = len(ids)

    def predictors_under(prefix: str, names: pd.Index) -> Predictors:
        unit = checked(f"{prefix}unit", len(names), n, dtype=np.float32)
        mean, length = (checked(prefix + key, len(names)) for key in ("mean", "length"))
        return Predictors(names, unit, mean, length, stored.levels(f"{prefix}levels"))

    predictors, kinship = predictors_under("", stored.names("predictors")), None
    if "kinship" in arrays:
        markers = predictors if described["kinship_from_markers"] else None
        if "markers" in described:
            markers = predictors_under("markers.", stored.names("markers"))
        kinship = Kinship(checked("kinship", n, n), markers)
        if markers is not None and (names := described.get("kinship_chromosomes")):
            codes = checked("kinship.chromosome", len(markers.names), dtype=np.int64)
            kinship = replace(kinship, chromosomes=pd.Categorical.from_codes(codes, names))
    more, covariates = described.get("more_responses"), described["covariates"]
    if sex := described.get("sex_covariates"):
        sex = SexCovariates(pd.DataFrame(sex["columns"], index=ids, dtype=float), sex["source"])
    return Dataset(
        predictors=predictors,
        response=checked("response", n),
        sample_ids=ids,
        covariates=pd.DataFrame(checked("covariates", n, len(covariates)), index=ids, columns=covariates),
        more_responses=dict(zip(more, checked("more_responses", len(more), n), strict=True)) if more else {},
        kinship=kinship,
        sex_covariates=sex,
        interact=described.get("interact"),
        classes=Classes(*classes) if (classes := described.get("classes")) else None,
        random_effects=tuple(described.get("random_effects", ())),
        covariate_levels=stored.levels("covariate_levels"),
        **_shared_fields(stored, n),
    )


def _add_chosen(chosen: ChosenModel[Any], arrays: Arrays, description: dict[str, Any]) -> None:
    """Store the choices, and of the data as they were given only the arrays that those replaced."""
    given = dataset_to_arrays(chosen.given)
    pairs = ((name, given[name], arrays[name]) for name in given if name in arrays)
    shared = [name for name, one, other in pairs if one is other or np.array_equal(one, other)]
    arrays |= {f"given.{name}": array for name, array in given.items() if name not in shared}
    arrays |= {f"own_values.{at}": each.own_values for at, each in enumerate(chosen.rescalings.values())}
    description["chosen"] = {
        "choices": [asdict(choice) for choice in chosen.choices],
        "scales": {name: each.scale for name, each in chosen.rescalings.items()},
        "shared": shared,
    }


def _chosen(stored: _Stored, n: int) -> ChosenModel[Dataset]:
    arrays, described = stored.arrays, stored.described["chosen"]
    given = {name: arrays[name] for name in described["shared"]}
    given |= {name.removeprefix("given."): arrays[name] for name in arrays if name.startswith("given.")}
    rescalings = {
        name: Rescaling(scale, stored.checked(f"own_values.{at}", n))
        for at, (name, scale) in enumerate(described["scales"].items())
    }
    return ChosenModel(
        _with_samples(_Stored(given, json.loads(given["description"].tobytes()))),
        tuple(Choice(**choice) for choice in described["choices"]),
        rescalings,
    )


def _offer(stored: _Stored, terms: Dataset) -> Offer[Predictors]:
    """Make the columns again, from the list of them. Their values are not stored."""
    count = len(stored.arrays["offer.term"])
    term, coding = (stored.checked(f"offer.{name}", count, dtype=np.int64) for name in ("term", "coding"))
    share = stored.checked("offer.share", count)
    codings = [
        Coding(kind, label, tuple(sources), float(offset), float(scale))
        for kind, label, sources, offset, scale in stored.described["codings"]
    ]
    is_listed = np.array_equal(np.unique(term), np.arange(terms.p)) and (np.diff(term) >= 0).all()
    if not (is_listed and np.isin(coding, range(len(codings))).all() and share.min() > 0):
        raise ValueError("the columns do not fit their terms")
    return make_offer(terms, terms.as_given.predictors, term, coding, codings, share)


def _add_sums(data: SufficientData, arrays: Arrays, description: dict[str, Any]) -> None:
    arrays |= {
        "correlations": data.predictors.correlations,
        "response_correlations": data.response_correlations,
    }
    description |= {"sample_count": data.n, "response_length": data.response_length}
    description["inflation"] = data.inflation
    if isinstance(data, SummaryData):
        variants = data.variants.to_dict("list")
        description["summaries"] = {
            "variants": variants,
            "ridge": data.ridge,
            "panel_size": data.panel_size,
            "units": data.units,
        }


def _with_sums(stored: _Stored) -> SufficientData:
    names, checked, n = stored.names("predictors"), stored.checked, int(stored.described["sample_count"])
    p = len(names)
    own = dict(stored.described.get("summaries", {}))
    if own:
        own["variants"] = pd.DataFrame(own["variants"])
    return (SummaryData if own else SufficientData)(
        predictors=CorrelatedColumns(names, checked("correlations", p, p), checked("length", p)),
        response_correlations=checked("response_correlations", p),
        response_length=float(stored.described["response_length"]),
        sample_count=n,
        inflation=max(float(stored.described["inflation"]), 1.0),
        **own,
        **_shared_fields(stored, n),
    )


def _shared_fields(stored: _Stored, n: int) -> dict[str, Any]:
    """Rebuild the fields that all data have."""
    arrays, described = stored
    checked, names = stored.checked, stored.names("predictors")
    p, marker_map = len(names), None
    if "chromosomes" in described:
        codes = checked("chromosome", p, dtype=np.int64)
        chromosome = pd.Categorical.from_codes(codes, described["chromosomes"], ordered=True)
        marker_map = pd.DataFrame({"chromosome": chromosome, "position": checked("position", p)}, index=names)
        stating(marker_map, described.get("position_unit"))
    alleles, origin = described["counted_alleles"], described["provenance"]
    others = described.get("other_alleles")
    account = Account(
        matched_by=described["matched_by"],
        lost_samples={reason: tuple(who) for reason, who in described["lost_samples"].items()},
        left_out={reason: tuple(who) for reason, who in described["left_out"].items()},
        filled_values=int(described["filled_values"]),
        missing_share=checked("missing_share", p, dtype=np.float32) if "missing_share" in arrays else None,
        counted_alleles=None if alleles is None else np.array(alleles, dtype=object).reshape(p),
        filled_from_neighbours=int(described.get("filled_from_neighbours", 0)),
        filled_by_regression=bool(described.get("filled_by_regression")),
        gaps=checked("gaps", p, -(-n // 8), dtype=np.uint8) if "gaps" in arrays else None,
        other_alleles=None if others is None else np.array(others, dtype=object).reshape(p),
        chromosome_only=dict(described.get("chromosome_only", {})),
    )
    # Earlier formats knew only the mean. If the data may be a cross, it now has to be asked for.
    may_be_cross = marker_map is not None and units_of(marker_map).own == "cM" and len(set(alleles or ())) < 2
    if origin is not None and account.filled_values and may_be_cross:
        origin["options"].setdefault("impute", "mean")
    weights = checked("weights", p) if "weights" in arrays else None
    if weights is not None and weights.min() <= 0:
        raise ValueError("a weight is not above zero")
    return {
        "response_name": described["response"],
        "marker_map": marker_map,
        "truth": tuple(described["truth"]),
        "notes": tuple(described["notes"]),
        "account": account,
        "provenance": None if origin is None else _provenance(origin),
        "weights": weights,
    }


def _provenance(described: dict[str, Any]) -> Provenance:
    files = tuple(InputFile(**file) for file in described["files"])
    return Provenance(files, described["response"], Options(**described["options"]))
