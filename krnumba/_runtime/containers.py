"""The limits that a container or a batch job sets through Linux's control groups."""

import re
from collections.abc import Iterator
from contextlib import suppress
from math import ceil
from pathlib import Path

_GROUPS = Path("/proc/self/cgroup")
_MOUNTS = Path("/proc/self/mountinfo")
# The group at the top of a mount, its folder, the version ("2" or nothing) and its options.
_MOUNT = re.compile(r"^(?:\S+ ){3}(\S+) (\S+) .* - cgroup(2?) \S* (\S+)$", re.MULTILINE)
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
        names, usage, caches = _MEMORY_FILES[version]
        stats = dict(re.findall(r"(\w+) (\d+)", _text(folder / "memory.stat")))
        limits = [_text(folder / f"memory.{name}") for name in names]
        # In version 1 this is the least limit of all ancestors, those that cannot be seen too.
        limits.append(stats.get("hierarchical_memory_limit", ""))
        most = min((int(limit) for limit in limits if limit.isdecimal()), default=_NO_LIMIT)
        if most < _NO_LIMIT:
            used = _text(folder / f"memory.{usage}")
            freed = sum(int(stats.get(name, 0)) for name in caches)
            yield most - max(int(used) - freed, 0) if used.isdecimal() else most


def core_quotas() -> Iterator[int]:
    """The cores' worth of time that each quota allows, rounded up."""
    for version, folder in _folders("cpu"):
        names = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        with suppress(ValueError):  # no such level here, or its quota is "max"
            quota, period = map(int, " ".join(_text(folder / name) for name in names).split())
            if quota > 0 and period > 0:
                yield ceil(quota / period)


def _folders(controller: str) -> Iterator[tuple[int, Path]]:
    """The version and the folder of each visible group that holds this process, innermost first."""
    mounts = _MOUNT.findall(_text(_MOUNTS))
    for controllers, name in re.findall(r"(?m)^\d+:([^:]*):(.*)$", _text(_GROUPS)):
        version = 1 if controllers else 2
        if version == 1 and controller not in controllers.split(","):
            continue
        for top, folder, unified, options in mounts:
            if version == 2 if unified else version == 1 and controller in options.split(","):
                # A container mounts only its own part of the tree, but may be told the whole name.
                group, root = Path(name), Path(_unescaped(top))
                group = group.relative_to(root if group.is_relative_to(root) else group.anchor)
                for level in [group, *group.parents]:
                    yield version, Path(_unescaped(folder), level)


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), path)


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape").strip()
    except OSError:
        return ""
