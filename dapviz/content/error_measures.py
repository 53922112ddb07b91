"""The cards for the four error measures: their values, an example that misleads each, and two properties to test."""

from functools import partial
from typing import NamedTuple

from dapviz.algorithms.registry import BUILT_IN
from dapviz.content.changes import Change, edit_scenario, open_scenario
from dapviz.content.host import DEFAULT_HOST, Host
from dapviz.content.parts import Button, Heading, Metric, Notice
from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import ERROR_MODE
from dapviz.teaching import corrections
from dapviz.teaching.corrections import Corrections
from dapviz.teaching.examples import HALF_A_REQUEST, MISLEADING
from dapviz.wording import format_cost, format_count

HEADING = Heading(
    "Four ways to measure the error",
    "These measure how wrong a prediction is, not how much harm it does. An algorithm that obeys the prediction can "
    "lose far more than η, or nothing at all.",
)
PROPERTIES = [
    "**Test 1: is the measure monotone?**  \nCorrecting one step of the prediction must never raise the measure. "
    "Otherwise a better prediction could get a worse guarantee.",
    "**Test 2: is the measure Lipschitz?**  \nThe measure must be at least the gap between OPT of the prediction and "
    "OPT of the arrivals. Otherwise it could approve of a prediction that gets even the cost wrong.",
]
TESTS_CAPTION = (
    "Two of these eight tests can fail. The paper proves that η and τ pass both tests on every input. ℓ1 is always "
    "monotone, and it is Lipschitz if all counts are whole numbers. The tests alone therefore do not single out η. "
    "The reason to prefer η is that τ can hide a mistake, and ℓ1 ignores timing."
)
UNDEFINED = "undefined"
NO_ETA_TO_TEST = Notice("info", "No step has requests in both series, so there is no η to test.")


class ErrorMeasure(NamedTuple):
    title: str
    meaning: str
    example_label: str  # for the button that opens an example in which this measure misleads
    example_text: str  # explains that example; a template with a field for each measure, and `blind` for blind's ratio


class MeasureCard(NamedTuple):
    metric: Metric
    tests: list[Notice]  # the results of the monotone and Lipschitz tests, in the mode that runs them
    buttons: list[Button]


MEASURES = {
    "eta": ErrorMeasure(
        "η, the paper's error",
        "The largest sum of τ over all legal ways to cut time into intervals.",
        "Where η is undefined",
        "The prediction is one step late, so no step has requests in both series and no interval is legal. η is "
        "therefore undefined. The guarantees use τ instead, which rates this near miss as an error of {eta:.2f}.",
    ),
    "tau": ErrorMeasure(
        "τ, with no cuts",
        "OPT of the max series minus OPT of the min series, over the whole input.",
        "τ can miss a bad mistake",
        "Nine requests come at step 1, and the prediction has one. blind, which obeys the prediction, pays "
        "{blind:.2f} times OPT, yet τ is only {tau:.2f}: the ack that the burst needs saves almost as much waiting "
        "as it costs. One cut exposes more: η = {eta:.2f}.",
    ),
    "l1": ErrorMeasure(
        "ℓ1, wrong requests",
        "The differences in count, added up over all steps.",
        "ℓ1 ignores timing",
        "ℓ1 counts {l1:g} wrong requests, and treats them all alike. But the six extra requests predicted at step 9 "
        "would not wait, so they do no harm. All of η = {eta:.2f} comes from the request that is missing at step 0.",
    ),
    "gap": ErrorMeasure(
        "The gap between the optima",
        "How far OPT of the prediction is from OPT of the arrivals.",
        "A correction can raise it",
        "Both optima cost the same, so their gap is {gap:.2f} although two of three steps are wrong. Correct the "
        "first wrong step, and the gap grows.",
    ),
}
HALF_A_REQUEST_TEXT = (
    "Only half a request is wrong, so ℓ1 is {l1:g}. But it comes late, and keeps the first request waiting: the two "
    "optima are {gap:.2f} apart."
)


def _open_example(saved: Saved, example: Scenario, template: str, mode: str) -> Change:
    """Open an example in the given mode of the page, with `template` filled in from the example's own figures."""
    measures = corrections.measures(example.arrivals, example.prediction, example.parameters.d)
    story = template.format(**measures, blind=running.run(BUILT_IN["blind"], example).ratio)
    return open_scenario(saved, example, story, ERROR_MODE.to(mode), is_example=True)


def _correct_step(saved: Saved, step: int) -> Change:
    """Set the prediction at `step` to the real number of arrivals."""
    if step >= saved.scenario.steps:  # the scenario has changed since the button was drawn
        return Change(saved)
    return edit_scenario(saved, prediction=corrections.corrected(saved.scenario, step))


def _example_button(name: str) -> Button:
    """Return the button that opens the example in which the measure `name` misleads."""
    measure = MEASURES[name]
    # The gap between the two optima misleads by failing a test, so its example opens in the page's mode for tests.
    mode = "tests" if name == "gap" else "best"
    action = partial(_open_example, example=MISLEADING[name], template=measure.example_text, mode=mode)
    return Button(measure.example_label, action)


def cards(scenario: Scenario, best: Partition) -> list[MeasureCard]:
    """Return a card for each measure, with its value, its meaning and its example. `best` is η's partition."""
    values = corrections.simple_measures(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    figures = {name: f"{value:,.2f}" for name, value in values.items()}
    figures["eta"] = f"{best.value:,.2f}" if best.defined else UNDEFINED
    return [
        MeasureCard(Metric(measure.title, figures[name], measure.meaning), [], [_example_button(name)])
        for name, measure in MEASURES.items()
    ]


def _monotone_notice(results: Corrections, name: str) -> Notice:
    """Say whether correcting a single wrong step of the prediction raised the measure `name`."""
    if rise := results.rises.get(name):
        return Notice("error", f"Not monotone: correcting step {rise.step:,} raises it to {format_cost(rise.value)}.")
    if not results.wrong:
        return Notice("info", "No step is wrong, so there is nothing to correct.")
    tried_all = results.tried == results.wrong
    steps_tried = format_count(results.wrong, "wrong step") if tried_all else f"first {results.tried} wrong steps"
    return Notice("good", f"Monotone here: none of the {steps_tried} raises it when corrected.")


def _lipschitz_notice(results: Corrections, name: str) -> Notice:
    """Say whether the measure `name` is at least the gap between the optima of the prediction and the arrivals."""
    gap = format_cost(results.values["gap"])
    if results.is_lipschitz(name):
        return Notice("good", f"Lipschitz here: it is at least the gap of {gap}.")
    return Notice("error", f"Not Lipschitz: it is less than the gap of {gap}.")


def _counterexample_buttons(results: Corrections, name: str) -> list[Button]:
    """Return the button that shows the measure `name` failing a test, or no button if it never fails.

    Only two measures can fail. "l1" has a fixed counterexample. For "gap", the button corrects a step of the current
    prediction if that raises the measure, and otherwise opens a fixed counterexample.
    """
    if name == "l1":
        action = partial(_open_example, example=HALF_A_REQUEST, template=HALF_A_REQUEST_TEXT, mode="tests")
        return [Button("Show how to break it", action, "break-l1")]
    if name != "gap":
        return []
    if rise := results.rises.get("gap"):
        return [Button(f"Correct step {rise.step:,}", partial(_correct_step, step=rise.step), "correct")]
    return [_example_button("gap")._replace(label="Show how to break it", key="break-gap")]


def tested_cards(scenario: Scenario, host: Host = DEFAULT_HOST) -> list[MeasureCard]:
    """Return a card for each measure with the results of both tests, or no cards if the user stopped the tests."""
    cache_key = (scenario.series_digest, scenario.parameters.d)
    run_tests = partial(corrections.try_corrections, scenario)
    results = host.run("corrections", cache_key, run_tests, "Correcting each wrong step")
    if results is None:
        return []

    def card(name: str) -> MeasureCard:
        title = MEASURES[name].title
        if name == "eta" and not _is_eta_defined(scenario):
            return MeasureCard(Metric(title, UNDEFINED), [NO_ETA_TO_TEST], [])
        tests = [_monotone_notice(results, name), _lipschitz_notice(results, name)]
        return MeasureCard(
            Metric(title, format_cost(results.values[name])), tests, _counterexample_buttons(results, name)
        )

    return [card(name) for name in MEASURES]


def _is_eta_defined(scenario: Scenario) -> bool:
    """Return whether some step has requests in both the arrivals and the prediction."""
    _, min_series = error.envelope(scenario.arrivals, scenario.prediction)
    return bool(min_series.any())
