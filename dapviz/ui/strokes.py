"""What a stroke on a timeline, or a turn of its noise dial, does to a scenario."""

from dapviz import limits
from dapviz.charts.pages import dial
from dapviz.core.checks import fitted
from dapviz.core.scenario import Scenario
from dapviz.ui import noise
from dapviz.ui.session import channel, state
from dapviz.ui.session.tab import Action

OWN_SCENARIO = "stroke"  # the name of the handler


def applied(scenario: Scenario, edit: Action) -> Scenario:
    if "rate" in edit:
        perturb = dial.perturber(state.document().view)
        return scenario.changed(prediction=perturb(scenario.arrivals, noise.notch(edit["rate"])))
    name = "prediction" if edit["name"] == "prediction" else "arrivals"
    cells = {int(step): count for step, count in edit["cells"].items() if 0 <= int(step) < limits.APP_STEPS}
    series = getattr(scenario, name)
    series = fitted(series, max(len(series), max(cells, default=-1) + 1)).copy()
    for step, count in cells.items():
        wanted = series[step] + count if edit.get("isRelative") else count
        series[step] = max(0, min(wanted, limits.LARGEST_NUMBER))
    return scenario.changed(**{name: series})


def _keep(edit: Action) -> None:
    if "rate" in edit:
        noise.turn(edit)
    else:
        state.document().replace(applied(state.scenario(), edit))


channel.on_any_page(OWN_SCENARIO, _keep)
