"""Plots of how a run mixes. Each is made once and updated in place, so it can follow a live run."""
