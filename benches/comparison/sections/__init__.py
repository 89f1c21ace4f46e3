"""The sections of the comparison. Each yields its tables."""
