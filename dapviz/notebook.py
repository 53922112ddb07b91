"""The public functions that draw: the player for a notebook, and a sweep's figure. Neither needs Streamlit."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from dapviz import comparing, export, limits
from dapviz.algorithms.registry import DEFAULT_LANES, Choice
from dapviz.charts import experiments, scaling, trade_off
from dapviz.core import checks
from dapviz.engine.description import Algorithm
from dapviz.export import html
from dapviz.export.slides import PLAYER, Slide
from dapviz.lab.failures.search import Worst
from dapviz.lab.sweeps import sweeping
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, settings, urls
from dapviz.sharing.lanes import lanes_in
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.urls import Shared


@dataclass(frozen=True, eq=False, repr=False)
class Player:
    """It shows itself in a notebook, with no server and no network."""

    _slide: Slide

    @cached_property
    def _page(self) -> str:
        return html.first_view(self._slide)

    def _repr_html_(self) -> str:
        # A frame keeps its keys, styles and script apart from the notebook's and from other players'. The height
        # is for a notebook that does not let the page set it.
        style = f"width:100%;height:{500 + 50 * len(self._slide.views[0].lanes)}px;border:0"
        attributes = f'title="dapviz player" style="{style}" allow="fullscreen" data-fit="height"'
        return f'<div><iframe {attributes} srcdoc="{escape(self._page)}"></iframe></div>'

    def __repr__(self) -> str:
        view = self._slide.views[0]
        names = ", ".join(lane.name for lane in view.lanes) or "OPT"
        return f"<dapviz player of {names}, {len(view.scenario.arrivals):,} steps>"

    def save(self, path: str | os.PathLike[str], *, captions: bool = True) -> None:
        """Write it as the name's ending says: .html for the player itself, .svg or .pdf for a figure.

        The figure is of the player's step. At step 0, where nothing has happened yet, it is of the whole run.
        With `captions=False` it has no explaining sentences, as for a paper that gives it a caption of its own.
        """
        export.save([self._slide], path, captions)

    def link(self, base: str = urls.LOCAL) -> str:
        """Its address in the app that is served at `base`. That app needs any plug-ins too."""
        return urls.address(base, PLAYER, self._slide.shared.saved)


def show(
    arrivals: ArrayLike | str | Worst,
    prediction: ArrayLike | None = None,
    algorithms: Sequence[Choice] | Choice | None = None,
    *,
    step: int | None = None,
    focus: str | None = None,
    **parameters: Any,
) -> Player:
    """The player, for a notebook: also `.save(path)` and `.link(base)`. The parameters are those of `run`.

    It opens at `step`, and explains the algorithm named `focus`, or else the last. In place of the arrivals it takes
    a link, and shows all that the link holds, unless an argument says otherwise. It also takes a result of
    `find_worst`, which brings its prediction, algorithms and parameters.
    """
    if isinstance(arrivals, str) and urls.is_link(arrivals):
        saved, chosen = comparing.in_link(arrivals, prediction, algorithms, parameters)
    else:
        saved, chosen = _from_numbers(*comparing.unpacked(arrivals, prediction, algorithms, parameters))
    view = saved.view | lineup.choosing(chosen)
    if focus is not None:
        view |= settings.FOCUS.to(checks.as_choice(focus, "focus", [lane.name for lane in (*chosen, *lanes_in(saved))]))
    if step is not None:
        view |= settings.STEP.to(checks.as_whole(step, "step", 0, len(saved.scenario.arrivals) - 1))
    return Player(Slide(Shared(Saved(saved.scenario, view), PLAYER), chosen))


def _from_numbers(
    arrivals: Any, prediction: Any, algorithms: Any, parameters: dict[str, Any]
) -> tuple[Saved, list[Algorithm]]:
    steps = len(checks.as_counts(arrivals))
    if not 0 < steps <= limits.APP_STEPS:
        raise Refusal(f"the player takes 1 to {limits.APP_STEPS:,} steps, not {steps:,}")
    race = comparing.race_of(arrivals, prediction, algorithms, DEFAULT_LANES, parameters)
    chosen = [run.algorithm for run in race.runs]
    if not chosen:
        raise Refusal("the player needs at least one algorithm")
    return Saved(race.scenario, settings.FOCUS.to(chosen[-1].name) | settings.STEP.to(0)), chosen


def plot(frame: pd.DataFrame, *, x: str = "rate") -> Figure:
    """A sweep, a trade-off or a scaling as a Plotly figure.

    A sweep shows mean ratios with their 95% confidence intervals, against the "rate", the measured "error", or one of
    its own `measures`.
    """
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise Refusal("plot needs the rows of a sweep, a trade-off or a scaling, and at least one")
    rows = frame.reset_index(drop=True)
    if set(trade_off.NEEDED) <= set(rows):
        return trade_off.figure(rows).update_layout(template="plotly_white")
    if set(scaling.NEEDED) <= set(rows):
        return scaling.figure(rows).update_layout(template="plotly_white")
    if "label" not in rows and "algorithm" in rows:
        rows["label"] = rows["algorithm"]
    if missing := [name for name in sweeping.COLUMNS if name not in (*rows, "length", "seed")]:
        raise Refusal(f"plot needs the rows of a sweep, and these lack the column {missing[0]}")
    own = [name for name in rows.select_dtypes("number") if isinstance(name, str) and name not in sweeping.COLUMNS]
    return experiments.all_panels(rows, checks.as_choice(x, "x", (*experiments.X_TITLES, *own)))
