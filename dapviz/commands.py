"""What the command line does."""

import json
import sys
from argparse import Namespace
from concurrent.futures import wait
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from dapviz import io, limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core import checks, error, progress
from dapviz.core.scenario import PARAMETER_NAMES, Parameters, Scenario
from dapviz.engine import scores
from dapviz.lab.records import backtest as backtests
from dapviz.lab.records import forecast
from dapviz.lab.sweeps import sweeping
from dapviz.refusal import Refusal
from dapviz.sharing import exports, scenario_file
from dapviz.teaching.examples import made_up_weeks
from dapviz.wording import counted

PACKAGE = Path(__file__).resolve().parent


def serve(flags: Namespace) -> None:
    from streamlit.web import cli as streamlit  # the other commands do without it

    # A wheel carries the app inside the package; a checkout has it beside.
    app = next(path for path in (PACKAGE / "_app" / "app.py", PACKAGE.parent / "app.py") if path.exists())
    options = ["--server.address", flags.host]
    if flags.port is not None:
        options += ["--server.port", str(checks.as_whole(flags.port, "the port", 1, 65535))]
    if flags.no_browser:
        options += ["--server.headless", "true"]
    # In this process, so that the pages see the plugins that were loaded.
    streamlit.main(["run", str(app), *options], standalone_mode=False)


def sweep(flags: Namespace) -> None:
    out = Path(flags.out)
    if out.is_dir() or not out.parent.is_dir():
        raise Refusal(f"cannot write {out}: {'it is a folder' if out.is_dir() else 'its folder does not exist'}")
    task = progress.Task(lambda: sweeping.sweep(runs=flags.runs, seed=flags.seed))
    try:
        with tqdm(total=100, disable=None, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
            while not task.future.done():
                wait([task.future], 0.1)
                bar.update(round(100 * task.progress.fraction) - bar.n)
    finally:
        task.progress.stop()
    rows = task.future.result()
    out.write_text(exports.as_csv(rows), encoding="utf-8")
    print(f"Wrote {len(rows):,} rows to {out}")


def _read_options(flags: Namespace) -> io.ReadOptions:
    return io.ReadOptions(**{option.name: getattr(flags, option.name) for option in fields(io.ReadOptions)})


def _parameters(flags: Namespace) -> dict[str, Any]:
    return {name: value for name in PARAMETER_NAMES if (value := getattr(flags, name, None)) is not None}


def _load(path: str, flags: Namespace) -> Scenario | io.Reading:
    data = io.file_bytes(path)
    try:
        if io.is_scenario(data):
            return scenario_file.loads(data).scenario
        return io.read_bytes(data, Path(path).name, _read_options(flags))
    except Refusal as problem:
        raise Refusal(f"{path}: {problem}") from None


def _scenario(flags: Namespace) -> tuple[Scenario, bool, list[str]]:
    """The scenario, whether it has a prediction, and what was assumed."""
    first = _load(flags.file, flags)
    scenario, notes = (first, []) if isinstance(first, Scenario) else (Scenario(first.counts), list(first.notes))
    if flags.prediction:
        second = _load(flags.prediction, Namespace(**vars(flags) | {"column": flags.prediction_column or flags.column}))
        scenario = scenario.changed(prediction=second.prediction if isinstance(second, Scenario) else second.counts)
        if isinstance(second, io.Reading):
            notes += [f"Prediction: {note}" for note in second.notes]
            if isinstance(first, io.Reading):
                io.check_same_step(first, second)
    return scenario.changed(**_parameters(flags)), bool(flags.prediction) or isinstance(first, Scenario), notes


def _report(scenario: Scenario, predicted: bool, notes: list[str]) -> dict[str, Any]:
    series, d = (scenario.arrivals, scenario.prediction), scenario.parameters.d
    race = scores.race(scenario, [each for each in ALGORITHMS.values() if predicted or "prediction" not in each.uses])
    partition = error.eta(*series, d) if predicted else None
    if len(race.best.ack_steps) > max(10, (scenario.arrivals > 0).sum() * 0.8):
        notes.append(
            f"At d = {d:g} nearly every step is acked. Try --d {forecast.suggested_d(scenario.arrivals):.10g}."
        )
    if not predicted:
        notes.append("With no --prediction, only the algorithms that need none are run.")
    total = float(scenario.arrivals.sum())
    return {
        "steps": len(scenario.arrivals),
        "total": int(total) if total.is_integer() else total,
        **{name: getattr(scenario.parameters, name) for name in ("d", "lam", "beta")},
        "opt": race.best.cost,
        "eta": partition and partition.value,
        "tau": partition and error.tau(*series, d),
        "algorithms": {score.run.algorithm.name: score.as_row() for score in scores.score(race, partition)},
        "notes": notes,
    }


def _say_which_is_ours(table: pd.DataFrame) -> None:
    for name in table.index:
        if ALGORITHMS[name].origin:
            print(
                f"{name} is this project's own rule. It is not the paper's, and is not peer reviewed.", file=sys.stderr
            )


def run(flags: Namespace) -> None:
    scenario, predicted, notes = _scenario(flags)
    report = progress.interruptible(lambda: _report(scenario, predicted, notes), scenario.steps)
    if flags.json:
        print(json.dumps(report, indent=2))
        return
    for note in notes:
        print(note, file=sys.stderr)
    size = f"{counted(report['steps'], 'step')}, {counted(report['total'], 'request')}"
    print(f"{size}, d = {report['d']:g}, lam = {report['lam']:g}")
    print(
        f"OPT {report['opt']:,.3f}" + (f", eta {report['eta']:,.3f}, tau {report['tau']:,.3f}" if predicted else ""),
        end="\n\n",
    )
    table = pd.DataFrame.from_dict(report["algorithms"], orient="index").dropna(axis="columns", how="all")
    _say_which_is_ours(table)
    shown = ["ack_cost", "delay_cost", "cost", "ratio", "expected_cost", "fractional_cost", "consistency", "robustness"]
    print(
        table.filter(shown).to_string(
            float_format="{:,.3f}".format, na_rep="", formatters={"ack_cost": "{:,.0f}".format}
        )
    )


def backtest(flags: Namespace) -> None:
    if flags.synthetic:
        record = io.read_bytes(made_up_weeks().encode(), "the synthetic record", _read_options(flags))
    elif isinstance(loaded := _load(flags.file, flags), Scenario):
        raise Refusal(f"{flags.file} is a scenario, and not a record of traffic: open it with `dapviz run`")
    else:
        record = loaded
    counts, notes = (
        record.counts,
        [*["This record is synthetic: three made-up weeks."] * flags.synthetic, *record.notes],
    )
    usual = backtests.suggested_window(len(counts), record.step_seconds)
    window = checks.as_whole(usual if flags.window is None else flags.window, "the window", 1, limits.LIBRARY_STEPS)
    parameters = replace(Parameters(forecast.suggested_d(counts)), **_parameters(flags))
    found = progress.interruptible(
        lambda: backtests.backtest(counts, window, flags.predict, parameters, list(ALGORITHMS.values())), len(counts)
    )
    meaning = backtests.meaning_of_d(parameters.d, counts, record.step_seconds)
    if flags.json:
        report = {"window": window, "windows": len(found.ratios), "d": parameters.d, "helps": found.helps}
        ranking = json.loads(found.ranking.to_json(orient="index"))
        print(
            json.dumps(
                report | {"verdict": found.verdict(), "algorithms": ranking, "notes": [*notes, meaning]}, indent=2
            )
        )
        return
    for note in notes:
        print(note, file=sys.stderr)
    print(found.verdict(), f"A window is {counted(window, 'step')}. {meaning}", "", sep="\n")
    _say_which_is_ours(found.ranking)
    print(found.ranking.to_string(float_format="{:,.3f}".format, na_rep=""))
