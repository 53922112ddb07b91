"""How many cores this process may use. In a container or under `taskset`, that is fewer than the machine has."""

import math
import os
from contextlib import suppress
from pathlib import Path

CONTROL_GROUP = Path("/sys/fs/cgroup")  # a container sees its own limits here
# The files with the microseconds of work allowed in each period, and that period: in version 2, and in version 1.
QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def usable() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in QUOTA_FILES:
        with suppress(OSError, ValueError):  # no such file, or a quota of "max"
            quota, period = (int(word) for name in names for word in (CONTROL_GROUP / name).read_text().split())
            if quota > 0:  # version 1 writes -1 for no limit
                return min(allowed, math.ceil(quota / period))
    return allowed
