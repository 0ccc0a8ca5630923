"""Refusing a job that the machine cannot hold, before it starts to swap."""

from __future__ import annotations

import ctypes
import math
import os
import sys
from contextlib import suppress
from pathlib import Path

from ..errors import TrigpointError
from ..language import tr

#: Smaller needs, in bytes, are not worth asking the system about.
_NEGLIGIBLE = 50_000_000


def refuse_too_large(needed: int, unknowns: int) -> None:
    """Raise an error with the estimate if that many bytes are not to be had."""
    if needed > _NEGLIGIBLE and needed > (available := available_memory()):
        raise TrigpointError(
            tr(
                "Solving {unknowns} unknowns needs about {needed:.2f} GB of memory, and {available:.2f} GB are free. "
                "Close other programs, or adjust the network in parts and carry the covariance between them.",
                unknowns=unknowns,
                needed=needed / 1e9,
                available=available / 1e9,
            )
        )


def available_memory() -> float:
    """Return the bytes that this process can still use, as far as the system tells."""
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its length, then the total and the available physical memory.
        status = (ctypes.c_ulonglong * 8)(64)
        return status[2] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else math.inf
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    limits: list[float] = [page * os.sysconf("SC_PHYS_PAGES")]
    with suppress(OSError, ValueError, IndexError):
        limits.append(1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0]))
        mapped, resident = (page * int(word) for word in Path("/proc/self/statm").read_text().split()[:2])
        address_limit = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_limit != resource.RLIM_INFINITY:
            limits.append(address_limit - mapped)
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - resident)
    return max(min(limits), 0)
