"""Computing a table so that a plug-in that fails, or that the user stops, loses only its own rows."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

import pandas as pd

from dapviz.content.host import Unfinished
from dapviz.engine.description import Algorithm
from dapviz.lab import effort
from dapviz.ui import jobs, text

Algorithms = tuple[Algorithm, ...]


def compute_table(
    job_name: str,
    label: str,
    algorithms: Sequence[Algorithm],
    inputs: Hashable,
    compute_rows: Callable[[Algorithms], pd.DataFrame],
    estimate_work: Callable[[Algorithms], tuple[str, float]] | None = None,
) -> tuple[Algorithms, pd.DataFrame]:
    """Call `compute_rows` in one job for the built-in algorithms, and in a separate job for each plug-in.

    Return the algorithms whose jobs succeeded, and their rows. A job that fails or is stopped says so on the page. If
    no job succeeds, or the job of the built-in algorithms does not, raise `Unfinished`.

    `inputs` is the cache key for everything that `compute_rows` depends on, other than the algorithms. `estimate_work`
    returns a description of a job and its size in the units of `effort`. A large job starts only if the user agrees.
    """

    def run_job(name: str, group: Algorithms, plugin_suffix: str = "") -> pd.DataFrame | None:
        """Compute the rows of one group of algorithms as a job, after asking the user if the job is large."""
        description, work = estimate_work(group) if estimate_work else ("", 0)
        warning = effort.warning(description + plugin_suffix, work)
        job_label = label + text.escape_underscores(plugin_suffix)
        return jobs.result(name, (inputs, group), partial(compute_rows, group), job_label, ask=warning)

    tables: dict[Algorithms, pd.DataFrame] = {}
    if built_ins := tuple(algorithm for algorithm in algorithms if not algorithm.is_plugin):
        rows = run_job(job_name, built_ins)
        if rows is None:
            raise Unfinished
        tables[built_ins] = rows
    plugins = [algorithm for algorithm in algorithms if algorithm.is_plugin]
    for index, plugin in enumerate(plugins):
        rows = run_job(f"{job_name}-plugin-{index}", (plugin,), f" for {plugin.name}")
        if rows is not None:
            tables[(plugin,)] = rows
    if not tables:
        raise Unfinished
    succeeded = tuple(algorithm for group in tables for algorithm in group)
    return succeeded, pd.concat(tables.values(), ignore_index=True)
