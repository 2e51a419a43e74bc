"""Fold what the sampler has recorded of columns into a record of their terms."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ess_core.data.offer import Offer
from ess_core.sampling.records import Draws, ReplicateRecord, RunRecord, VisitedModels
from ess_core.support.arrays import Floats, Ints32

_Table = TypeVar("_Table", Draws, VisitedModels)


def by_term(record: RunRecord, offer: Offer | None) -> RunRecord:
    """Return the record with a term wherever it had a column. It keeps the original as its `sources`."""
    if offer is None:
        return record
    cap = min(record.max_size, offer.term_count)
    replicates = tuple(_replicate(each, offer, cap) for each in record.replicates)
    return replace(record, replicates=replicates, max_size=cap, sources=(record,))


def rough_inclusion(inclusion: Floats, offer: Offer | None) -> Floats:
    """Return each term's probability as if no two of its columns were ever in a model together."""
    return inclusion if offer is None else np.minimum(offer.summed(inclusion), 1)


def terms_in(members: Ints32, offer: Offer) -> Ints32:
    """Return the distinct terms of each row of columns, in falling order and padded with -1."""
    terms = np.sort(np.append(offer.term, -1).astype(np.int32)[members], axis=1)[:, ::-1]
    terms[:, 1:][terms[:, 1:] == terms[:, :-1]] = -1
    return -np.sort(-terms, axis=1)


def _replicate(record: ReplicateRecord, offer: Offer, cap: int) -> ReplicateRecord:
    draws, kept = _table(record.draws, offer), int(record.size_counts.sum())
    batches = np.empty((len(record.batch_inclusion), offer.term_count), np.float32)
    step = record.batch_length / record.draws.stride
    for number, means in enumerate(record.batch_inclusion):
        rows = slice(round(number * step), round((number + 1) * step))
        batches[number] = _inclusion(
            means.astype(float), record.draws.members[rows], draws.members[rows], offer
        )
    sizes = np.bincount(draws.size, minlength=cap + 1) * kept / max(len(draws.size), 1)
    return replace(
        record,
        inclusion=_inclusion(record.inclusion, record.draws.members, draws.members, offer),
        batch_inclusion=batches,
        size_counts=sizes.round().astype(np.int64),
        draws=draws,
        models=_table(record.models, offer),
    )


def _table(table: _Table, offer: Offer) -> _Table:
    members = terms_in(table.members, offer)
    return replace(table, members=members, size=(members >= 0).sum(axis=1))


def _inclusion(of_columns: Floats, columns: Ints32, terms: Ints32, offer: Offer) -> Floats:
    """Estimate the probability of each term from that of its columns, and from the same draws in both forms.

    The draws show how often a term is in the model, even where several of its columns are. The columns'
    probabilities are more precise, so their excess over the draws corrects that share. The correction fades
    as the term becomes certain, when the excess is only in the number of its columns.
    """
    count, draws = offer.term_count, max(len(terms), 1)
    held = np.bincount(terms[terms >= 0], minlength=count) / draws
    appearances = np.bincount(offer.term[columns[columns >= 0]], minlength=count) / draws
    alone = np.divide(held, appearances, out=np.ones(count), where=appearances > 0)
    trust = np.where(np.bincount(offer.term) > 1, alone * (1 - held), 1)
    return np.clip(held + trust * (offer.summed(of_columns) - appearances), 0, 1)
