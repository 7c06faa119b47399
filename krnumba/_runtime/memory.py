"""The memory budget: work asks before it allocates, so the process is never killed for memory."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Asking the system takes longer than a small call does, so small totals are simply granted.
_ALWAYS_GRANTED = 8 << 20
# Left for the interpreter, thread stacks and compilation.
_HEADROOM = 64 << 20
_UNKNOWN = 1 << 62


class Budget:
    """The bytes that one call may hold at once, above what the process held before it."""

    def __init__(self, max_memory: int | None) -> None:
        self._max_memory = _UNKNOWN if max_memory is None else max_memory
        self._system: int | None = None
        self._held = 0

    def room(self) -> int:
        """The bytes that can still be claimed."""
        if self._system is None:
            self._system = max(available_memory(), _ALWAYS_GRANTED)
        return max(min(self._max_memory, self._system) - self._held, 0)

    def fits(self, size: int) -> bool:
        return self._held + size <= min(_ALWAYS_GRANTED, self._max_memory) or size <= self.room()

    def require(self, size: int, what: str, remedy: str = "") -> None:
        """Raise MemoryError unless `size` more bytes fit. `what` is the subject of "needs"."""
        if self.fits(size):
            return
        total = self.room() + self._held
        if total >= self._max_memory:
            limit, cure = f"max_memory is {readable(self._max_memory)}", "raise max_memory"
        else:
            limit, cure = f"this process can get {readable(total)}", "use more memory"
        advice = f"{remedy}, or {cure}" if remedy else cure
        raise MemoryError(
            f"{what} needs at least {readable(self._held + size)}, but {limit}: {advice}"
        )

    def claim(self, size: int, what: str, remedy: str = "") -> None:
        """As `require`, and the bytes count as held until they are released."""
        self.require(int(size), what, remedy)
        self._held += int(size)

    def release(self, size: int) -> None:
        self._held -= int(size)

    @contextmanager
    def scope(self) -> Iterator[None]:
        """What is claimed inside is released at the end."""
        held = self._held
        try:
            yield
        finally:
            self._held = held


def readable(size: int) -> str:
    if size < 1024:
        return f"{size} bytes"
    for power, unit in enumerate(["KiB", "MiB", "GiB", "TiB", "PiB"], start=1):
        if size < 1024 ** (power + 1):
            return f"{size / 1024**power:.1f} {unit}"
    return f"10^{int((int(size).bit_length() - 1) * 0.30103)} bytes"


def available_memory() -> int:
    """What this process can still get, under the machine's, its container's and ulimit's limits."""
    least = min([_machine_room(), *_container_rooms(), *_ulimit_rooms()])
    return max(least - least // 20 - _HEADROOM, 0)


def _fields(path: Path) -> dict[str, int]:
    """The lines of a kernel file that read "name value" or "name: value kB", in bytes."""
    fields = {}
    with suppress(OSError):
        for words in map(str.split, path.read_text(errors="replace").splitlines()):
            if len(words) >= 2 and words[1].isdigit():
                fields[words[0].rstrip(":")] = int(words[1]) * (1024 if "kB" in words else 1)
    return fields


def _machine_room() -> int:
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its length first, free bytes third
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[2]) or _UNKNOWN
    if (room := _fields(Path("/proc/meminfo")).get("MemAvailable")) is not None:
        return room
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4
    except (ValueError, OSError):
        return _UNKNOWN


def _container_rooms(
    groups: Path = Path("/proc/self/cgroup"), mount: Path = Path("/sys/fs/cgroup")
) -> Iterator[int]:
    """The room under each control group that holds this process, version 1 or 2."""
    try:
        lines = groups.read_text().splitlines()
    except OSError:
        return
    for _, controllers, name in (line.split(":", 2) for line in lines):
        if not controllers:
            root, limit, usage, cached = mount, "max", "current", "inactive_file"
        elif "memory" in controllers.split(","):
            root, limit, usage = mount / "memory", "limit_in_bytes", "usage_in_bytes"
            cached = "total_inactive_file"
        else:
            continue
        group = Path(name.lstrip("/"))
        for folder in (root / level for level in [group, *group.parents]):
            with suppress(OSError, ValueError):  # no such level here, or its limit is "max"
                most = int((folder / f"memory.{limit}").read_text())
                if most < _UNKNOWN:
                    used = int((folder / f"memory.{usage}").read_text())
                    yield most - used + _fields(folder / "memory.stat").get(cached, 0)


def _ulimit_rooms() -> Iterator[int]:
    if sys.platform == "win32":
        return
    import resource

    for kind, field in [(resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")]:
        most = resource.getrlimit(kind)[0]
        if most != resource.RLIM_INFINITY:
            yield most - _fields(Path("/proc/self/status")).get(field, 0)
