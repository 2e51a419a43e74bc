"""From tables to the matched samples, the response and the one matrix of predictors."""
