"""Count what each move proposed and achieved, and optionally write each step down."""

from ess_core.kernel.catalogue import number_of
from ess_core.kernel.runtime.compiling import compiled
from ess_core.kernel.runtime.struct import FloatVector, IntMatrix, IntVector, Struct

# The moves that share their code, and so are told apart by number. Any other keeps its number in its file.
FAST_SCAN = number_of("fast-scan")
MC3 = number_of("mc3")
GIBBS_SCAN = number_of("gibbs-scan")
INFORMED = number_of("informed")
ONE_POINT = number_of("one-point")
UNIFORM = number_of("uniform")
ADAPTIVE = number_of("adaptive")
DELAYED_REJECTION = number_of("delayed-rejection")
ALL_EXCHANGE = number_of("all-exchange")

STEP_LOG_COLUMNS = ("move", "rung", "other_rung", "flips", "other_flips", "accepted")
STEP_LOG_PREDICTORS = 63  # flips are bit masks


class MoveCounter(Struct):
    proposed: IntMatrix  # move × rung
    accepted: IntMatrix
    swaps_proposed: IntMatrix  # rung × rung
    swaps_accepted: IntMatrix
    swap_chances: FloatVector  # by gap: the sum over sweeps of the chance that a swap would be accepted
    evaluations: int
    round_trips: int
    heading: IntVector  # by walker: 1 if it was last at the cold end, -1 if at the hot end since, else 0

    step_log: IntMatrix  # no rows, unless someone is watching
    step_log_chances: FloatVector
    steps_logged: int


@compiled
def bit(j: int) -> int:
    return 1 << j if 0 <= j < STEP_LOG_PREDICTORS else 0


@compiled
def count(counter: MoveCounter, move: int, rung: int, accepted: bool) -> None:
    counter.proposed[move, rung] += 1
    counter.accepted[move, rung] += accepted


@compiled
def note(
    counter: MoveCounter,
    move: int,
    rungs: tuple[int, int],
    flips: tuple[int, int],
    log_chance: float,
    accepted: bool,
) -> None:
    """Write a step into the log, if someone is watching. The second of `rungs` is -1 if one chain moves."""
    row = counter.steps_logged
    if row < len(counter.step_log):
        entry = counter.step_log[row]
        entry[0], entry[1], entry[2] = move, rungs[0], rungs[1]
        entry[3], entry[4], entry[5] = flips[0], flips[1], accepted
        counter.step_log_chances[row] = log_chance
        counter.steps_logged = row + 1
