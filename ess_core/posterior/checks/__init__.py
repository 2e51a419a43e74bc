"""Whether the model fits the data, and which signals hold when it does not. `review` lists the checks."""
