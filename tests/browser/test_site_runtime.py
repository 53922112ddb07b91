"""The site's Python, whose integers and NumPy differ from the library's, must give the same results."""

import json
from pathlib import Path

import pytest

import dapviz
from dapviz.teaching.practice import KINDS
from tests.browser.static_site import visit
from tests.instances import load
from tests.site import tour


def in_runtime(page, code, **values):
    """The value of the code's last line, as the worker's Python computes it."""
    *statements, last = code.strip().splitlines()
    program = [f"import json, dapviz; globals().update(json.loads({json.dumps(values)!r}))", *statements]
    program.append(f"json.dumps({last})")
    return json.loads(page.workers[-1].evaluate("(code) => pyodide.runPython(code)", "\n".join(program)))


def test_the_runtime_computes_the_reference_cases_and_deals_as_the_library_does(host, page):
    visit(page, host.link("practice"))
    code = """
def results(case):
    series, d, lam = (case["arrivals"], case["prediction"]), case["d"], case["lam"]
    def acks(name, _, fallback):
        return dapviz.run(name, *series, d=d, lam=lam, z=case["z"], fallback=fallback or "greedy").acks
    best, plan = dapviz.opt(series[0], d), dapviz.stable_solution(series[1], d, lam)
    exact = {"opt_acks": best.acks, "stable_solution": plan.acks}
    exact["acks"] = {label: acks(*label.partition("+")) for label in case["acks"]}
    pdla = [dapviz.run("pdla", *series, d=d, beta=float(beta)).fractional_cost for beta in case["pdla_fractional"]]
    return exact, [best.cost, dapviz.tau(*series, d), dapviz.eta(*series, d).value, *pdla]
[results(case) for case in cases]
"""
    cases = load("reference.json")
    for case, (exact, figures) in zip(cases, in_runtime(page, code, cases=cases), strict=True):
        assert exact == {name: case[name] for name in exact}
        expected = [case["opt"], case["tau"], case["eta"], *case["pdla_fractional"].values()]
        assert figures == pytest.approx(expected, abs=1e-6)

    leashed = "[dapviz.run('leashed', c['arrivals'], c['prediction'], d=c['d'], lam=c['lam']).acks for c in cases]"
    assert in_runtime(page, leashed, cases=load("leashed.json")) == [case["acks"] for case in load("leashed.json")]

    values = {"kinds": list(KINDS), "seeds": [*range(6), "s1234567", "Zoë 李", ""]}
    for expression in (
        "[repr(e := dapviz.exercise(kind, seed)) + repr(e.solution) for kind in kinds for seed in seeds]",
        "[list(map(float, dapviz.perturb(dapviz.sample(name, 200, seed=3), 0.4, seed=5)))"
        " for name in ('poisson', 'pareto', 'iterated_poisson', 'bursts')]",
    ):
        assert in_runtime(page, expression, **values) == eval(expression, {"dapviz": dapviz, **values})


def test_the_runtime_says_on_every_page_what_the_library_says(host, page):
    visit(page, host.link("practice"))
    theirs = in_runtime(page, f"{Path(tour.__file__).read_text(encoding='utf-8')}\nwords()")
    for there, here in zip(theirs, tour.words(), strict=True):
        assert there == here
