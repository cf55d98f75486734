"""Settings of the whole process that make a run quicker. A library may not choose them, but a command may."""

import ctypes
import gc
import os
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from glibc's malloc.h
_MEGABYTE = 2**20


def tune_process() -> None:
    """Call this before NumPy is imported. The settings of memory each save about a tenth of a national run."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # dask already uses every core
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    sys.setswitchinterval(0.0005)  # NumPy's threads otherwise wait 5 ms after each call, while another runs Python
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        # Keep the memory of one task's arrays for the next, where glibc would return it and fault it in again.
        mallopt(_M_MMAP_THRESHOLD, 16 * _MEGABYTE)
        mallopt(_M_TRIM_THRESHOLD, 128 * _MEGABYTE)
