"""The sizes of the effects, from the draws of the model."""
