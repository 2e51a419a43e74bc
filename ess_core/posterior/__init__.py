"""What a run says about the data."""
