"""The compiled sampler: chain state, factor updates, moves and the sweep."""
