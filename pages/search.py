from dataclasses import replace
from functools import partial

import streamlit as st

from dapviz.lab import effort
from dapviz.lab.failures import exhaustive, search
from dapviz.lab.failures.aims import Aim
from dapviz.lab.failures.findings import Search, Shrink, TryAll
from dapviz.sharing import lineup, settings
from dapviz.ui import controls, growth, scoreboard, shell, text
from dapviz.ui.searching import Searching
from dapviz.ui.session import state
from dapviz.wording import counted


def try_all(searching: Searching, everything: TryAll) -> None:
    state.remember(
        settings.SEARCH_STEPS, everything.space.max_steps
    )  # fewer than were asked for, if those are too many
    searching.ask(everything)


shell.enter()
mine = state.scenario()
parameters = mine.parameters
text.heading(
    "Search for a bad case",
    "A search by trial changes small inputs and keeps what hurts most. Trying every small case makes sure of the worst "
    "among them.",
)

with st.container(horizontal=True, vertical_alignment="bottom"):
    aim = Aim(
        state.algorithm(controls.choice("Algorithm", settings.SEARCH_ALGORITHM.among(lineup.labels()), width=150))
    )
    kind = controls.choice("Aim", settings.SEARCH_AIM, width=290)
    if kind == "capped":
        aim = replace(aim, max_eta=controls.number("η at most", settings.SEARCH_CAP, step=0.05, width=140))
    elif kind == "rival":
        others = {name: label for name, label in lineup.labels().items() if name != aim.algorithm.name}
        aim = replace(
            aim, rival=state.algorithm(controls.choice("Loss to", settings.SEARCH_RIVAL.among(others), width=150))
        )
    elif kind == "bound":
        bound: str | tuple[float, ...] = controls.choice("Bound", settings.SEARCH_BOUND, width=210)
        if bound == "own":
            factors = {"a": settings.SEARCH_A, "b": settings.SEARCH_B, "c": settings.SEARCH_C}.items()
            bound = tuple(controls.number(name, declared, step=0.5, width=80) for name, declared in factors)
        aim = replace(aim, bound=bound)
    on_offer = {
        name: words
        for name, words in settings.SEARCH_WAYS.options.items()
        if name != "expected" or aim.is_random(parameters)
    }
    ways = controls.several("Ways to search", settings.SEARCH_WAYS.among(on_offer), label_visibility="collapsed")
copies = search.COPIES if "repeated" in ways else 1
aim = replace(aim, copies=copies, expected="expected" in ways, perfect=kind == "perfect")
aim.check(parameters)

too_many, study = "", None
with st.container(horizontal=True, vertical_alignment="bottom"):
    method = controls.choice("Method", settings.SEARCH_METHOD, segments=True)
    if method == "growth":
        study = growth.study_controls(aim, parameters)
    elif method == "search":
        tries = controls.choice("Effort", settings.SEARCH_EFFORT, width=180)
        searching = Searching(aim, parameters, tries)
        controls.button("Search", searching.ask, Search(tries), type="primary", icon=":material/search:")
        controls.button("Search from my scenario", searching.ask, Search(tries, mine), help="The one on Explore.")
    else:
        tries, typed = search.EVALUATIONS, controls.typed("Counts at a step", settings.SEARCH_COUNTS, width=150)
        steps = controls.number("Steps, at most", settings.SEARCH_STEPS, width=150)
        everything = TryAll(exhaustive.Space(exhaustive.typed_counts(typed), steps))
        try:
            everything.size(aim, parameters)
        except exhaustive.TooMany as refusal:
            if not refusal.fitting.max_steps:
                raise
            everything, too_many = TryAll(refusal.fitting), text.as_sentence(refusal)
        cases, work = everything.size(aim, parameters)
        searching = Searching(aim, parameters, everything)
        fewer = f" of up to {counted(everything.space.max_steps, 'step')}" if too_many else ""
        about = f"This takes {effort.duration(work)}."
        controls.button(
            f"Try all {cases:,} cases{fewer}", try_all, searching, everything, key="try-all", type="primary", help=about
        )
if too_many:
    text.notice("info", too_many)
if aim.algorithm.has_fractional_cost and not aim.expected:
    st.caption("The search uses pdla's fractional cost.")
elif aim.is_random(parameters) and not aim.expected:
    st.caption("The search faces one fixed random draw, so it can beat a bound that holds on average.")

if study:
    growth.show(study)
    shell.stop()
finding = searching.finding()
found = searching.tell(finding)
race = searching.draw(found)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    keep = state.read(settings.SEARCH_KEEP)
    controls.button(
        "Open in the player", state.act, partial(searching.open_in_player, found), icon=":material/play_circle:"
    )
    controls.button("Search on from it", searching.ask, Search(tries, finding.case))
    controls.button(
        "Shrink it",
        searching.ask,
        Shrink(finding.case, keep),
        icon=":material/compress:",
        help="Drop every step and request that the failure can do without.",
        disabled=finding.lead == Shrink.lead,
    )
    controls.button("Shrink my scenario", searching.ask, Shrink(mine, keep), help="The one on Explore.")
    controls.choice("Shrinking", settings.SEARCH_KEEP, width=230, label_visibility="collapsed")
scoreboard.show(race)
