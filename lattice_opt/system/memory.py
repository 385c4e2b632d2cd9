"""How much memory a job may take."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path

# A container's limit, under the two versions of Linux's control groups.
_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def free_bytes() -> float:
    """What is free now on Linux, and elsewhere all that is installed. It is infinite if unknown."""
    amounts = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        amounts.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(OSError):
        found = re.findall(r"MemAvailable:\s*(\d+) kB", Path("/proc/meminfo").read_text(encoding="ascii"))
        amounts += [1024 * int(kilobytes) for kilobytes in found]
    for limit in _LIMITS:
        with suppress(OSError, ValueError):
            amounts.append(int(Path(limit).read_text(encoding="ascii")))
    return min(amounts)
