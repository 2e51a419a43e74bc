"""The verdict on the model and the data, with a button for each remedy."""
