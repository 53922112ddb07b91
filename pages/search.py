import contextlib
import math
from dataclasses import replace

import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import timeline, why
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Scenario
from dapviz.engine import scores
from dapviz.lab.failures import search, shrinking
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.refusal import Refusal
from dapviz.ui import components, controls, jobs, results, scoreboard, shell, sidebar, text
from dapviz.ui.session import state
from dapviz.wording import counted

AIMS = {
    "ratio": "The worst ratio",
    "capped": "The worst ratio with a small η",
    "rival": "The largest loss to another",
    "bound": "The largest excess over a bound",
}
BOUNDS = {"robustness": "Its robustness bound", "consistency": "Its consistency bound", "own": "a OPT + b η + c"}
EFFORTS = {search.EVALUATIONS: "A few seconds", 10 * search.EVALUATIONS: "Ten times that"}
KEEPS = {
    share: f"Shrinking keeps {words} the effect" for share, words in {1.0: "all", 0.9: "90% of", 0.5: "half"}.items()
}
WAYS = {"repeated": "It must last when repeated", "expected": "On average over the random draws"}
DOINGS = {
    "look": ("Taking a first look", "A first look, before you search"),
    "search": ("Searching", "Found"),
    "shrink": ("Shrinking", "Shrunk"),
}
LONGEST_KEPT, FIRST_LOOK = 200, 6_000

shell.enter()
parameters = state.scenario().parameters
text.heading(
    "Search for a bad case",
    "The search changes small instances and keeps what hurts most. Shrinking strips a case to what it needs.",
)

with st.container(horizontal=True, vertical_alignment="bottom"):
    algorithm = ALGORITHMS[controls.choice("Algorithm", "search.algorithm", sidebar.labels(), "adaptive", width=150)]
    kind = controls.choice("Aim", "search.aim", AIMS, width=260)
    aim = Aim(algorithm)
    if kind == "capped":
        aim = Aim(algorithm, max_eta=controls.number("η at most", "search.cap", 0.1, 0.0, 1e6, step=0.05, width=140))
    elif kind == "rival":
        others = {name: label for name, label in sidebar.labels().items() if name != algorithm.name}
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
    is_random = any(each.random_draw(parameters) for each in aim.algorithms)
    on_offer = {name: words for name, words in WAYS.items() if name != "expected" or is_random}
    ways = controls.several("Ways to search", "search.ways", on_offer, [], label_visibility="collapsed")
aim = replace(aim, copies=search.COPIES if "repeated" in ways else 1, expected="expected" in ways)
try:
    aim.check(parameters)
except Refusal as error:
    text.notice("warning", text.as_sentence(error))
    shell.stop()
measure_of = {"rival": f"times the cost of {aim.algorithms[-1].name}", "bound": "over the bound"}.get(kind, "times OPT")

# The request stands until the settings change: ("search", start) or ("shrink", scenario, share to keep).
settings, request = state.scratch().get("search-request", (None, None))
request = request if settings == (aim, parameters, effort) else None


def ask(*new: object) -> None:
    jobs.forget("search")
    state.scratch()["search-request"] = ((aim, parameters, effort), new)


def headline(found: Candidate, lead: str) -> str:
    if found.value == -math.inf:
        return f"{lead}: its η is over the cap, or the bound does not apply to it."
    arrivals = found.scenario.arrivals
    size = f"{counted(len(arrivals), 'step')} and {counted(arrivals.sum(), 'request')}"
    how = " on average" * aim.expected, f", repeated {aim.copies} times" * (aim.copies > 1)
    return f"{lead}: {algorithm.label} pays {found.value:.3f} {measure_of}{how[0]}, on {size}{how[1]}."


def rows_of(race: scores.Race) -> list[timeline.Row]:
    rows = [timeline.arrivals_row(48, editable=False), timeline.prediction_row(48, editable=False)]
    return rows[: 1 + (aim.needs_prediction or race.scenario.prediction.any())] + timeline.race_rows(race)


def show_so_far(found: Candidate) -> None:
    text.notice("info", headline(found, "So far"))
    if found.scenario.steps <= LONGEST_KEPT:  # this runs where it cannot be stopped
        picture = timeline.Timeline(
            found.scenario, rows_of(scores.race(found.scenario, aim.algorithms)), "The worst so far", least_length=1
        )
        components.timeline(picture, f"so-far-{hash(found)}", still=True)


with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    controls.button("Search", ask, "search", None, type="primary", icon=":material/search:")
    mine, keep = state.scenario(), controls.choice_in("search.keep", KEEPS)
    controls.button("Search from my scenario", ask, "search", mine, help="The one on the Explore page.")
    controls.button("Shrink my scenario", ask, "shrink", mine, keep, help="The one on the Explore page.")
    controls.choice("Shrinking", "search.keep", KEEPS, width=270, label_visibility="collapsed")
if is_random and not aim.expected:
    st.caption(
        "The search uses pdla's fractional cost."
        if "fractional_cost" in algorithm.columns
        else "The search faces one fixed random draw, so it can beat a bound that holds on average."
    )


def work() -> Scenario:
    if request is None:
        return shrinking.shrink(search.search(aim, parameters, FIRST_LOOK), aim)
    if request[0] == "search":
        return search.search(aim, parameters, effort, start=request[1])
    return shrinking.shrink(request[1], aim, request[2])


def last_found() -> Scenario | None:
    """It is kept in the view, so that it outlasts a reload and can be tried on other settings."""
    with contextlib.suppress(Refusal):
        found = mine.changed(**{name: state.setting(f"search.{name}", [])[:LONGEST_KEPT] for name in SERIES})
        return found if len(found.arrivals) else None
    return None


def measured(case: Scenario, job: str) -> Candidate | None:
    return jobs.result(
        job,
        (aim, case),
        lambda: Candidate(case, aim.measure(parameters)(case.arrivals, case.prediction)),
        "Measuring the case",
    )


best, lead = last_found(), "The last case, with these settings"
if request or best is None:
    doing, lead = DOINGS[request[0] if request else "look"]
    best = jobs.result("search", (aim, parameters, effort, request), work, doing, request and show_so_far)
    if best is None and (so_far := jobs.partial("search")):
        best, lead = so_far.scenario, "The best before it stopped"
found = jobs.needed(best)
kept = {f"search.{name}": plain_numbers(getattr(found, name)) for name in SERIES if found.steps <= LONGEST_KEPT}
if request and any(state.setting(name, []) != counts for name, counts in kept.items()):
    state.document().view.update(kept)
    st.rerun()  # the address bar was written before the page

result = jobs.needed(measured(found, "measure"))
lines = [headline(result, lead)]
if jobs.result("limit", (aim, found), lambda: aim.grows_without_limit(found), "Trying larger counts"):
    lines[0] += " This has no limit: make the counts larger, and it grows with them."
if request and request[1] and (before := measured(request[1], "measure-before")):
    lines.append(headline(before, "Before"))
text.notice("info", "\n".join(lines))


def step_through(step: int) -> None:
    view = {"algorithms": [each.name for each in aim.algorithms], "focus": algorithm.name, "step": step}
    shell.open_in("step_through", found, text.as_markdown(headline(result, "From the search")), **view)


race = jobs.needed(results.race(found, aim.algorithms))
blames = results.blames(race.runs[:1])
components.timeline(
    timeline.Timeline(
        found, why.with_strips(rows_of(race), blames, algorithm.name), "The worst case found", least_length=1
    ),
    "found",
    hint=components.LANES_HINT,
    caption=why.caption(algorithm.label, algorithm.colour, blames[algorithm.name]) if blames else None,
    on_costliest=step_through,
)
with st.container(horizontal=True, gap="xsmall"):
    controls.button("Open in the player", step_through, 0, icon=":material/play_circle:")
    controls.button("Shrink it", ask, "shrink", found, keep, icon=":material/compress:", disabled=lead == "Shrunk")
    controls.button("Search on from it", ask, "search", found)
scoreboard.show(race)
