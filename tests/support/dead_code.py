"""Watch numba's dead-code pass, which can take a store through a NamedTuple's field for dead."""

from contextlib import contextmanager
from unittest import mock

from numba.core import ir_utils


@contextmanager
def functions_swept():
    """Yields the set of (module, name) of each function that the pass is run on meanwhile."""
    swept, usual = set(), ir_utils.remove_dead_block

    def watch(block, lives, calls, argument_aliases, aliases, alias_set, function, types):
        swept.add((function.func_id.modname, function.func_id.func_name))
        return usual(block, lives, calls, argument_aliases, aliases, alias_set, function, types)

    with mock.patch.object(ir_utils, "remove_dead_block", watch):
        yield swept
