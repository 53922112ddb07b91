"""The plug-in templates as twins. Their OPT, plan and errors are swapped for the naive ones, so no kernel runs."""

import inspect
from functools import cache
from types import SimpleNamespace

from dapviz.engine.plugins import templates
from tests.naive import offline

NAIVE_DAPVIZ = SimpleNamespace(
    opt=lambda *given: SimpleNamespace(cost=offline.opt(*given)),
    stable_solution=lambda *given: SimpleNamespace(acks=offline.stable_acks(*given)),
    eta=lambda *given: SimpleNamespace(value=offline.eta(*given)),
    tau=offline.tau,
)


@cache
def names_in(name):
    names = {}
    exec(templates.source(name), names)
    names["dapviz"] = NAIVE_DAPVIZ
    return names


block_error = names_in("robust")["block_error"]


def rule(name, queue):
    """With the queue's own fallback and ε, which a user would edit in."""
    cls = names_in(name)[f"My{name.title()}"]
    made = cls(**{key: getattr(queue, key) for key in inspect.signature(cls).parameters})
    if queue.z is not None:
        made.fallback = lambda now: (queue.fallback(), "")
    if queue.threshold is not None:
        made.epsilon = queue.threshold
    return made


def decisions(name, queue):
    made = rule(name, queue)
    while True:
        yield made.step(queue.now())[0]
