"""What can be said only where the data hold the samples themselves: predictions, residuals and carriers."""
