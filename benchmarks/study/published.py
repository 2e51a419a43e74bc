"""The figures in the tables of Bottolo and Richardson (2010).

A pair is a mean over 25 replicates and its standard deviation. "About 0" and "about 1" are written 0 and 1.
"""

Figure = float | tuple[float, float] | None

# The simulated set-ups: an example, and the prior mean of the model size where it is not the example's own.
SETUPS: dict[str, tuple[str, float | None]] = {
    "Ex1": ("ex1", None),
    "Ex1, E = 10": ("ex1", 10),
    "Ex1, E = 20": ("ex1", 20),
    **{f"Ex{number}": (f"ex{number}", None) for number in range(2, 7)},
}

# A figure for each set-up, in that order.
# fmt: off
SIMULATIONS: dict[str, tuple[Figure, ...]] = {
    "Add/delete": ((.036, .016), (.054, .017), (.098, .023), (.066, .020), (.086, .031), None, None, None),
    "Swap": ((.063, .015), (.100, .019), (.165, .022), (.070, .015), (.106, .053), None, None, None),
    "Crossover": ((.249, .021), (.270, .029), (.271, .036), (.157, .018),
                  (.215, .022), (.147, .028), (.170, .023), (.193, .028)),
    "Delayed rejection": ((.500, .040), (.493, .043), (.500, .040), (.582, .020),
                          (.492, .071), (.517, .105), (.505, .013), (.497, .072)),
    "Chain 1": (.157, .137, .110, .065, .160, .180, .201, .214),
    "Chain 2": (.250, .232, .204, .185, .271, .276, .300, .316),
    "Chain 3": (.220, .220, .223, .255, .245, .223, .231, .231),
    "Chain 4": (.240, .252, .280, .293, .215, .206, .182, .167),
    "Chain 5": (.142, .160, .182, .201, .110, .112, .083, .070),
    "Chains 1, 2": (1.360, 1.600, 2.101, 2.680, 1.350, .733, .569, .526),
    "Chains 2, 3": (1.570, 1.570, 1.600, .870, 1.430, 1.021, .913, .893),
    "Chains 3, 4": (1.400, 1.290, 1.050, .600, 2.111, 1.329, 1.491, 1.696),
    "Chains 4, 5": (1.100, .992, .690, 1.251, 4.131, 1.503, 2.304, 2.499),
    "ESS best R²": ((.864, .029), (.867, .027), (.871, .023), (.975, .003),
                    (1, 0), (.962, .011), (.703, .043), (.997, .005)),
    "ESS top R²": ((.863, .027), (.866, .026), (.874, .023), (.975, .003),
                   (1, 0), (.957, .014), (.689, .048), (.997, .003)),
    "ESS stability": ((.003, .001), (.003, .002), (.005, .002), (0, 0),
                      (0, 0), (.005, .004), (.015, .007), (.002, .002)),
    "SSS best R²": ((.863, .027), (.867, .025), (.870, .024), (.975, .003),
                    (1, 0), (.956, .016), (.577, .074), (.997, .004)),
    "SSS top R²": ((.863, .027), (.867, .025), (.870, .024), (.975, .003),
                   (.999, 0), (.955, .016), (.565, .078), (.996, .004)),
    "SSS stability": ((0, 0), (0, 0), (0, 0), (0, 0), (0, 0), (.001, .002), (.009, .015), (.004, .006)),
    "ESS seconds": tuple(60 * minutes for minutes in (6, 6, 7, 16, 18, 166, 338, 202)),
    "SSS seconds": tuple(60 * minutes for minutes in (12, 12, 13, 118, 497, 502, 169, 549)),
}
# fmt: on

# The rat data, with tau = 29 and then with the Zellner-Siow prior.
RAT_TAUS: dict[str, str | float] = {"τ = 29": 29, "Zellner-Siow": "zellner-siow"}
RAT_RUN: dict[str, tuple[Figure, ...]] = {
    "Modal size": (2, 2),
    "Mean τ": (None, 20.576),
    "ESS best R²": (0.716, 0.716),
    "ESS top R²": (0.704, 0.689),
    "ESS stability": (0.257, 0.099),
    "Crossover": (0.214, 0.243),
    "Delayed rejection": (0.534, 0.585),
    "All-exchange": (0.671, 0.711),
    "τ acceptance": (None, 0.438),
}
RAT_REACHED_BEST = {
    "fast-scan": (0.68, 0.88),
    "mc3": (0.28, 0.40),
    "one-point": (0.64, 0.80),
    "uniform": (0.60, 0.84),
    "block": (0.80, 0.84),
    "adaptive": (0.60, 0.76),
}
RAT_CROSSOVER_ACCEPTANCE = {
    "one-point": (0.303, 0.335),
    "uniform": (0.026, 0.042),
    "block": (0.482, 0.501),
    "adaptive": (0, 0.013),
}
