"""The Mixing tab: whether to trust a run, and how its tempering works."""
