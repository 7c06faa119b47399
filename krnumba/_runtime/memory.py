"""The memory budget: work asks before it allocates, so the process is never killed for memory."""

import sys
from contextlib import suppress
from contextvars import ContextVar

# Asking the system takes longer than a small call does, so small totals are simply granted.
_ALWAYS_GRANTED = 8 << 20
# Left for the interpreter, thread stacks and kernels.
_HEADROOM = 64 << 20
# Left for numba until it is imported: the bytes that it will use, and those that it will map.
NUMBA_BYTES = (128 << 20, 224 << 20)
_UNKNOWN = 1 << 62

default_max_memory: ContextVar[int | None] = ContextVar("default_max_memory", default=None)


class Budget:
    """The bytes that one call may hold at once, above what the process held before it."""

    __slots__ = ("_asked_at", "_granted", "_held", "_max_memory", "_system")
    # How often numba has been let grow, which outdates what the system said before.
    numba_steps = 0

    def __init__(self, max_memory: int | None) -> None:
        if max_memory is None:
            max_memory = default_max_memory.get()
        self._max_memory = _UNKNOWN if max_memory is None else max_memory
        self._granted = _ALWAYS_GRANTED if max_memory is None else min(_ALWAYS_GRANTED, max_memory)
        self._system, self._asked_at = _UNKNOWN, -1
        self._held = 0

    def room(self, most: int = _UNKNOWN) -> int:
        """The bytes that can still be claimed, up to `most`. A small `most` is answered at once."""
        if self._held + most <= self._granted:
            return most
        if self._asked_at != Budget.numba_steps:
            own = self._held if self._asked_at >= 0 else 0
            self._asked_at = Budget.numba_steps
            self._system = min(self._system, max(available_memory() + own, _ALWAYS_GRANTED))
        return min(max(min(self._max_memory, self._system) - self._held, 0), most)

    @property
    def held(self) -> int:
        return self._held

    def fits(self, size: int) -> bool:
        return size <= self.room(size)

    def require(self, size: int, what: str, remedy: str = "") -> None:
        """Raise MemoryError unless `size` more bytes fit. `what` is the subject of "needs"."""
        if self.fits(size):
            return
        needed, total = self._held + size, min(self.room() + self._held, self._max_memory)
        words = readable if readable(needed) != readable(total) else "{:,} bytes".format
        if total >= self._max_memory:
            limit, cure = f"max_memory is {words(total)}", "raise max_memory"
        else:
            limit, cure = f"this process can get {words(total)}", "use more memory"
        advice = f"{remedy}, or {cure}" if remedy else cure
        raise MemoryError(f"{what} needs at least {words(needed)}, but {limit}: {advice}")

    def claim(self, size: int, what: str, remedy: str = "") -> None:
        """As `require`, and the bytes count as held until they are released."""
        size = int(size)
        if self._held + size > self._granted:
            self.require(size, what, remedy)
        self._held += size

    def release(self, size: int) -> None:
        self._held -= int(size)

    def scope(self) -> "_Scope":
        """What is claimed inside this context is released at its end."""
        return _Scope(self)


class _Scope:
    """A class, because a generator would cost a small call several times as much."""

    __slots__ = ("_budget", "_held")

    def __init__(self, budget: Budget) -> None:
        self._budget = budget

    def __enter__(self) -> None:
        self._held = self._budget._held

    def __exit__(self, *_: object) -> None:
        self._budget._held = self._held


def readable(size: int) -> str:
    if size < 1024:
        return f"{size} bytes"
    for power, unit in enumerate(["KiB", "MiB", "GiB", "TiB", "PiB"], start=1):
        if size < 1024 ** (power + 1):
            return f"{size / 1024**power:.1f} {unit}"
    return f"10^{int((int(size).bit_length() - 1) * 0.30103)} bytes"


def available_memory() -> int:
    """What this process can still get for arrays."""
    resident, mapped = (0, 0) if "numba" in sys.modules else NUMBA_BYTES
    resident_room, mapped_room = system_rooms()
    least = min(resident_room - resident, mapped_room - mapped)
    return max(least - least // 20 - _HEADROOM, 0)


def system_rooms() -> tuple[int, int]:
    """The bytes that the machine and the container leave to use, and that ulimit leaves to map."""
    import psutil

    from krnumba._runtime.containers import memory_rooms

    resident, mapped = [_UNKNOWN, *memory_rooms()], [_UNKNOWN]
    with suppress(OSError, psutil.Error):  # a sandbox with no /proc
        resident.append(psutil.virtual_memory().available)
        if sys.platform == "linux":  # no other system enforces these
            process = psutil.Process()
            used = process.memory_info()
            for kind, size in [(psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)]:
                if (most := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                    mapped.append(most - size)
    return min(resident), min(mapped)
