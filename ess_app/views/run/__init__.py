"""The Run tab, and the controls of a run."""
