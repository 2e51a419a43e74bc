"""Join the records of chromosomes that were searched one at a time into one record of them all.

Their posteriors are separate. Setting the draws side by side treats them as independent, which leaves
all that is said of any one chromosome as it was.
"""

from dataclasses import replace

import numpy as np

from ess_core.sampling.records import Draws, ReplicateRecord, RunRecord
from ess_core.support.arrays import Ints, Ints32

_FEWEST_ROWS = 1024  # A chromosome with fewer draws has them repeated, and does not thin the others'.


def blank(record: RunRecord, p: int) -> RunRecord:
    """Return a record of `p` columns in which nothing is kept yet, with the traces of the given one."""

    def emptied(each: ReplicateRecord) -> ReplicateRecord:
        none = np.empty(0, np.int64)
        models = {name: column[:0] for name, column in vars(each.models).items()}
        return replace(
            each,
            inclusion=np.zeros(p),
            batch_inclusion=np.empty((0, p), np.float32),
            size_counts=np.zeros_like(each.size_counts),
            draws=_rows(each.draws, none),
            models=replace(each.models, **models),
        )

    replicates = tuple(map(emptied, record.replicates))
    return replace(
        record,
        replicates=replicates,
        kept=0,
        sampling_seconds=0.0,
        processor_seconds=0.0,
        notices=(),
        sources=(),
    )


def joined(
    whole: RunRecord, part: RunRecord, columns: Ints, *, is_worst: bool, is_busiest: bool
) -> RunRecord:
    """Put the record of some columns into the whole, in place of whatever it said of them.

    Args:
        is_worst: Whether it has the worst verdict, so that the traces and counts are to be its own.
        is_busiest: Whether it has the most effects, so that its tau and h best suit all effects together.
    """
    pairs = list(zip(whole.replicates, part.replicates, strict=True))
    draws = [_draws(ours.draws, theirs.draws, columns, is_worst, is_busiest) for ours, theirs in pairs]
    cap = max(whole.max_size, part.max_size, *(int(each.size.max(initial=0)) for each in draws))
    shown, replicates = part if is_worst else whole, []
    kept = shown.kept or whole.kept or part.kept
    for (ours, theirs), own in zip(pairs, draws, strict=True):
        inclusion = ours.inclusion.copy()
        inclusion[columns] = theirs.inclusion
        sizes = np.bincount(own.size, minlength=cap + 1) * kept / max(len(own.size), 1)
        replicates.append(
            replace(
                theirs if is_worst else ours,
                inclusion=inclusion,
                batch_inclusion=ours.batch_inclusion,
                size_counts=sizes.round().astype(np.int64),
                draws=own,
                models=ours.models,
            )
        )
    return replace(
        whole,
        replicates=tuple(replicates),
        burn_in=shown.burn_in,
        kept=kept,
        max_size=cap,
        sampling_seconds=whole.sampling_seconds + part.sampling_seconds,
        processor_seconds=whole.processor_seconds + part.processor_seconds,
        notices=tuple(dict.fromkeys([*whole.notices, *part.notices])),
    )


def _draws(whole: Draws, part: Draws, columns: Ints, is_worst: bool, is_busiest: bool) -> Draws:
    part = replace(part, members=_renumbered(part.members, columns))
    fewer, more = sorted([len(whole.size), len(part.size)])
    if not fewer:
        return whole if len(whole.size) else part
    count = max(fewer, min(more, _FEWEST_ROWS))
    whole, part = (_rows(each, np.arange(count) * len(each.size) // count) for each in (whole, part))
    others = np.where(np.isin(whole.members, columns), -1, whole.members)
    members = -np.sort(-np.hstack([others, part.members]), axis=1)
    size, busiest = (members >= 0).sum(axis=1), part if is_busiest else whole
    return replace(
        part if is_worst else whole,
        members=members[:, : size.max()],
        size=size,
        log_tau=busiest.log_tau,
        background_share=busiest.background_share,
    )


def _rows(draws: Draws, rows: Ints) -> Draws:
    taken = {name: column[rows] for name, column in vars(draws).items() if name != "stride"}
    return Draws(draws.stride * max(len(draws.size) // max(len(rows), 1), 1), **taken)


def _renumbered(members: Ints32, columns: Ints) -> Ints32:
    return np.append(columns, -1).astype(np.int32)[members]
