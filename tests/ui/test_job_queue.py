import threading
import time

import pytest

from dapviz.core import progress
from dapviz.ui import job_queue
from dapviz.ui.job_queue import Job


@pytest.fixture(autouse=True)
def one_slow_job_at_a_time(monkeypatch):
    for name, value in {"MAX_SLOW_JOBS": 1, "QUICK_SECONDS": 0.02, "POLL_SECONDS": 0.005, "_queue": []}.items():
        monkeypatch.setattr(job_queue, name, value)
    before = set(threading.enumerate())
    yield
    for thread in set(threading.enumerate()) - before:  # each supervisor must leave this line, and not the real one
        if "_supervise" in thread.name:
            thread.join()


class Work:
    def __init__(self):
        self.may_end, self.running = threading.Event(), False

    def __call__(self):
        self.running = True
        try:
            while not self.may_end.wait(0.002):
                progress.current().check()
            return "done"
        finally:
            self.running = False


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def test_slow_jobs_take_turns_in_order_and_a_quick_one_never_waits():
    works, jobs = [Work() for _ in range(4)], []
    for work in works:
        jobs.append(Job(None, work))
        until(lambda: len(job_queue._queue) == len(jobs))
    until(lambda: [work.running for work in works] == [True, False, False, False])
    assert [job.jobs_ahead() for job in jobs] == [0, 1, 2, 3]
    assert not jobs[1].finishes_within(0) and not jobs[1].was_stopped()

    quick = Job(None, lambda: "at once")
    until(lambda: quick.finishes_within(0))
    assert quick.task.future.result() == "at once"

    jobs[1].stop()
    until(jobs[1].was_stopped)
    works[0].may_end.set()
    until(lambda: [work.running for work in works] == [False, False, True, False])
    for work, job in zip(works[2:], jobs[2:], strict=True):
        work.may_end.set()
        until(lambda job=job: job.finishes_within(0))
        assert job.task.future.result() == "done"
    until(lambda: not job_queue._queue)


def test_a_job_that_nobody_watches_stops(monkeypatch):
    monkeypatch.setattr(job_queue, "ABANDONED_SECONDS", 0.05)
    job = Job(None, Work())
    until(job.task.future.done)
    assert job.was_abandoned()
