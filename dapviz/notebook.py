"""The public functions that draw: the player for a notebook, and a sweep's figure. Neither needs Streamlit."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from dapviz import api, limits
from dapviz.algorithms.registry import DEFAULT_LANES, Choice
from dapviz.charts import experiments, player
from dapviz.core import checks
from dapviz.engine.scores import Race
from dapviz.lab.sweeps import sweeping
from dapviz.refusal import Refusal
from dapviz.sharing import link as links
from dapviz.sharing.scenario_file import Saved


@dataclass(frozen=True, eq=False, repr=False)
class Player:
    """It shows itself in a notebook, with no server and no network."""

    _race: Race
    _step: int
    _focus: str

    @cached_property
    def _page(self) -> str:
        return player.standalone(self._race, self._step, self._focus)

    def _repr_html_(self) -> str:
        # A frame keeps its keys, styles and script apart from the notebook's and from other players'. The height
        # is for a notebook that does not let the page set it.
        style = f"width:100%;height:{520 + 50 * len(self._race.runs)}px;border:0"
        attributes = f'title="dapviz player" style="{style}" allow="fullscreen" data-fit="height"'
        return f'<div><iframe {attributes} srcdoc="{escape(self._page)}"></iframe></div>'

    def __repr__(self) -> str:
        names = ", ".join(run.algorithm.name for run in self._race.runs)
        return f"<dapviz player of {names}, {len(self._race.scenario.arrivals):,} steps>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as one HTML file."""
        Path(path).expanduser().write_text(self._page, encoding="utf-8")

    def link(self, base: str = "http://127.0.0.1:8501") -> str:
        """Its address in the app that is served at `base`. That app needs any plug-ins too."""
        names = [run.algorithm.name for run in self._race.runs]
        token = links.encode(
            Saved(self._race.scenario, {"algorithms": names, "focus": self._focus, "step": self._step})
        )
        if token is None:
            raise Refusal(f"this scenario is too large for a link ({limits.LINK_CHARACTERS:,} characters): use save()")
        return f"{base.rstrip('/')}/step_through?s={token}"


def show(
    arrivals: ArrayLike,
    prediction: ArrayLike | None = None,
    algorithms: Sequence[Choice] | Choice | None = None,
    *,
    step: int = 0,
    focus: str | None = None,
    **parameters: Any,
) -> Player:
    """The player, for a notebook: also `.save(path)` and `.link(base)`. The parameters are those of `run`.

    It opens at `step`, and explains the algorithm named `focus`, or else the last.
    """
    steps = len(checks.as_counts(arrivals))
    if not 0 < steps <= limits.APP_STEPS:
        raise Refusal(f"the player takes 1 to {limits.APP_STEPS:,} steps, not {steps:,}")
    race = api.race_of(arrivals, prediction, algorithms, DEFAULT_LANES, parameters)
    names = [run.algorithm.name for run in race.runs]
    if len(set(names)) < max(1, len(names)):
        raise Refusal("the player needs at least one algorithm, and a different name for each")
    focus = names[-1] if focus is None else checks.as_choice(focus, "focus", names)
    return Player(race, checks.as_whole(step, "step", 0, steps - 1), focus)


def plot(frame: pd.DataFrame, *, x: str = "rate") -> Figure:
    """A sweep as a Plotly figure: mean ratios with their 95% intervals, against the "rate" or the measured "error"."""
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise Refusal("plot needs the rows of a sweep, and at least one")
    rows = frame.reset_index(drop=True)
    if "label" not in rows and "algorithm" in rows:
        rows["label"] = rows["algorithm"]
    if missing := [name for name in sweeping.COLUMNS if name not in (*rows, "length", "seed")]:
        raise Refusal(f"plot needs the rows of a sweep, and these lack the column {missing[0]}")
    return experiments.all_panels(rows, checks.as_choice(x, "x", ("rate", "error")) == "error")
