"""Every small case, one public call at a time."""

from itertools import product

import numpy as np

import dapviz


def value_of(name, arrivals, prediction, *, rival=None, bound=None, max_eta=None, repeated=False, **options):
    """None for a case that the aim rules out."""
    expected, d = options.pop("expected", False), options["d"]
    if not any(arrivals) or (max_eta is not None and dapviz.eta(arrivals, prediction, d).value > max_eta + 1e-9):
        return None
    series = [np.tile(each, 500 if repeated else 1) for each in (arrivals, prediction)]

    def cost_of(choice):
        if expected:
            return dapviz.compare(*series, choice, **options)["expected_cost"][1]
        run = dapviz.run(choice, *series, **options)
        return run.fractional_cost or run.cost

    cost, opt = cost_of(name), dapviz.opt(series[0], d).cost
    if bound is None:
        return cost / (cost_of(rival) if rival else opt)
    if isinstance(bound, str):
        limit = dapviz.compare(*series, name, **options)[f"{bound}_bound"][1]
        return None if limit is None or np.isnan(limit) else cost - limit
    return cost - bound[0] * opt - bound[1] * dapviz.eta(*series, d).value - bound[2]


def worst(name, counts, max_steps, perfect=False, **aim):
    """The highest value, the number of cases, and the cases that have that value."""
    cases = [
        (arrivals, prediction)
        for steps in range(1, max_steps + 1)
        for arrivals in product(counts, repeat=steps)
        for prediction in ([arrivals] if perfect else product(counts, repeat=steps))
    ]
    values = {case: value for case in cases if (value := value_of(name, *case, **aim)) is not None}
    highest = max(values.values())
    return highest, len(cases), [case for case, value in values.items() if value >= highest - 1e-9]
