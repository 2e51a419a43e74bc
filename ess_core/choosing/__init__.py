"""Choose the model before the search, from a quick look at the data."""
