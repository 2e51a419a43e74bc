"""Search from fresh starts for good models that a run has missed."""
