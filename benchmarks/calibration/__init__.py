"""Are the credible sets and inclusion probabilities right as often as they claim?"""
