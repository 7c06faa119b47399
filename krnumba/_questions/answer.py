"""What the results of `sandwich` and `probe` have in common."""

from krnumba._graph.graph import Graph
from krnumba._questions.closure import Closure
from krnumba._questions.options import Limits


class Answer:
    """A closure on "yes" and a conflict on "no". It is true or false as the answer is."""

    def __init__(self, base: Graph, r: int, found: Closure | tuple[int, int], limits: Limits):
        self._base, self._r, self._found, self._limits = base, r, found, limits

    @property
    def base(self) -> Graph:
        """The input (lower) graph, whose positions this result uses."""
        return self._base

    @property
    def r(self) -> int:
        return self._r

    @property
    def closure(self) -> Closure | None:
        """The least solution, or None if there is none."""
        return self._found if isinstance(self._found, Closure) else None

    @property
    def conflict(self) -> tuple[int, int] | None:
        """The pair u < v that rules out every solution, or None if there is a solution."""
        if isinstance(self._found, Closure):
            return None
        return int(min(self._found)), int(max(self._found))

    def __bool__(self) -> bool:
        return isinstance(self._found, Closure)
