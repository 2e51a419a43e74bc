"""The data as inference sees them: standardised, and with the covariates taken out."""
