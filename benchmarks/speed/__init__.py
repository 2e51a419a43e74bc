"""CPU seconds to a given accuracy, beside other samplers."""
