"""greedy pays at most twice OPT."""

import numpy as np

from dapviz.core.cost import edges_of
from dapviz.core.optimum import optimal_acks
from dapviz.engine.running import Run
from dapviz.teaching.proofs.links import Columns, Link, Proof

SOURCE = "The paper cites this theorem from Dooly, Goldman and Scott (1998)."
TOGETHER = "By (a) greedy pays at most 2 for each batch, and by (b) there are at most OPT batches."


def prove(run: Run, columns: Columns) -> Proof:
    arrivals, d = run.scenario.arrivals, run.scenario.parameters.d
    edges, best, busy = edges_of(run.ack_steps), optimal_acks(arrivals, d), np.flatnonzero(arrivals)
    batches = len(run.ack_steps)
    waits = arrivals[busy] * (best[np.searchsorted(best, busy)] - busy) / d
    its_acks = np.bincount(np.searchsorted(run.ack_steps, best), minlength=batches)
    its_share = its_acks + np.bincount(np.searchsorted(run.ack_steps, busy), waits, batches)
    links = [
        Link(
            "A batch costs at most 2",
            "A batch is the requests that one ack clears. greedy acks before their waiting has cost more than 1, and "
            "the ack costs 1.",
            SOURCE,
            "what greedy pays for the batch",
            "the most that it can pay",
            edges,
            1 + run.batch_delays,
            np.full(batches, 2.0),
        ),
        Link(
            "OPT pays at least 1 for it",
            "In the batch's steps OPT either acks, which costs 1, or keeps the same requests waiting a step longer "
            "than greedy did, which costs more than 1. No part of OPT's cost is counted for two batches.",
            SOURCE,
            "the least that anyone can pay",
            "what OPT pays for it",
            edges,
            np.ones(batches),
            its_share.astype(float),
            weight=2,
        ),
    ]
    return Proof(run, columns, "greedy pays at most twice OPT", 2 * run.opt, links, TOGETHER)
