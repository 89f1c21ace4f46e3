"""The sections of the comparison. Each has a `run` that yields its results."""
