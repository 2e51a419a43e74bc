"""Take a sampler to its end, in the calling thread or in the background."""
