"""`dapviz sweep`: run the paper's grid and write the result as CSV."""

from argparse import ArgumentParser, Namespace
from concurrent.futures import wait
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from dapviz.commands.plugin_flag import add_plugin_flag
from dapviz.core import progress
from dapviz.lab.sweeps import sweeping
from dapviz.refusal import Refusal
from dapviz.sharing import exports


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("--runs", type=int, default=5, metavar="N", help="instances at each rate (default: 5)")
    command.add_argument("--seed", type=int, default=0, metavar="S")
    command.add_argument("--out", required=True, metavar="FILE.csv")
    add_plugin_flag(command)


def _sweep_with_progress_bar(runs: int, seed: int) -> pd.DataFrame:
    """Run the sweep on another thread, and show a progress bar if the output is a terminal. Ctrl-C stops the sweep."""
    task = progress.Task(lambda: sweeping.sweep(runs=runs, seed=seed))
    try:
        with tqdm(total=100, disable=None, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
            while not task.future.done():
                wait([task.future], timeout=0.1)
                bar.update(round(100 * task.progress.fraction) - bar.n)  # `bar.n` is the percentage shown so far.
    finally:
        task.progress.stop()
    return task.future.result()


def main(flags: Namespace) -> None:
    """Run the sweep and write its CSV. The path is checked first, so that a mistake in it wastes no work."""
    path = Path(flags.out)
    if path.is_dir():
        raise Refusal(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise Refusal(f"cannot write {path}: its folder does not exist")
    rows = _sweep_with_progress_bar(flags.runs, flags.seed)
    path.write_text(exports.as_csv(rows), encoding="utf-8")
    print(f"Wrote {len(rows):,} rows to {path}")
