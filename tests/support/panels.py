"""Reading a picture back from its matplotlib axes."""

import naive
from matplotlib.figure import Figure

import krnumba as kr


def names_at(ax):
    return {
        text.get_position(): text.get_text() for text in ax.texts if text.get_color() == "black"
    }


def roles_of(ax):
    """The pairs under each legend entry, if the names are integers."""
    at = names_at(ax)
    return {
        lines.get_label(): naive.edge_set(
            (int(at[tuple(start)]), int(at[tuple(end)])) for start, end in lines.get_segments()
        )
        for lines in ax.collections
        if hasattr(lines, "get_segments")
    }


def read_back(thing, **options):
    """Draw something, and recover its vertices and the pairs under each legend entry."""
    ax = Figure().add_subplot()
    assert kr.draw(thing, ax=ax, **options) is ax
    return set(map(int, names_at(ax).values())), roles_of(ax), ax
