"""Measurements beside peers. Run one with ``python -m benchmarks.NAME``."""

import os

os.environ.setdefault("FLOATLINE_KERNELS", "wait")  # Compiling does not count against time limits.
