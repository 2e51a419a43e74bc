"""What a population learns during burn-in, and then holds fixed."""
