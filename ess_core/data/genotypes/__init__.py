"""Work out how a table writes its genotypes, and turn them into doses."""
