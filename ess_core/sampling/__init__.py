"""Settings, and the objects that drive the kernel."""
