"""Checks on the files named, made before any long work."""

import os
from collections.abc import Iterable
from pathlib import Path


def check(inputs: Iterable[str | None], outputs: Iterable[str | None] = ()) -> None:
    """Each output has a folder to go in, and would overwrite no other file of this command."""
    sources = [name for name in inputs if name is not None]
    targets = [name for name in outputs if name is not None]
    if sources.count("-") > 1:
        raise ValueError("only one file can come from standard input")
    if "" in sources:
        raise ValueError("a file name is empty")
    if targets.count("-") > 1:
        raise ValueError("only one of --json and the output files can go to standard output")
    taken = [Path(name).resolve() for name in sources if name != "-"]
    for name in targets:
        target = Path(name).resolve()
        if name == "-" or (target.exists() and not target.is_file() and not target.is_dir()):
            continue  # a device or a pipe
        if target.is_dir() or name.endswith(os.sep):
            raise ValueError(f"cannot write {name!r}: it is a folder, so add a file name")
        if not target.parent.is_dir():
            raise ValueError(f"cannot write {name}: there is no folder {Path(name).parent}")
        if target in taken:
            raise ValueError(f"{name} is named twice and would be overwritten: choose another name")
        taken.append(target)
