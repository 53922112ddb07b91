"""Exports of results: CSV files, and a Python script that reproduces the results."""

import re
import textwrap
from collections.abc import Mapping, Sequence

import pandas as pd

from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import Scenario
from dapviz.engine.description import with_settings
from dapviz.engine.measured import Costs
from dapviz.engine.running import Overrides, Run
from dapviz.engine.scores import Race, Score, cost_row
from dapviz.sharing.lanes import FixedLane
from dapviz.sharing.what_ifs import lane_name

FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")  # a spreadsheet may evaluate a cell that starts like this


def _escape_formula(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and FORMULA_START.match(cell) else cell


def as_csv(table: pd.DataFrame) -> str:
    """Return the table as CSV. Text that a spreadsheet would treat as a formula gets a leading apostrophe."""
    escaped = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]).columns:
        escaped[name] = table[name].map(_escape_formula)
    # Python 3.11 quotes a cell that holds a carriage return only if the line terminator contains one. So write CRLF,
    # and then change it to LF outside quotes. After splitting at the quotes, every second piece is outside them.
    pieces = escaped.rename(columns=_escape_formula).to_csv(index=False, lineterminator="\r\n").split('"')
    pieces[::2] = [unquoted.replace("\r\n", "\n") for unquoted in pieces[::2]]
    return '"'.join(pieces)


def scoreboard_table(race: Race, scores: Sequence[Score]) -> pd.DataFrame:
    """Return a row for OPT, and a row for each scored run with its costs, its bounds and its own parameters."""
    rows = [{"algorithm": "OPT", **cost_row(Costs.of(race.best, race.best.cost))}]
    for score in scores:
        row = {"algorithm": lane_name(score.run), **score.as_row(), **score.run.algorithm.settings}
        if score.run.basis:
            row["basis"] = score.run.basis
        rows.append(row)
    return pd.DataFrame(rows)


def traces_table(race: Race) -> pd.DataFrame:
    """Return a row for each run and step. A column that an algorithm does not record is empty in its rows."""
    if not race.runs:
        return pd.DataFrame({"algorithm": []})
    traces = [run.trace.assign(algorithm=lane_name(run)) for run in race.runs]
    return pd.concat(traces).set_index("algorithm").reset_index()  # moves that column to the front


def _series_source(scenario: Scenario, name: str) -> str:
    """Return Python source that assigns the scenario's series `name` to a variable of that name."""
    return textwrap.fill(f"{name} = {plain_numbers(getattr(scenario, name))}", 100, subsequent_indent="    ")


def _what_if_source(name: str, overrides: Overrides) -> str:
    return (
        f'fork = dapviz.run("{name}", arrivals, prediction, **options, overrides={dict(overrides)})\n'
        f'print("{name}, what if:", fork)\n'
    )


def _fixed_lane_source(run: Run) -> str:
    return f'print("{run.algorithm.label}: cost in these steps", dapviz.cost(arrivals, {run.acks}, options["d"]))\n'


def python_snippet(race: Race, step: int, forks: Mapping[str, Overrides] | None = None) -> str:
    """Return a Python script that repeats the runs in `race`, and prints each algorithm's trace at `step`.

    `forks` maps an algorithm's name to the decisions that the user forced in a what-if run, which is repeated too. A
    `FixedLane` is a given list of acks, so the script only prices it. The script cannot import the user's plug-ins, so
    it only names them in a comment.
    """
    scenario = race.scenario
    fixed_runs = [run for run in race.runs if isinstance(run.algorithm, FixedLane)]
    algorithms = [run.algorithm for run in race.runs if run not in fixed_runs]
    built_in_names = [algorithm.name for algorithm in algorithms if not algorithm.is_plugin]
    plugins = [with_settings(algorithm.name, algorithm.settings) for algorithm in algorithms if algorithm.is_plugin]
    plugin_comment = f"  # and your own classes: {', '.join(plugins)}" if plugins else ""
    options = ", ".join(f"{name}={value!r}" for name, value in vars(scenario.parameters).items())
    options = options.replace("=inf", '=float("inf")')  # the repr of infinity is not valid Python
    what_ifs = [_what_if_source(name, overrides) for name, overrides in (forks or {}).items() if name in built_in_names]
    extra_lanes = "".join([*what_ifs, *map(_fixed_lane_source, fixed_runs)])
    return f"""import dapviz

{_series_source(scenario, "arrivals")}
{_series_source(scenario, "prediction")}
options = dict({options})
algorithms = {built_in_names}{plugin_comment}
step = {step}

best = dapviz.opt(arrivals, options["d"])
error = dapviz.eta(arrivals, prediction, options["d"])
stable = dapviz.stable_solution(prediction, options["d"], options["lam"])
print(f"OPT: cost {{best.cost:.2f}}, acks {{best.acks}}")
measure = "eta" if error.defined else "eta is undefined; tau"
print(f"{{measure}}: {{error.value:.2f}}, intervals {{error.intervals}}")
print(f"stable intervals: {{stable.intervals}}")
for name in algorithms:
    run = dapviz.run(name, arrivals, prediction, **options)
    print(f"\\n{{name}}: cost {{run.cost:.2f}}, ratio {{run.ratio:.3f}}, acks {{run.acks}}")
    print(run.trace.iloc[step : step + 1].to_string(index=False))
{extra_lanes}"""
