from dataclasses import replace

import streamlit as st

from dapviz.core.scenario import Parameters, Scenario
from dapviz.lab import effort
from dapviz.lab.failures import annealing, exhaustive, search
from dapviz.lab.failures.aims import Aim
from dapviz.lab.failures.findings import Search, Shrink, TryAll
from dapviz.sharing import research_lineup, settings
from dapviz.ui import controls, growth, scoreboard, shell, text
from dapviz.ui.found_case import FoundCase
from dapviz.ui.searching import SearchSettings
from dapviz.ui.session import state
from dapviz.wording import format_count


def bound_controls() -> str | tuple[float, ...]:
    """Show the controls for a bound, and return the name of a proven bound or the user's three coefficients."""
    bound = controls.choice("Bound", settings.SEARCH_BOUND, width=210)
    if bound != "own":
        return bound
    coefficients = {"a": settings.SEARCH_A, "b": settings.SEARCH_B, "c": settings.SEARCH_C}
    return tuple(controls.number(label, setting, step=0.5, width=80) for label, setting in coefficients.items())


def aim_controls() -> Aim:
    """Show the controls that say what to search for, and return the `Aim`: the quantity that the search maximises."""
    aim = Aim(state.algorithm(controls.choice("Algorithm", research_lineup.search_algorithm_setting(), width=150)))
    kind = controls.choice("Aim", settings.SEARCH_AIM, width=290)
    if kind == "capped":  # only cases whose prediction error η is within a limit
        aim = replace(aim, max_eta=controls.number("η at most", settings.SEARCH_CAP, step=0.05, width=140))
    elif kind == "rival":  # the ratio to the cost of another algorithm, instead of to OPT
        rival_setting = research_lineup.search_rival_setting(state.document().view)
        aim = replace(aim, rival=state.algorithm(controls.choice("Loss to", rival_setting, width=150)))
    elif kind == "bound":  # the cost minus a bound
        aim = replace(aim, bound=bound_controls())
    options = dict(settings.SEARCH_WAYS.options)
    if not aim.is_random(state.scenario().parameters):  # only a randomized algorithm has an expected cost to search by
        del options["expected"]
    ways = controls.multiple_choice("Ways to search", settings.SEARCH_WAYS.among(options), label_visibility="collapsed")
    copies = search.REPEATED_COPIES if "repeated" in ways else 1
    return replace(aim, copies=copies, expected="expected" in ways, perfect=kind == "perfect")


def trial_controls(aim: Aim, user_scenario: Scenario) -> tuple[SearchSettings, int]:
    """Show the controls of a randomized search for a bad case. Return its settings and its number of evaluations."""
    evaluations = controls.choice("Effort", settings.SEARCH_EFFORT, width=180)
    search_settings = SearchSettings(aim, user_scenario.parameters, evaluations)
    controls.button("Search", search_settings.submit, Search(evaluations), type="primary", icon=":material/search:")
    from_scenario = Search(evaluations, user_scenario)
    controls.button("Search from my scenario", search_settings.submit, from_scenario, help="The one on Explore.")
    return search_settings, evaluations


def submit_exhaustive(search_settings: SearchSettings, request: TryAll) -> None:
    """Start an exhaustive search, and lower the step limit on the page if the search had to use fewer steps."""
    state.set_setting(settings.SEARCH_STEPS, request.space.max_steps)
    search_settings.submit(request)


def exhaustive_controls(aim: Aim, parameters: Parameters) -> tuple[SearchSettings, str]:
    """Show the controls of an exhaustive search. Return its settings, and a message if there are too many cases.

    If there are too many cases, the button offers the largest number of steps that fits.
    """
    counts_text = controls.text_field("Counts at a step", settings.SEARCH_COUNTS, width=150)
    max_steps = controls.number("Steps, at most", settings.SEARCH_STEPS, width=150)
    request = TryAll(exhaustive.Space(exhaustive.parse_counts(counts_text), max_steps))
    size_message = label_suffix = ""
    try:
        request.size(aim, parameters)  # called here only to check the size
    except exhaustive.TooManyCases as refusal:
        if not refusal.largest_feasible.max_steps:  # not even one step fits, so there is nothing to offer
            raise
        request, size_message = TryAll(refusal.largest_feasible), text.as_sentence(refusal)
        label_suffix = f" of up to {format_count(request.space.max_steps, 'step')}"
    cases, work = request.size(aim, parameters)
    search_settings = SearchSettings(aim, parameters, request)
    label, tooltip = f"Try all {cases:,} cases{label_suffix}", f"This takes {effort.describe_duration(work)}."
    controls.button(label, submit_exhaustive, search_settings, request, key="try-all", type="primary", help=tooltip)
    return search_settings, size_message


def show_result(search_settings: SearchSettings, evaluations: int, user_scenario: Scenario) -> None:
    """Show the bad case that the search found, the buttons that search on or shrink it, and its table of costs."""
    finding = search_settings.finding()
    case = FoundCase.run(search_settings.aim, search_settings.report(finding))
    case.draw()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        effect_to_keep = state.read(settings.SEARCH_KEEP)  # the fraction of the failure that shrinking must preserve
        case.show_open_buttons()
        controls.button("Search on from it", search_settings.submit, Search(evaluations, finding.case))
        controls.button(
            "Shrink it",
            search_settings.submit,
            Shrink(finding.case, effect_to_keep),
            icon=":material/compress:",
            help="Drop every step and request that the failure can do without.",
            disabled=finding.origin == Shrink.origin,  # the case has just been shrunk
        )
        controls.button(
            "Shrink my scenario",
            search_settings.submit,
            Shrink(user_scenario, effect_to_keep),
            help="The one on Explore.",
        )
        controls.choice("Shrinking", settings.SEARCH_KEEP, width=230, label_visibility="collapsed")
    scoreboard.show(case.race)


shell.enter()
text.heading(
    "Search for a bad case",
    "A search by trial changes small inputs and keeps what hurts most. Trying every small case makes sure of the worst "
    "among them.",
)

with st.container(horizontal=True, vertical_alignment="bottom"):
    aim = aim_controls()
parameters = research_lineup.search_parameters(state.scenario().parameters, aim.algorithms)
user_scenario = replace(state.scenario(), parameters=parameters)
aim.check_bound(parameters)

size_message, study, evaluations = "", None, annealing.DEFAULT_EVALUATIONS
with st.container(horizontal=True, vertical_alignment="bottom"):
    method = controls.choice("Method", settings.SEARCH_METHOD, segments=True)
    if method == "growth":
        study = growth.study_controls(aim, parameters)
    elif method == "search":
        search_settings, evaluations = trial_controls(aim, user_scenario)
    else:
        search_settings, size_message = exhaustive_controls(aim, parameters)
if size_message:
    text.notice("info", size_message)
if aim.algorithm.has_fractional_cost and not aim.expected:
    st.caption("The search uses pdla's fractional cost.")
elif aim.is_random(parameters) and not aim.expected:
    st.caption("The search faces one fixed random draw, so it can beat a bound that holds on average.")

if study:
    growth.show(study)
else:
    show_result(search_settings, evaluations, user_scenario)
