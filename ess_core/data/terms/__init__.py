"""Terms: markers, numbers, factors and pairs, each of which offers the sampler one or more columns."""
