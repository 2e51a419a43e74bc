"""One module per family of moves. Each move leaves the tempered target invariant."""
