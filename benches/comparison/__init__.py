"""The comparison with other libraries. `compare.py` installs what it needs and runs it."""

import os

# These would change what "one thread" and "all cores" mean, and libraries read them as they load.
for _limit in ("SMALTI_THREADS", "RAYON_NUM_THREADS", "HL_NUM_THREADS", "VIPS_CONCURRENCY", "OPENCV_FOR_THREADS_NUM"):
    os.environ.pop(_limit, None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"


class UnfairComparison(Exception):
    """Two calls do not compute the same thing, or not on the same terms."""
