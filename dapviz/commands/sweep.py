"""`dapviz sweep`: the paper's grid, as CSV."""

from argparse import ArgumentParser, Namespace
from concurrent.futures import wait
from pathlib import Path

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


def main(flags: Namespace) -> None:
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
