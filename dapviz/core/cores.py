"""The number of CPU cores that this process may use, which a container or `taskset` can limit."""

import math
import os
from contextlib import suppress
from pathlib import Path

CONTROL_GROUP = Path("/sys/fs/cgroup")  # A container sees its own limits in this folder.
# The files that hold the CPU quota and its period, both in microseconds. cgroup v2 uses one file, and v1 uses two.
QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def usable() -> int:
    """Return the number of cores that both the process's CPU affinity and its cgroup quota allow."""
    machine_cores = os.cpu_count() or 1
    affinity = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else machine_cores
    for file_names in QUOTA_FILES:
        with suppress(OSError, ValueError):  # The file is missing, or the quota is "max".
            text = " ".join((CONTROL_GROUP / name).read_text() for name in file_names)
            quota, period = map(int, text.split())  # The process may use `quota` of CPU time in each `period`.
            if quota > 0:  # cgroup v1 writes -1 for no limit.
                return min(affinity, math.ceil(quota / period))
    return affinity
