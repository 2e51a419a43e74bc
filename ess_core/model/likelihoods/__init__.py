"""How well a model explains the responses. Each likelihood has a compiled twin in the kernel."""
