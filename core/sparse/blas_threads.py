"""Keep OpenBLAS on one thread while fronts are worked on.

Most fronts are too small to gain from threads. When other programs occupy the cores, each of the thousands
of calls waits for a worker to be scheduled, and the whole takes many times as long. The environment variable
is no remedy inside a host program that has already loaded the library.
"""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Callable, NamedTuple

from scipy.linalg import cython_blas

# The library as distributions build it, and as scipy's wheels bundle it.
PREFIXES = ("openblas", "scipy_openblas")


class ThreadControl(NamedTuple):
    """Reads and sets the number of BLAS threads of the whole process."""

    get: Callable[[], int]
    set: Callable[[int], object]


_lock = threading.Lock()
# One count for each caller now inside. The first is the original, and is the last to be put back.
_counts_to_restore: list[int] = []


@cache
def thread_control() -> ThreadControl:
    """Return the control of scipy's BLAS, or one that does nothing if that is not an OpenBLAS within reach."""
    # Except on Windows, looking up a symbol also searches the libraries that the module is linked to.
    library = ctypes.CDLL(cython_blas.__file__)
    for prefix in PREFIXES:
        if hasattr(library, f"{prefix}_set_num_threads"):
            return ThreadControl(library[f"{prefix}_get_num_threads"], library[f"{prefix}_set_num_threads"])
    return ThreadControl(lambda: 1, lambda count: None)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread until the last of any overlapping callers has left."""
    control = thread_control()
    with _lock:
        _counts_to_restore.append(control.get())
        control.set(1)
    try:
        yield
    finally:
        with _lock:
            control.set(_counts_to_restore.pop())
