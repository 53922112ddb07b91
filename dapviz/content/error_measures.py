"""Prediction error's four measures: their values, the cases that mislead each, and the two tests to break."""

from functools import partial
from typing import NamedTuple

from dapviz.algorithms.registry import BUILT_IN
from dapviz.content.changes import Change, editing, opening
from dapviz.content.host import PLAIN, Host
from dapviz.content.parts import Button, Heading, Metric, Notice
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.engine import running
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import ERROR_MODE
from dapviz.teaching import corrections
from dapviz.teaching.corrections import Corrections
from dapviz.teaching.examples import HALF_A_REQUEST, MISLEADING
from dapviz.wording import counted, in_acks

HEADING = Heading(
    "Four ways to measure it",
    "None of them is the harm that a prediction does. blind, which obeys it, can lose far more than η, or nothing.",
)
PROPERTIES = (
    "A measure is **monotone** if putting a step of the prediction right never raises it. Otherwise a better "
    "prediction could get a worse guarantee. It is **Lipschitz** if it is never less than the gap between OPT of the "
    "prediction and OPT of the arrivals. Otherwise it could call a prediction good that gets even the cost wrong. "
    "**Draw, and try to break either one for each measure.** Of those eight tests, two can fail."
)
WHAT_IS_KNOWN = (
    "The paper proves that η and τ pass both tests on every input. ℓ1 is always monotone, and it is Lipschitz as long "
    "as all counts are whole. So these tests alone do not pick η: τ can hide a mistake, and ℓ1 ignores timing."
)


class ErrorMeasure(NamedTuple):
    title: str
    meaning: str
    button: str  # opens the case in which it misleads
    moral: str  # of that case: a template over the four measures, and blind's ratio


class MeasureCard(NamedTuple):
    metric: Metric
    tests: list[Notice]  # monotone and Lipschitz, where they are being tried
    buttons: list[Button]


MEASURES = {
    "eta": ErrorMeasure(
        "η, the paper's error",
        "The largest sum of τ over all ways to cut time so that each interval has a step with requests in both series.",
        "Where η is undefined",
        "The prediction is one step late, so no step has requests in both series and no interval is legal. So η has "
        "no value. We show τ in its place, which rates this near miss as an error of {eta:.2f}.",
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
        "ℓ1 counts {l1:g} wrong requests, each as bad as the next. But the six too many at step 9 would not wait at "
        "all, and do no harm. All of η = {eta:.2f} comes from the one that is missing at step 0.",
    ),
    "gap": ErrorMeasure(
        "The gap between the optima",
        "How far OPT of the prediction is from OPT of the arrivals.",
        "A correction can raise it",
        "Both optima cost the same, so their gap is {gap:.2f} although two of three steps are wrong. Correct the "
        "first of them and the gap grows.",
    ),
}
HALF_MORAL = (
    "Only half a request is wrong, so ℓ1 is {l1:g}. But it comes late, and keeps the first request waiting: the two "
    "optima are {gap:.2f} apart."
)


def open_example(saved: Saved, case: Scenario, moral: str, mode: str) -> Change:
    figures = corrections.measures(case.arrivals, case.prediction, case.parameters.d)
    story = moral.format(**figures, blind=running.run(BUILT_IN["blind"], case).ratio)
    return opening(saved, case, story, ERROR_MODE.to(mode), is_example=True)


def correct(saved: Saved, step: int) -> Change:
    if step >= saved.scenario.steps:  # the scenario has changed since the button was drawn
        return Change(saved)
    return editing(saved, prediction=corrections.corrected(saved.scenario, step))


def _example(name: str) -> Button:
    mode = "tests" if name == "gap" else "best"
    return Button(
        MEASURES[name].button, partial(open_example, case=MISLEADING[name], moral=MEASURES[name].moral, mode=mode)
    )


def cards(scenario: Scenario, best: Partition) -> list[MeasureCard]:
    values = corrections.simple_measures(scenario.arrivals, scenario.prediction, scenario.parameters.d)
    values["eta"] = best.value
    return [
        MeasureCard(Metric(measure.title, f"{values[name]:,.2f}", measure.meaning), [], [_example(name)])
        for name, measure in MEASURES.items()
    ]


def _monotone(found: Corrections, name: str) -> Notice:
    if rise := found.rises.get(name):
        return Notice("error", f"Not monotone: correcting step {rise.step:,} raises it to {in_acks(rise.value)}.")
    if not found.wrong:
        return Notice("info", "No step is wrong, so there is nothing to correct.")
    which = counted(found.wrong, "wrong step") if found.tried == found.wrong else f"first {found.tried} wrong steps"
    return Notice("good", f"Monotone here: none of the {which} raises it when corrected.")


def _lipschitz(found: Corrections, name: str) -> Notice:
    gap = in_acks(found.values["gap"])
    if found.is_lipschitz(name):
        return Notice("good", f"Lipschitz here: it is at least the gap of {gap}.")
    return Notice("error", f"Not Lipschitz: it is less than the gap of {gap}.")


def tested_cards(scenario: Scenario, host: Host = PLAIN) -> list[MeasureCard]:
    """Empty if the work was stopped."""
    key = (scenario.series_digest, scenario.parameters.d)
    found = host.run("corrections", key, lambda: corrections.try_corrections(scenario), "Correcting each wrong step")
    if found is None:
        return []
    buttons = {name: list[Button]() for name in MEASURES}
    buttons["l1"].append(
        Button(
            "Show how to break it",
            partial(open_example, case=HALF_A_REQUEST, moral=HALF_MORAL, mode="tests"),
            "break-l1",
        )
    )
    if rise := found.rises.get("gap"):
        buttons["gap"].append(Button(f"Correct step {rise.step:,}", partial(correct, step=rise.step), "correct"))
    else:
        buttons["gap"].append(_example("gap")._replace(label="Show how to break it", key="break-gap"))
    return [
        MeasureCard(
            Metric(measure.title, in_acks(found.values[name])),
            [_monotone(found, name), _lipschitz(found, name)],
            buttons[name],
        )
        for name, measure in MEASURES.items()
    ]
