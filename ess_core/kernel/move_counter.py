"""Count what each move proposed and achieved, and optionally write each step down."""

from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.struct import FloatVector, IntMatrix, IntVector, Struct

# Rows of the counts, in the order of settings.MOVES and then tau.
(
    FAST_SCAN,
    MC3,
    GIBBS_SCAN,
    INFORMED,
    REPLACE_ONE,
    LINKED_PAIR,
    ONE_POINT,
    UNIFORM,
    BLOCK,
    ADAPTIVE,
    DELAYED_REJECTION,
    ALL_EXCHANGE,
    EVEN_ODD,
    TAU,
) = range(14)

JOURNAL_COLUMNS = ("move", "rung", "other_rung", "flips", "other_flips", "accepted")
JOURNAL_PREDICTORS = 63  # flips are bit masks


class MoveCounter(Struct):
    proposed: IntMatrix  # move × rung
    accepted: IntMatrix
    swaps_proposed: IntMatrix  # rung × rung
    swaps_accepted: IntMatrix
    swap_chances: FloatVector  # by gap: the sum over sweeps of the chance that a swap would be accepted
    evaluations: int
    round_trips: int
    heading: IntVector  # by walker: 1 if it was last at the cold end, -1 if at the hot end since, else 0

    journal: IntMatrix  # no rows, unless someone is watching
    journal_log_chances: FloatVector
    journal_length: int


@compiled
def bit(j: int) -> int:
    return 1 << j if 0 <= j < JOURNAL_PREDICTORS else 0


@compiled
def count(ledger: MoveCounter, move: int, rung: int, accepted: bool) -> None:
    ledger.proposed[move, rung] += 1
    ledger.accepted[move, rung] += accepted


@compiled
def note(
    ledger: MoveCounter,
    move: int,
    rungs: tuple[int, int],
    flips: tuple[int, int],
    log_chance: float,
    accepted: bool,
) -> None:
    """The second of `rungs` is -1 for a move of one chain."""
    row = ledger.journal_length
    if row < len(ledger.journal):
        entry = ledger.journal[row]
        entry[0], entry[1], entry[2] = move, rungs[0], rungs[1]
        entry[3], entry[4], entry[5] = flips[0], flips[1], accepted
        ledger.journal_log_chances[row] = log_chance
        ledger.journal_length = row + 1
