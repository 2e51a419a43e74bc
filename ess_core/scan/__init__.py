"""Many responses over one set of predictors: traits, or permutations of one trait."""
