"""Slow twins of the online kernels, each in a file of its algorithm's name.

A twin is a generator `decisions(queue)` that yields whether to ack, a step at a time.
"""

from importlib import import_module

from tests.naive.online.queue import Queue


def acks(name, arrivals, prediction, d, **options):
    queue = Queue(arrivals, prediction, d, **options)
    return list(queue.serve(import_module(f"{__name__}.{name}").decisions(queue)))
