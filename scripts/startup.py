"""Time first calls, and what each override of numba gains. See docs/compiling.md.

python scripts/startup.py [GRAPH...]     small answers with an empty cache, beside `import numba`
python scripts/startup.py --overrides    a first large call, with each override left out in turn
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLE = Path(__file__).parent / "example"
EVERY_QUESTION = """
import krnumba as kr
diamond = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
for method in ("blocks", "worlds"):
    closure = kr.closure(diamond, method=method)
    closure.added(), closure.explain(0, 3), closure.verify()
    answer = kr.sandwich(diamond, diamond, method=method)
    kr.verify_chain(diamond, answer.certificate()), answer.obstruction()
    kr.probe(diamond, method=method), kr.is_free(diamond, method=method)
kr.rounds(diamond), kr.hitting_time(diamond), kr.survey([diamond])
kr.cliques(diamond, 3), kr.count_cliques(diamond, 3)
"""
# Prints the CPU seconds up to the first answer, and those of a second call.
LARGE_CALL = """
import os, time, numpy as np
{change}
import krnumba as kr
edges = np.load({edges!r})
kr.closure(edges, 5, threads=1)
first = time.process_time()
kr.closure(edges, 5, threads=1)
print(first, time.process_time() - first)
"""
OVERRIDES = "from krnumba._runtime import overrides as o\n"
LEFT_OUT = {
    "Nothing": "",
    "Optimising a kernel once": (
        f"{OVERRIDES}del o._HelperCompiler.compile_extra, o._KernelCompiler.compile_extra"
    ),
    "One integer width": f"{OVERRIDES}del o._HelperDispatcher.get_call_template",
    "Loading without the compiler": (
        f"{OVERRIDES}load = o._Cache.load_overload\n"
        "o._Cache.load_overload = lambda *given: given[2].refresh() or load(*given)"
    ),
    "Views without clipping": f"{OVERRIDES}del o.view",
    "All: `KRNUMBA_NUMBA=stock`": "os.environ['KRNUMBA_NUMBA'] = 'stock'",
}


def python(arguments, cache):
    """What it prints, and its wall time."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "KRNUMBA_COMPILE": "auto"}
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], env=environment, capture_output=True)
    if done.returncode > 1 or b"Traceback" in done.stderr:
        sys.exit(done.stderr.decode())
    return done.stdout, time.perf_counter() - start


def small_answers(graphs, runs, folder):
    lower, upper = EXAMPLE / "lower.txt", EXAMPLE / "upper.txt"
    commands = {
        "import numba": ["-c", "import numba"],
        "a sandwich, verified": ["-m", "krnumba", "sandwich", lower, upper, "--verify"],
        "a sandwich with its proof": ["-m", "krnumba", "sandwich", lower, lower],
        "every question about the diamond": ["-c", EVERY_QUESTION],
    }
    commands |= {f"closure of {path.name}": ["-m", "krnumba", "closure", path] for path in graphs}
    times = {name: [] for name in commands}
    for run in range(runs):
        for place, (name, command) in enumerate(commands.items()):
            times[name].append(python(command, folder / f"{run}-{place}")[1])
    print("| With an empty cache | Seconds | Over `import numba` |\n|---|---|---|")
    for name, seconds in times.items():
        median = statistics.median(seconds)
        print(
            f"| {name} | {median:.2f} | {median / statistics.median(times['import numba']):.1f} |"
        )


def overrides(runs, folder):
    import numpy as np

    import krnumba as kr

    edges = str(folder / "edges.npy")
    np.save(edges, kr.random.geometric(200_000, 0.004, seed=1).edges())
    times = {name: [] for name in LEFT_OUT}
    for run in range(runs):
        for place, (name, change) in enumerate(LEFT_OUT.items()):
            command = ["-c", LARGE_CALL.format(change=change, edges=edges)]
            cold, _ = map(float, python(command, folder / f"{run}-{place}")[0].split())
            warm, call = map(float, python(command, folder / f"{run}-{place}")[0].split())
            times[name].append((cold, warm, call))
            print(name, times[name][-1], file=sys.stderr)
    print("| Left out | Empty cache | Filled cache | Second call |\n|---|--:|--:|--:|")
    for name, rows in times.items():
        cells = (
            f"{statistics.median(column):{form}} ({min(column):{form}} to {max(column):{form}})"
            for column, form in zip(zip(*rows, strict=True), (".0f", ".1f", ".2f"), strict=True)
        )
        print(f"| {name} | {' | '.join(cells)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("graphs", nargs="*", type=Path, help="small graph files to close as well")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--overrides", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.overrides:
            overrides(args.runs, Path(folder))
        else:
            small_answers(args.graphs, args.runs, Path(folder))


if __name__ == "__main__":
    main()
