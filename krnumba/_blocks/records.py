"""Named numbers that kernels change in place: numpy records, declared as classes."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeVar, cast, get_type_hints

import numpy as np

from krnumba._runtime.arrays import AnyArray

Int32 = Annotated[int, np.int32]
_FORMATS: dict[Any, Any] = {int: np.int64, Int32: np.int32, bool: np.bool_}
Kind = TypeVar("Kind", bound="Record")


class Record:
    """A subclass lists the fields. A kernel writes `state.work`, and Python `state["work"]`."""

    dtype: ClassVar[np.dtype[np.void]]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        del hints["dtype"]
        cls.dtype = np.dtype([(name, _FORMATS[hint]) for name, hint in hints.items()], align=True)

    @classmethod
    def new(cls: type[Kind]) -> Kind:
        """One record, of zeros."""
        return cast(Kind, np.frombuffer(bytearray(cls.dtype.itemsize), cls.dtype)[0])

    if TYPE_CHECKING:

        def __getitem__(self, name: str) -> int: ...

        def __setitem__(self, name: str, value: int) -> None: ...


def arrays_in(struct: tuple[Any, ...]) -> list[AnyArray]:
    """The arrays that hold all that a struct holds."""
    found: list[Any] = []
    for part in struct:
        if isinstance(part, tuple):
            found += arrays_in(part)
        elif isinstance(part, np.ndarray | np.void):
            found.append(part if isinstance(part, np.ndarray) else part.base)
    return found
