"""The picture of Explore: the two series, OPT and each lane, with the overlays that the view asks for."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from dapviz.charts import timeline, why
from dapviz.charts.timeline import Timeline
from dapviz.core.error import Partition
from dapviz.engine.blame import Blame
from dapviz.engine.description import Algorithm
from dapviz.engine.running import Run
from dapviz.engine.scores import Race
from dapviz.lab.failures.what_if import FORKED
from dapviz.sharing import settings
from dapviz.sharing.lanes import OWN, lanes_in
from dapviz.sharing.scenario_file import Saved, View


class Picture(NamedTuple):
    timeline: Timeline
    caption: dict[str, Any] | None  # where the lane in focus lost


def shows(view: View, overlay: str) -> bool:
    return overlay in settings.value(view, "overlays", [])


def lanes(saved: Saved) -> tuple[Algorithm, ...]:
    given = [lane for lane in lanes_in(saved) if lane.name != OWN or shows(saved.view, OWN)]
    return (*settings.algorithms(saved.view), *given)


def focus(view: View, race: Race) -> str:
    """The name of the lane that the view asks for by its name or its label, or else of the last."""
    wanted = settings.value(view, "focus", "adaptive").removesuffix(FORKED)
    shown = [run.algorithm for run in race.runs]
    return next((each.name for each in shown if wanted in (each.name, each.label)), shown[-1].name if shown else "")


def explained(view: View, race: Race) -> list[Run]:
    """The runs whose losses are drawn."""
    return [run for run in race.runs if shows(view, "losses") or run.algorithm.name == focus(view, race)]


def picture(
    saved: Saved, race: Race | None, eta: Partition | None, blames: Mapping[str, Blame], editable: bool = True
) -> Picture:
    """`race` is of the `lanes`, and `blames` of the `explained` runs. A result that is missing is left out.

    One that is not `editable` has no words that ask for a click or a drag.
    """
    scenario, view = saved
    rows = [timeline.arrivals_row(56, editable)]
    if editable or len(scenario.prediction):
        rows.append(timeline.prediction_row(56, editable))
    if eta and shows(view, "partition"):
        rows.append(timeline.partition_row(eta))
    if shows(view, "stable"):
        rows.append(timeline.stable_plan_row(scenario))
    in_focus, caption = focus(view, race) if race else "", None
    for row in timeline.race_rows(race) if race else ():
        rows.append(row)
        if row["name"] == OWN and editable:
            row["note"] += ". Click here to add or remove an ack"
        if row["name"] == in_focus and in_focus in blames:
            caption = why.caption(row["label"], row["colour"], blames[in_focus])
    alt = "Arrivals and their prediction, above the acks of OPT and of each algorithm"
    return Picture(Timeline(scenario, why.with_strips(rows, blames, in_focus), alt), caption)
