"""The comparison with other libraries. `compare.py` installs what it needs and starts `run`."""
