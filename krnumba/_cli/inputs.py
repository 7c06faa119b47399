"""Reading a command's files. Whatever could not be written is refused here, before the work."""

from argparse import Namespace

import krnumba as kr
from krnumba._cli import flags, paths
from krnumba._files.read import read_names, read_pair
from krnumba._files.write import check_room, output_format
from krnumba._graph.matching import Role, matched
from krnumba._runtime.job import run


def read(args: Namespace) -> tuple[kr.Graph, kr.Graph | None, kr.Graph | None]:
    """The graph, and the upper and the forbidden one where given, on the same positions."""
    _check_files(args)
    options = {name: getattr(args, name) for name in flags.READER_OPTIONS} | flags.limits(args)
    second = args.forbidden if args.upper is None else args.upper
    if second is None:
        graph = kr.read_graph(args.graph, **options)
        _check_room(args, graph)
        return graph, None, None
    first, other = read_pair(args.graph, second, **options)
    role: Role = "forbidden" if args.upper is None else "upper"
    graph, other = run(
        lambda job: matched(first, other, role, job, exact=args.names == "text"),
        threads=args.threads,
        max_memory=args.max_memory,
    )
    _check_room(args, graph)
    return (graph, other, None) if role == "upper" else (graph, None, other)


def read_nonprobes(args: Namespace, graph: kr.Graph) -> list[int | str] | None:
    if args.nonprobes is None:
        return None
    return read_names(args.nonprobes, graph, encoding=args.encoding, max_memory=args.max_memory)


def _check_files(args: Namespace) -> None:
    if args.upper is not None and args.forbidden is not None:
        raise ValueError("give UPPER or --forbidden, not both: each settles the other")
    sources = [args.graph, args.upper, args.forbidden, args.nonprobes]
    paths.check(sources, [args.output, args.draw, args.certificate, "-" if args.json else None])
    if args.output is None:
        if args.write or args.output_format:
            raise ValueError("--write and --output-format need -o FILE, or -o - to print")
    elif args.write != "blocks" and args.command != "cliques":
        output_format(args.output, args.output_format)
    elif args.output_format:
        raise ValueError("--output-format is for edges: blocks are written one a line")
    elif (kind := output_format(args.output)) not in ("edgelist", "csv"):
        remedy = "name a .txt or .csv file"
        raise ValueError(f"{args.output}: {kind} cannot hold sets of vertices: {remedy}")
    if args.draw is not None:
        from krnumba._drawing.draw import require_matplotlib

        require_matplotlib(args.draw)


def _check_room(args: Namespace, graph: kr.Graph) -> None:
    """An isolated vertex stays so in the closure, and some formats cannot hold one."""
    is_closure = args.command in ("closure", "sandwich", "probe") and args.write in (None, "edges")
    if is_closure and args.output is not None:
        isolated = int((graph.indptr[1:] == graph.indptr[:-1]).sum())
        check_room(args.output, output_format(args.output, args.output_format), isolated)
