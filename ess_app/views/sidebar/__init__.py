"""The sidebar: the data, prior and settings of the next run."""
