"""The priors: on which predictors are in the model, and on the scale of their effects."""
