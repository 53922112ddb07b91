"""The strips under a lane that say why: which rule was deciding, and what each decision lost."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dapviz.charts import style
from dapviz.charts.timeline import Row
from dapviz.core.checks import Steps
from dapviz.engine.blame import Blame
from dapviz.engine.description import Structure

WHOLE = slice(0, None)
MARKS_HINT = {
    "target": "◆ a round's target",
    "block end": "┃ a block's end",
    "switch": "✱ the switch to the fallback",
    "alarm": "✱ it gives up on the prediction",
}


def _strip(kind: str, lane: str, label: str, **more: Any) -> Row:
    return {"kind": kind, "of": lane, "name": f"{lane} {kind}", "label": label, "height": 17, "fixed": True} | more


def _within(steps: Steps, window: slice) -> list[int]:
    first, stop = np.searchsorted(steps, [window.start, np.inf if window.stop is None else window.stop])
    return (steps[first:stop] - window.start).tolist()


def stretches_row(lane: str, structure: Structure, window: slice = WHOLE) -> Row:
    modes = structure.modes[window]
    starts = np.flatnonzero(structure.starts[window] | (np.diff(modes, prepend=-1) != 0))
    return _strip(
        "stretches",
        lane,
        "rule",
        scale="none",
        edges=[*starts.tolist(), len(modes)],
        modes=modes[starts].tolist(),
        names=structure.names,
        marks={name: _within(steps, window) for name, steps in structure.marks.items()},
    )


def losses_row(lane: str, blame: Blame, window: slice = WHOLE) -> Row:
    lost = blame.losses.lost[window]
    steps = np.flatnonzero(lost)
    return _strip(
        "losses",
        lane,
        "lost",
        scale="none",
        colour=style.LOSS,
        steps=steps.tolist(),
        values=np.round(lost[steps], 9).tolist(),
        early=np.isin(steps + window.start, blame.solution.ack_steps).astype(int).tolist(),
        ties=np.flatnonzero(blame.losses.tied[window]).tolist(),
    )


def strips(lane: str, blame: Blame, window: slice = WHOLE) -> list[Row]:
    stretches = [stretches_row(lane, blame.structure, window)] if blame.structure else []
    return [*stretches, losses_row(lane, blame, window)]


def with_strips(rows: list[Row], blames: Mapping[str, Blame], focus: str | None = None) -> list[Row]:
    """`rows`, with the strips under each lane that `blames` names."""
    found = []
    for row in rows:
        name = row.get("name", "")
        found.append(row | {"focused": name == focus})
        found += strips(name, blames[name]) if name in blames else []
    return found


def share_sentence(structure: Structure | None) -> str:
    """Says so where one rule decided nearly throughout."""
    if structure is None or not len(structure.modes):
        return ""
    shares = np.bincount(structure.modes) / len(structure.modes)
    if shares.max() < 0.8 or (name := structure.names[int(shares.argmax())][0]) not in ("greedy", "randomized"):
        return ""
    return f" For {shares.max():.0%} of the steps, {name} decides in its place."


def caption(label: str, colour: str, blame: Blame, button: str = "Go to the costliest decision") -> dict[str, Any]:
    """The sentence under the picture, about the lane in focus."""
    marks = [
        MARKS_HINT[name] for name, steps in (blame.structure.marks if blame.structure else {}).items() if len(steps)
    ]
    if blame.total and blame.losses.tied.any():
        marks.append("= both choices were equally good")
    return {
        "label": label,
        "colour": colour,
        "text": blame.sentence() + share_sentence(blame.structure),
        "key": ", ".join(marks),
        "step": blame.costliest,
        "button": button,
    }
