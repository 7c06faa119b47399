"""The limits that a container or a batch job sets through Linux's control groups."""

from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path

_GROUPS = Path("/proc/self/cgroup")
_MOUNT = Path("/sys/fs/cgroup")
# Version 1 has no word for "no limit", and gives a huge number.
_NO_LIMIT = 1 << 62
# For each version: the limits, the usage, and the parts of it that are freed on demand.
_MEMORY_FILES = {
    2: (["max", "high"], "current", ["active_file", "inactive_file", "slab_reclaimable"]),
    1: (["limit_in_bytes"], "usage_in_bytes", ["total_active_file", "total_inactive_file"]),
}


def memory_rooms() -> Iterator[int]:
    """The bytes left under each limit. Past `memory.high` a process all but stands still."""
    for version, folder in _folders("memory"):
        limits, usage, caches = _MEMORY_FILES[version]
        for limit in limits:
            with suppress(OSError, ValueError):  # no such level here, or its limit is "max"
                most = int((folder / f"memory.{limit}").read_text())
                if most < _NO_LIMIT:
                    used = int((folder / f"memory.{usage}").read_text())
                    yield most - max(used - _total(folder / "memory.stat", caches), 0)


def core_quotas() -> Iterator[int]:
    """The cores' worth of time that each quota allows, rounded up."""
    for version, folder in _folders("cpu"):
        names = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
            if quota > 0 and period > 0:
                yield ceil(quota / period)


def _folders(controller: str) -> Iterator[tuple[int, Path]]:
    """The version and the folder of each group that holds this process, from the innermost."""
    try:
        lines = _GROUPS.read_text(errors="surrogateescape").splitlines()
    except OSError:
        return
    for _, controllers, name in (line.split(":", 2) for line in lines if line.count(":") >= 2):
        if not controllers or controller in controllers.split(","):
            version, root = (1, _MOUNT / controller) if controllers else (2, _MOUNT)
            group = Path(name.lstrip("/"))
            yield from ((version, root / level) for level in [group, *group.parents])


def _total(path: Path, names: list[str]) -> int:
    try:
        rows = map(str.split, path.read_text().splitlines())
    except OSError:
        return 0
    return sum(int(row[1]) for row in rows if len(row) == 2 and row[0] in names)
