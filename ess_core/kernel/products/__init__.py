"""The only way in which the kernel sees the data: as products of predictors and responses."""
