"""The help on the options that many questions take, written once."""

from collections.abc import Callable
from inspect import cleandoc
from typing import Any, TypeVar

Question = TypeVar("Question", bound=Callable[..., Any])

_OPTIONS = {
    "labels": """labels : bool, default False
    Whether to give each vertex's name in place of its position.""",
    "method": """method : {"auto", "blocks", "worlds"}, default "auto"
    The engine. "worlds" is the paper's algorithm, and "auto" is "blocks", the faster.""",
    "threads": """threads, max_memory : int, optional
    The most threads and bytes to use. The defaults are what the system has available.""",
    "progress": """progress : bool, default False
    Whether to show a progress bar on stderr.""",
}


def with_options_described(question: Question) -> Question:
    """End the docstring's Parameters with those shared options that it does not describe itself."""
    if question.__doc__:  # python -OO drops it
        start, returns, rest = cleandoc(question.__doc__).partition("\n\nReturns\n")
        lacking = [name for name in question.__kwdefaults__ or () if f"\n{name}" not in start]
        entries = [_OPTIONS[name] for name in lacking if name in _OPTIONS]
        question.__doc__ = "\n".join([start, *entries]) + returns + rest
    return question
