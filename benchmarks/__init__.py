"""Measurements of speed, memory and accuracy. Run each from the top of the repository with `python -m`."""
