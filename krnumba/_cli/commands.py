"""The commands, in the order that --help lists them, and what each takes."""

from krnumba._cli import flags, plot, sweep
from krnumba._cli.flags import Command, at_least, either, flag, switch

SURVEY_COLUMNS = ("n", "m", "is_free", "is_probe", "percolates", "num_added", "num_rounds")

_ON_ONE_GRAPH = (flags.JSON, flags.COMPUTING, flags.READING)
_PROCESS = (flags.R_OR_PATTERN, flags.DRAW, flags.VERIFY, *_ON_ONE_GRAPH)
_CLOSURE = (flags.R, flags.METHOD, flags.DRAW, flags.VERIFY, *_ON_ONE_GRAPH)
_YES_OR_NO = (*_CLOSURE, flags.CERTIFICATE)
_CENSUS = (flags.MANY_GRAPHS, flags.LINES_OUT, flags.R_OR_PATTERN, flags.COMPUTING)

COMMANDS = {
    "sandwich": Command(
        "questions:sandwich",
        "find a graph with no induced K_r - e between two graphs",
        "Find the least graph with no induced K_r - e that holds every edge of LOWER and only "
        "pairs of UPPER, or show why there is none. Vertices are matched by name. With neither "
        "UPPER nor --forbidden, every pair is allowed. Exits with 0 if feasible, 1 if not.",
        [
            "krnumba sandwich lower.txt upper.txt -o solution.txt",
            "krnumba sandwich lower.txt --forbidden pairs.txt -r 5 --certificate why.json",
        ],
        [
            flag("graph", "LOWER", "the edges that are required"),
            flags.UPPER,
            flags.FORBIDDEN,
            flags.writing("the least solution"),
            *_YES_OR_NO,
            flags.OBSTRUCTION,
            switch(
                "--conflicts",
                "list every forced pair that is not allowed: the least set to allow, to get a yes",
            ),
        ],
    ),
    "closure": Command(
        "questions:closure",
        "add every edge that completes a K_r, until none does",
        "Find the least supergraph with no induced K_r - e, which is the final state of K_r "
        "bootstrap percolation. It is the input plus its blocks: its maximal cliques of r or more "
        "vertices. The graph percolates if the closure is complete.",
        [
            "krnumba closure graph.txt -r 5",
            "krnumba closure graph.txt.gz -o blocks.txt --write blocks",
        ],
        [flags.GRAPH, flags.writing("the closure"), *_CLOSURE],
    ),
    "bootstrap": Command(
        "questions:bootstrap",
        "count the rounds of bootstrap percolation, also inside a host",
        "Play bootstrap percolation. Each round adds, all at once, every allowed pair that "
        "completes a K_r, or a copy of the pattern. A pair that is not allowed is skipped, and the "
        "process goes on. Vertices are matched by name. With neither --host nor --forbidden, every "
        "pair is allowed.",
        [
            "krnumba bootstrap graph.txt --host host.txt -r 3",
            "krnumba bootstrap graph.txt --pattern K3,3",
            "krnumba bootstrap graph.txt --forbidden polluted.txt --max-rounds 5 -o after.txt",
        ],
        [
            flags.GRAPH,
            either(
                flag("--host", "FILE", "the pairs that are allowed", dest="upper"), flags.FORBIDDEN
            ),
            flag("--max-rounds", "K", "play at most K rounds", type=at_least(0)),
            flags.writing("the last graph", ("edges", "added")),
            *_PROCESS,
        ],
    ),
    "wsat": Command(
        "questions:wsat",
        "bound the fewest edges from which the process fills a host",
        "Bound the weak saturation number of HOST: the fewest of its edges from which bootstrap "
        "percolation, adding only edges of HOST, fills it. Both bounds are certain. The upper one "
        "comes with a witness, a subgraph that fills HOST.",
        [
            "krnumba wsat host.txt -r 3 -o witness.txt",
            "krnumba wsat host.txt --pattern C4 --seed 1 --verify --json",
        ],
        [
            flag("graph", "HOST", "the graph to fill, or - for standard input"),
            flag("--seed", "SEED", "steers the search (default: 0)", type=at_least(0), default=0),
            flags.writing("the witness", ("edges",)),
            *_PROCESS,
        ],
    ),
    "probe": Command(
        "questions:probe",
        "recognise a probe graph, with or without its nonprobes",
        "Decide whether adding edges inside one independent set, the nonprobes, can leave no "
        "induced K_r - e. Gives the least such set, or shows why there is none. Exits with 0 for a "
        "probe graph, 1 for any other.",
        [
            "krnumba probe graph.txt --draw why.png",
            "krnumba probe graph.csv --nonprobes names.txt -o completed.csv",
        ],
        [
            flags.GRAPH,
            flags.NONPROBES,
            flags.writing("the least completion"),
            *_YES_OR_NO,
            flags.OBSTRUCTION,
        ],
    ),
    "check": Command(
        "questions:check",
        "look for an induced K_r - e",
        "Decide whether a graph has no induced K_r - e (for r = 4, no diamond), and name one if it "
        "has. Exits with 0 if the graph is free, 1 if not.",
        ["krnumba check graph.mtx", "zcat graph.txt.gz | krnumba check - -r 5 --json"],
        [flags.GRAPH, *_YES_OR_NO],
    ),
    "cliques": Command(
        "questions:cliques",
        "count or list the cliques of k vertices",
        "Count the cliques of K vertices, which stores none of them. With -o, write them too, one "
        "a line.",
        ["krnumba cliques graph.txt -k 5", "krnumba cliques graph.txt -k 3 -o -"],
        [
            flags.GRAPH,
            flag("-k", "K", "vertices in a clique", type=at_least(1), required=True),
            flags.output("the cliques"),
            *_ON_ONE_GRAPH,
        ],
    ),
    "verify": Command(
        "verify:run",
        "check the certificate of a no",
        "Replay a certificate from the definitions, and check that it proves its conclusion about "
        "the files given. Name them as for the command that wrote it. Exits with 0 if it does, 1 "
        "if it does not, and 2 if a file cannot be read.",
        [
            "krnumba verify why.json lower.txt upper.txt",
            "krnumba verify why.json graph.csv --nonprobes names.txt",
        ],
        [
            flag("proof", "CERTIFICATE", "a file written by --certificate"),
            flag("graph", "FILE", "the graph, or the lower graph of a sandwich"),
            flags.UPPER,
            flags.FORBIDDEN,
            flags.NONPROBES,
            flag("-r", "R", "refuse a certificate for any other r", type=at_least(3)),
            *_ON_ONE_GRAPH,
        ],
    ),
    "filter": Command(
        "filter:run",
        "keep the graph6 or sparse6 lines that have a property",
        "Read one graph a line, in graph6 or sparse6, and pass on the lines whose graphs have the "
        "property. Any number of graphs takes the same memory.",
        [
            "nauty-geng -c 9 | krnumba filter --free --count",
            "krnumba filter --probe --invert -r 5 graphs.g6 -o not-probe.g6",
            "nauty-geng 8 | krnumba filter --probe --minimal",
            "nauty-geng -c 9 16:16 | krnumba filter --percolates --pattern Q3",
        ],
        [
            *_CENSUS,
            either(
                switch("--free", "keep graphs with no induced K_r - e"),
                switch("--probe", "keep probe graphs"),
                switch("--percolates", "keep graphs whose closure is complete"),
                required=True,
            ),
            switch(
                "--minimal",
                "with --free or --probe: keep the graphs that lack the property, but have it once "
                "any one vertex is deleted",
            ),
            switch("--invert", "keep the other graphs instead"),
            switch("--count", "print only how many are kept"),
            flags.METHOD,
        ],
    ),
    "survey": Command(
        "survey:run",
        "answer every question for each graph6 or sparse6 line",
        "Read one graph a line, in graph6 or sparse6, and write a CSV row for each: the line, and "
        f"then {', '.join(SURVEY_COLUMNS)}. Yes and no are 1 and 0. With --pattern there is no "
        "is_free or is_probe. Any number of graphs takes the same memory.",
        [
            "nauty-geng 9 | krnumba survey -r 5 --by num_rounds",
            "krnumba survey graphs.g6 --pattern Q3 -o answers.csv",
            "krnumba survey eight.g6 nine.g6 --by n is_probe",
        ],
        [
            *_CENSUS,
            flag(
                "--by",
                "COLUMN",
                "write a row for each combination of values in these columns, with its count and "
                "its first graph (give the files before this flag)",
                nargs="+",
                action="extend",
                choices=SURVEY_COLUMNS,
            ),
        ],
    ),
    "sweep": sweep.COMMAND,
    "plot": plot.COMMAND,
    "precompile": Command(
        "precompile:run",
        "compile everything now, for a container image or a cluster",
        "Compile the kernels of every command, and keep them on disk, so that no later run has to "
        "wait for the compiler. They go to the folder NUMBA_CACHE_DIR if that is set, and "
        "otherwise beside the package or to the user's cache folder.",
        ["krnumba precompile", "NUMBA_CACHE_DIR=/shared/kernels krnumba precompile"],
    ),
}
