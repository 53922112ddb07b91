"""Lanes whose acks no algorithm chose: the user's own, and a real receiver's. A view holds each under `KEY.acks`."""

from typing import NamedTuple

from dapviz.core.cost import Solution, closed
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved

OWN, RECEIVER = "own", "receiver"
LABELS = {RECEIVER: "Real receiver", OWN: "Your acks"}  # a label is also the lane's name, which `focus` holds


class FixedLane(NamedTuple):
    key: str
    label: str
    solution: Solution


def of(saved: Saved) -> list[FixedLane]:
    """Each lane that the view has acks for, priced on its arrivals. Whatever they leave waiting gets the closing ack.

    The user's own lane is also there, with no acks yet, once its overlay is on.
    """
    scenario, lanes = saved.scenario, []
    for key, label in LABELS.items():
        acks = settings.steps(saved.view, f"{key}.acks", len(scenario.arrivals))
        if acks or (key == OWN and OWN in settings.value(saved.view, "overlays", [])):
            lanes.append(FixedLane(key, label, closed(scenario.arrivals, acks, scenario.parameters.d)))
    return lanes
