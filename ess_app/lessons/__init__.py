"""The Learn tab: six short experiments on the real sampler."""
