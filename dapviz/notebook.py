"""The public functions that draw: the player for a notebook, and a sweep's figure. Neither needs Streamlit."""

from __future__ import annotations  # so that help() shows "ArrayLike" instead of its long expansion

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
from dapviz.algorithms.registry import DEFAULT_LANES, AlgorithmSpec
from dapviz.charts import experiments, scaling, trade_off
from dapviz.core import checks
from dapviz.engine.description import Algorithm
from dapviz.export import html
from dapviz.export.slides import PLAYER, Slide
from dapviz.lab.failures.search import Worst
from dapviz.lab.sweeps import sweeping
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, settings, urls
from dapviz.sharing.lanes import fixed_lanes
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.urls import LinkTarget

BASE_HEIGHT, LANE_HEIGHT = 500, 50  # pixels


@dataclass(frozen=True, eq=False, repr=False)
class Player:
    """The interactive player that `show` returns. A notebook displays it without a server or a network."""

    _slide: Slide

    @cached_property
    def _page(self) -> str:
        return html.notebook_page(self._slide)

    def _repr_html_(self) -> str:
        """Return the player in an iframe, which isolates its keys, styles and script from the rest of the notebook."""
        # The page inside normally sets the height. This estimate is for notebooks that do not allow that.
        height = BASE_HEIGHT + LANE_HEIGHT * len(self._slide.views[0].lanes)
        style = f"width:100%;height:{height}px;border:0"
        attributes = f'title="dapviz player" style="{style}" allow="fullscreen" data-fit="height"'
        return f'<div><iframe {attributes} srcdoc="{escape(self._page)}"></iframe></div>'

    def __repr__(self) -> str:
        view = self._slide.views[0]
        names = ", ".join(lane.name for lane in view.lanes) or "OPT"
        return f"<dapviz player of {names}, {len(view.scenario.arrivals):,} steps>"

    def save(self, path: str | os.PathLike[str], *, captions: bool = True) -> None:
        """Save the player as an .html file, or its picture as an .svg or .pdf file, according to the path's suffix.

        The picture shows the player's current step. At step 0, where nothing has happened yet, it shows the whole run.
        `captions=False` leaves out the explanatory sentences, for a paper that gives the figure its own caption.
        """
        export.save([self._slide], path, captions)

    def link(self, base: str = urls.LOCAL) -> str:
        """Return the player's address in the app that is served at `base`. That app must load the same plug-ins."""
        return urls.address(base, PLAYER, self._slide.shared.saved)


def show(
    arrivals: ArrayLike | str | Worst,
    prediction: ArrayLike | None = None,
    algorithms: Sequence[AlgorithmSpec] | AlgorithmSpec | None = None,
    *,
    step: int | None = None,
    focus: str | None = None,
    **parameters: Any,
) -> Player:
    """Create an interactive player that steps through the algorithms' runs and explains each decision.

    A notebook displays the player without a server or a network. The input may have up to 100,000 steps.

    Parameters
    ----------
    arrivals : array_like, str or result of `find_worst`
        The number of requests that arrive at each time step. A link to a scenario, or a result of `find_worst`, may be
        given instead. It then also supplies the prediction, the algorithms and the parameters.
    prediction : array_like, optional
        The predicted number of requests at each step. It replaces a link's own prediction.
    algorithms : str, type or sequence of them, optional
        Names of built-in algorithms, or plug-in classes, as for `run`. The default is "greedy", "blind", "adaptive" and
        "robust", or only "greedy" if there is no prediction.
    step : int, optional
        The step at which the player opens. The default is a link's own step, or else 0.
    focus : str, optional
        The name of the algorithm whose decisions are explained. The default is a link's own choice, or else the last.
    **parameters
        The parameters of `run`, such as `d` and `lam`, except `overrides`. They replace those of a link or a result.

    Returns
    -------
    Player
        ``.save(path)`` writes the player as .html, or its picture as .svg or .pdf. ``.link(base)`` returns its address
        in the app that is served at `base`.

    Examples
    --------
    >>> import dapviz
    >>> player = dapviz.show([3, 1, 0, 0, 2], [3, 0, 0, 0, 2], ["greedy", "adaptive"], d=4, step=1)
    >>> player
    <dapviz player of greedy, adaptive, 5 steps>
    >>> player.link("https://example.org").startswith("https://example.org/step_through?s=")
    True
    """
    if isinstance(arrivals, str) and urls.is_link(arrivals):
        saved, chosen = comparing.open_link(arrivals, prediction, algorithms, parameters)
    else:
        saved, chosen = _prepare_series(*comparing.expand_search_result(arrivals, prediction, algorithms, parameters))
    view = saved.view | lineup.settings_to_select(chosen)
    if focus is not None:
        lane_names = [lane.name for lane in (*chosen, *fixed_lanes(saved))]
        view |= settings.FOCUS.to(checks.as_choice(focus, "focus", lane_names))
    if step is not None:
        view |= settings.STEP.to(checks.as_whole(step, "step", 0, len(saved.scenario.arrivals) - 1))
    return Player(Slide(LinkTarget(Saved(saved.scenario, view), PLAYER), chosen))


def _prepare_series(
    arrivals: Any, prediction: Any, algorithms: Any, parameters: dict[str, Any]
) -> tuple[Saved, list[Algorithm]]:
    """Validate series that were given as numbers, and return the player's initial state and its algorithms.

    The "focus" is the algorithm whose decisions the player explains. It starts on the last algorithm, at step 0.
    """
    steps = len(checks.as_counts(arrivals))
    if not 0 < steps <= limits.APP_STEPS:
        raise Refusal(f"the player takes 1 to {limits.APP_STEPS:,} steps, not {steps:,}")
    race = comparing.run_algorithms(arrivals, prediction, algorithms, DEFAULT_LANES, parameters)
    chosen = [run.algorithm for run in race.runs]
    if not chosen:
        raise Refusal("the player needs at least one algorithm")
    return Saved(race.scenario, settings.FOCUS.to(chosen[-1].name) | settings.STEP.to(0)), chosen


def plot(frame: pd.DataFrame, *, x: str = "rate") -> Figure:
    """Draw the result of `sweep`, `trade_off` or `scaling`.

    For a sweep, the figure shows each algorithm's mean ratio to OPT with its 95% confidence interval.

    Parameters
    ----------
    frame : pandas.DataFrame
        The table that one of those functions returned, or some of its rows.
    x : str, default "rate"
        The horizontal axis for a sweep: "rate" for the noise rate, "error" for the measured η/OPT, or the name of one
        of the sweep's own `measures`.

    Returns
    -------
    plotly.graph_objects.Figure
        A notebook displays the figure. Elsewhere, call its ``show`` or ``write_html`` method.

    Examples
    --------
    >>> import dapviz
    >>> results = dapviz.sweep(["greedy", "blind"], distributions=["poisson"], rates=[0, 0.5], length=50, runs=2)
    >>> figure = dapviz.plot(results)
    >>> sorted(trace.name for trace in figure.data if trace.showlegend)
    ['blind', 'greedy']
    """
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise Refusal("plot needs the rows of a sweep, a trade-off or a scaling, and at least one")
    rows = frame.reset_index(drop=True)
    # The columns tell which function made the table. Any table but a trade-off or a scaling must be a sweep.
    if set(trade_off.REQUIRED_COLUMNS) <= set(rows):
        return trade_off.figure(rows).update_layout(template="plotly_white")
    if set(scaling.REQUIRED_COLUMNS) <= set(rows):
        return scaling.figure(rows).update_layout(template="plotly_white")
    if "label" not in rows and "algorithm" in rows:
        rows["label"] = rows["algorithm"]
    required_columns = [name for name in sweeping.COLUMNS if name not in ("length", "seed")]
    if missing := [name for name in required_columns if name not in rows]:
        raise Refusal(f"plot needs the rows of a sweep, and these lack the column {missing[0]}")
    # A numeric column beyond the standard columns is one of the user's own measures, and can be the x axis.
    numeric_columns = rows.select_dtypes("number").columns
    measures = [name for name in numeric_columns if isinstance(name, str) and name not in sweeping.COLUMNS]
    return experiments.all_panels(rows, checks.as_choice(x, "x", (*experiments.X_TITLES, *measures)))
