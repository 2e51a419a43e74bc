"""The .ess file, in which a run is saved."""
