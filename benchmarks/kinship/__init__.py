"""Whether runs with kinship are calibrated, what kinship costs in power, and when its concern is raised."""
