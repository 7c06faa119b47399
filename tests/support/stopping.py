"""Press Ctrl-C at a chosen poll of `stopped`, which only uncompiled kernels allow."""

import itertools
from unittest import mock

from krnumba._runtime.jit import compiling
from krnumba._runtime.job import Job, Stopped, stopped
from krnumba._runtime.plain import plain_twin


def stop_at_every_poll(work, step=1):
    """Run work(job) again and again, stopping it one poll later each time, until it ends first.

    A stopped run must raise Stopped, and never give an answer. Returns the last run's answer.
    """
    for last in itertools.count(0, step):
        job, polls = Job(threads=1), itertools.count()

        def load(control, slot, job=job, polls=polls, last=last):
            if next(polls) == last:
                job.stop()
            return control[slot]

        with compiling("never"), mock.patch.dict(plain_twin(stopped).__globals__, atomic_load=load):
            try:
                answer = work(job)
            except Stopped:
                continue
        assert next(polls) <= last, f"it gave an answer although poll {last} told it to stop"
        assert last > 0, "it never polled"
        return answer
