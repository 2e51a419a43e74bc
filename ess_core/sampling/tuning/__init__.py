"""What a population learns about its posterior, mostly during burn-in."""
