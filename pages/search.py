import contextlib
import math

import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import timeline
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Scenario
from dapviz.engine import scores
from dapviz.lab import search, shrinking
from dapviz.lab.aims import Aim
from dapviz.ui import components, controls, jobs, results, scoreboard, shell, state, text
from dapviz.wording import counted

AIMS = {
    "ratio": "The worst ratio",
    "capped": "The worst ratio with a small η",
    "rival": "The largest loss to another",
    "bound": "The largest excess over a bound",
}
BOUNDS = {"robustness": "Its robustness bound", "consistency": "Its consistency bound", "own": "a × OPT + b × η + c"}
EFFORTS = {search.EVALUATIONS: "A few seconds", 10 * search.EVALUATIONS: "Ten times that"}
KEEPS = {1.0: "all of the effect", 0.9: "90% of the effect", 0.5: "half of the effect"}
LONGEST_KEPT = 200

shell.enter()
parameters = state.scenario().parameters
text.heading(
    "Search for a bad case",
    "The search changes small random instances and keeps what hurts most. Shrinking then strips its find, or your "
    "own scenario, of every step and request that the effect does not need.",
)

with st.container(horizontal=True, vertical_alignment="bottom"):
    algorithm = ALGORITHMS[controls.choice("Algorithm", "search.algorithm", list(ALGORITHMS), "adaptive", width=150)]
    kind = controls.choice("Aim", "search.aim", AIMS, width=260)
    aim = Aim(algorithm)
    if kind == "capped":
        aim = Aim(algorithm, max_eta=controls.number("η at most", "search.cap", 0.1, 0.0, 1e6, step=0.05, width=140))
    elif kind == "rival":
        others = [name for name in ALGORITHMS if name != algorithm.name]
        aim = Aim(algorithm, rival=ALGORITHMS[controls.choice("Loss to", "search.rival", others, width=150)])
    elif kind == "bound":
        bound = controls.choice("Bound", "search.bound", BOUNDS, "own", width=210)
        if bound == "own":
            factors = {"a": 2.0, "b": 0.0, "c": 0.0}.items()
            bound = tuple(
                controls.number(name, f"search.{name}", usual, -1e6, 1e6, step=0.5, width=80) for name, usual in factors
            )
        aim = Aim(algorithm, bound=bound)
    effort = controls.choice("Effort", "search.effort", EFFORTS, width=150)
try:
    aim.check(parameters)
except ValueError as error:
    text.notice("warning", text.as_sentence(error))
    st.stop()
shown = list(dict.fromkeys([algorithm, aim.rival or algorithm]))
measure_of = {"rival": f"× the cost of {shown[-1].name}", "bound": "over the bound"}.get(kind, "× OPT")

# The request stands until the settings change: ("search",) or ("shrink", scenario, share to keep).
settings, request = st.session_state.get("search-request", (None, None))
request = request if settings == (aim, parameters, effort) else None


def ask(*new: object) -> None:
    jobs.forget("search")
    st.session_state["search-request"] = ((aim, parameters, effort), new)


def headline(found: Scenario, lead: str) -> str:
    value = aim.measure(parameters)(found.arrivals, found.prediction)
    if value == -math.inf:
        return f"{lead}: its η is over the cap, or the bound does not apply to it."
    size = f"{counted(len(found.arrivals), 'step')} and {counted(found.arrivals.sum(), 'request')}"
    return f"{lead}: {algorithm.name} pays {value:.3f} {measure_of}, on {size}."


def picture(found: Scenario, race: scores.Race) -> timeline.Timeline:
    rows = [timeline.arrivals_row(56, editable=False), timeline.prediction_row(56, editable=False)]
    rows = rows[: 1 + (aim.needs_prediction or found.prediction.any())] + timeline.race_rows(race)
    return timeline.Timeline(found, rows, "The worst case found", least_length=1)


def show_so_far(found: Scenario) -> None:
    text.notice("info", headline(found, "So far"))
    components.timeline(picture(found, scores.race(found, shown)), f"so-far-{hash(found)}", still=True)


with st.container(horizontal=True, vertical_alignment="bottom"):
    st.button("Search", type="primary", icon=":material/search:", on_click=ask, args=("search",))
    keep = controls.choice_in("search.keep", KEEPS)
    st.button(
        "Shrink my scenario", on_click=ask, args=("shrink", state.scenario(), keep), help="The one on the Explore page."
    )
    controls.choice("Shrinking keeps at least", "search.keep", KEEPS, width=180)
if algorithm.random_draw(parameters):
    fractional = "fractional_cost" in algorithm.columns
    st.caption(
        "The search uses pdla's fractional cost."
        if fractional
        else "The search faces one fixed random draw, so it can beat a bound that holds in expectation."
    )


def work() -> Scenario:
    return (
        search.search(aim, parameters, effort)
        if request[0] == "search"
        else shrinking.shrink(request[1], aim, request[2])
    )


def last_found() -> Scenario | None:
    """It is kept in the view, so that it outlasts a reload and can be tried on other settings."""
    with contextlib.suppress(ValueError):
        found = state.scenario().changed(
            **{name: state.setting(f"search.{name}", [])[:LONGEST_KEPT] for name in SERIES}
        )
        return found if len(found.arrivals) else None
    return None


if request is None:
    st.caption("It uses d, λ and the seed from the sidebar, and gives the same result for the same settings.")
    best, lead = last_found(), "The last case, with these settings"
else:
    doing, lead = ("Searching", "Found") if request[0] == "search" else ("Shrinking", "Shrunk")
    if (best := jobs.result("search", (settings, request), work, doing, show_so_far)) is None:
        best, lead = jobs.partial("search"), "The best before it stopped"
found = jobs.needed(best)
kept = {f"search.{name}": plain_numbers(getattr(found, name)) for name in SERIES if found.steps <= LONGEST_KEPT}
if any(state.setting(name, []) != counts for name, counts in kept.items()):
    state.session().view.update(kept)
    st.rerun()  # the address bar was written before the page
race = jobs.needed(results.race(found, shown))

before = f"\n{headline(request[1], 'Before')}" if request and request[0] == "shrink" else ""
text.notice("info", headline(found, lead) + before)
components.timeline(picture(found, race), "found", hint=components.LANES_HINT)
with st.container(horizontal=True):
    st.button(
        "Shrink it", icon=":material/compress:", on_click=ask, args=("shrink", found, keep), disabled=lead == "Shrunk"
    )
    view = {"algorithms": [each.name for each in shown], "focus": algorithm.name}
    st.button(
        "Open in the player",
        icon=":material/play_circle:",
        on_click=shell.open_in,
        args=("step_through", found, headline(found, "From the search")),
        kwargs=view,
    )
scoreboard.show(race, results.eta(found))
