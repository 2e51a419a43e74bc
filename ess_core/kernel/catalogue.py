"""The names of the kernel's moves. Unlike the rest of the kernel, this is quick to import."""

# Every move that can be switched on, and its name in plain words.
MOVES = {
    "fast-scan": "Fast scan",
    "mc3": "MC³ (add, delete, swap)",
    "gibbs-scan": "Full Gibbs scan",
    "informed": "Informed add, delete and swap",
    "add-drop": "Add one, then drop any",
    "reheat": "Reheat one locus",
    "replace-one": "Replace one",
    "linked-pair": "Add, delete or swap a linked pair",
    "recall": "Recall an earlier model",
    "one-point": "1-point crossover",
    "uniform": "Uniform crossover",
    "block": "Block crossover",
    "adaptive": "Adaptive crossover",
    "delayed-rejection": "Delayed-rejection exchange",
    "all-exchange": "All-exchange",
    "even-odd": "Even/odd exchange",
}
# The moves, and the steps that a model needs whatever the settings. They are saved by name, in any order.
STEPS = MOVES | {"tau": "Random walk on log τ", "share": "Random walk on the background share h"}


def number_of(step: str) -> int:
    """The number by which compiled code knows a step, which is also its row in the counts."""
    return list(STEPS).index(step)
