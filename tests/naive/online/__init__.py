"""Slow twins of the online kernels, each in a file of its algorithm's name.

A twin is a generator `decisions(queue)` that yields whether to ack, a step at a time. For the paper's rules it
is the plug-in template.
"""

from importlib import import_module

from dapviz.engine.plugins.templates import NAMES
from tests.naive.online import templates
from tests.naive.online.queue import Queue


def acks(name, arrivals, prediction, d, **options):
    queue = Queue(arrivals, prediction, d, **options)
    if name in NAMES:
        return list(queue.serve(templates.decisions(name, queue)))
    return list(queue.serve(import_module(f"{__name__}.{name}").decisions(queue)))
