"""Fine-mapping from summary statistics: false signals, power, time and memory, beside susieR."""
