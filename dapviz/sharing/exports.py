"""Results as CSV, and as Python that works them out again."""

import re
import textwrap
from collections.abc import Mapping, Sequence

import pandas as pd

from dapviz.core.checks import plain_numbers
from dapviz.engine.description import with_settings
from dapviz.engine.measured import Costs
from dapviz.engine.running import Overrides
from dapviz.engine.scores import Race, Score, cost_row
from dapviz.sharing.lanes import FixedLane


def as_csv(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""

    def defused(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell

    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]).columns:
        safe[name] = table[name].map(defused)
    # Python 3.11 quotes a carriage return only if lines end with one. So they do at first, and then lose it.
    pieces = safe.rename(columns=defused).to_csv(index=False, lineterminator="\r\n").split('"')
    pieces[::2] = [unquoted.replace("\r\n", "\n") for unquoted in pieces[::2]]
    return '"'.join(pieces)


def scoreboard_table(race: Race, scores: Sequence[Score]) -> pd.DataFrame:
    rows = [
        {"algorithm": score.run.algorithm.name, **score.as_row(), **score.run.algorithm.settings}
        | ({"basis": score.run.basis} if score.run.basis else {})
        for score in scores
    ]
    return pd.DataFrame([{"algorithm": "OPT", **cost_row(Costs.of(race.best, race.best.cost))}, *rows])


def traces_table(race: Race) -> pd.DataFrame:
    """A row for each algorithm and step. A column that an algorithm does not watch is empty."""
    traces = [run.trace.assign(algorithm=run.algorithm.name) for run in race.runs]
    return pd.concat(traces).set_index("algorithm").reset_index() if traces else pd.DataFrame({"algorithm": []})


def python_snippet(race: Race, step: int, forks: Mapping[str, Overrides] | None = None) -> str:
    scenario = race.scenario

    def assigned(name: str) -> str:
        return textwrap.fill(f"{name} = {plain_numbers(getattr(scenario, name))}", 100, subsequent_indent="    ")

    given = [run for run in race.runs if isinstance(run.algorithm, FixedLane)]
    names = [run.algorithm.name for run in race.runs if run not in given]
    own = [run.algorithm.name for run in race.runs if run.algorithm.is_plugin]
    as_set = [with_settings(run.algorithm.name, run.algorithm.settings) for run in race.runs if run.algorithm.is_plugin]
    reminder = f"  # and your own classes: {', '.join(as_set)}" if own else ""
    options = ", ".join(f"{name}={value!r}" for name, value in vars(scenario.parameters).items())
    options = options.replace("=inf", '=float("inf")')
    what_ifs = "".join(
        f'fork = dapviz.run("{name}", arrivals, prediction, **options, overrides={dict(overrides)})\n'
        f'print("{name}, what if:", fork)\n'
        for name, overrides in (forks or {}).items()
        if name in names and name not in own
    )
    fixed = "".join(
        f'print("{run.algorithm.label}: cost in these steps", dapviz.cost(arrivals, {run.acks}, options["d"]))\n'
        for run in given
    )
    return f"""import dapviz

{assigned("arrivals")}
{assigned("prediction")}
options = dict({options})
algorithms = {[name for name in names if name not in own]}{reminder}
step = {step}

best = dapviz.opt(arrivals, options["d"])
error = dapviz.eta(arrivals, prediction, options["d"])
stable = dapviz.stable_solution(prediction, options["d"], options["lam"])
print(f"OPT: cost {{best.cost:.2f}}, acks {{best.acks}}")
print(f"eta: {{error.value:.2f}}, intervals {{error.intervals}}")
print(f"stable intervals: {{stable.intervals}}")
for name in algorithms:
    run = dapviz.run(name, arrivals, prediction, **options)
    print(f"\\n{{name}}: cost {{run.cost:.2f}}, ratio {{run.ratio:.3f}}, acks {{run.acks}}")
    print(run.trace.iloc[step : step + 1].to_string(index=False))
{what_ifs}{fixed}"""
