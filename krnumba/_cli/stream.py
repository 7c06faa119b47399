"""What `filter` and `survey` share: many graphs in and lines out, in constant memory.

Threads answer a batch of lines each. The main thread does all the reading and writing, so it keeps
the order, and is the one that hears Ctrl-C or a closed pipe.
"""

import io
import os
import select
import stat
import threading
from argparse import Namespace
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

from tqdm import tqdm

from krnumba._cli import messages, paths
from krnumba._files.formats.graph6_stream import Batch, graph_at, read_batches
from krnumba._files.text.unpack import display_name, open_input
from krnumba._graph.graph import Graph
from krnumba._runtime.arrays import AnyArray, BoolArray, Bytes, Ints64
from krnumba._runtime.atomic import atomic_output
from krnumba._runtime.job import Job
from krnumba._runtime.trial import policy
from krnumba._runtime.worker import Worker

# A shorter batch is answered before the next is read, so a small input is never compiled for.
_SHARED_BYTES = 1 << 13
# The most that one thread's batches take, with their answers.
_BYTES_A_THREAD = 32 << 20


class Census(NamedTuple):
    """What a command does with a batch. The last axis of its answers runs over the lines."""

    # From a batch and a job's control: the answers, and the lines that are left to `alone`.
    in_bulk: Callable[[Batch, Ints64], tuple[AnyArray, BoolArray]]
    alone: Callable[[Graph], Any]
    # From a batch, the place of a line in it, and the answers to a run of lines from there on.
    report: Callable[[Batch, int, AnyArray], Any]


class Stream:
    def __init__(self, args: Namespace, output: BinaryIO, bar: "tqdm[Any]") -> None:
        self._args, self._output, self._bar = args, output, bar
        self.job = Job(args.threads, args.max_memory)
        self._name = ""

    def reports(self, census: Census) -> Iterator[Any]:
        """The report on each run of lines, in the order of the input."""
        for path in self._args.files or ["-"]:
            self._name = display_name(path)
            with open_input(path) as file:
                reader = cast(io.BufferedReader, file)
                batches = read_batches(reader, self._name, self._args.max_memory)
                for worker in self._started(batches, file, census):
                    yield from self._finished(census, *worker.result())
        self._bar.close()

    def graph_at(self, batch: Batch, index: int) -> Graph | None:
        """None for a blank line or a remark."""
        return graph_at(batch, index, self._name, self._args.max_memory)

    def write(self, text: bytes | Bytes) -> None:
        if len(text):
            self._output.write(memoryview(cast(bytes, text)))
            if self._args.output == "-":
                self._output.flush()

    def _started(
        self, batches: Iterator[Batch], file: BinaryIO, census: Census
    ) -> Iterator[Worker]:
        """A worker for each batch, a few ahead of the one that is given."""
        threads = self.job.threads
        if threads > 1 and self._args.max_memory is not None:
            threads = min(threads, max(self._args.max_memory // _BYTES_A_THREAD, 1))
        running = threading.Semaphore(threads)

        def answer(batch: Batch) -> tuple[Any, ...]:
            with running:
                answers, undecided = census.in_bulk(batch, self.job.control)
                report = None if undecided.any() else census.report(batch, 0, answers)
            return batch, answers, undecided, report

        started: deque[Worker] = deque()
        failure = None
        try:
            for batch in batches:
                shared = threads > 1 and len(batch.text) >= _SHARED_BYTES and _has_more(file)
                if shared:
                    policy.lose_patience()  # as in `Job.parallel`
                started.append(Worker(answer, batch))
                while len(started) > (2 * threads if shared else 0):
                    yield started.popleft()
        except Exception as error:  # the lines before the damage are still answered
            failure = error
        yield from started
        if failure:
            raise failure

    def _finished(
        self, census: Census, batch: Batch, answers: AnyArray, left: BoolArray, report: Any
    ) -> Iterator[Any]:
        """Each run of lines is reported before work starts on a graph that may be slow or bad."""
        start = 0
        for stop in [*left.nonzero()[0].tolist(), len(left)]:
            if stop > start:
                part = answers[..., start:stop]
                yield census.report(batch, start, part) if report is None else report
                self._bar.update(stop - start)
            if stop < len(left) and (graph := self.graph_at(batch, stop)) is not None:
                answers[..., stop] = census.alone(graph)
            start = stop


def _has_more(file: BinaryIO) -> bool:
    """Whether a read would return at once. Answers are never held back for a slow source."""
    try:
        regular = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        return regular or bool(select.select([file], [], [], 0)[0])
    except (OSError, ValueError):  # no file of the system's, or a pipe on Windows
        return False


@contextmanager
def open_stream(args: Namespace, *, writes_at_the_end: bool) -> Iterator[Stream]:
    paths.check(args.files, [args.output])
    for path in args.files:
        if path != "-" and not Path(path).is_fifo() and not Path(path).is_char_device():
            Path(path).open("rb").close()  # so that a mistyped name fails before any long work
    scrolls = messages.scrolls(args.output) and not writes_at_the_end
    hidden = scrolls or not args.progress
    with (
        atomic_output(args.output) as output,
        tqdm(unit=" graphs", unit_scale=True, leave=False, delay=0.5, disable=hidden) as bar,
    ):
        stream = Stream(args, output, bar)
        try:
            yield stream
        finally:
            stream.job.stop()
