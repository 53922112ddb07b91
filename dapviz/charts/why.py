"""The strips under a lane that explain it: which rule was deciding, and what each decision lost against OPT."""

from collections.abc import Mapping

import numpy as np

from dapviz.charts import style
from dapviz.charts.timeline_types import Caption, Row, RowKind
from dapviz.core.checks import Steps
from dapviz.engine.blame import Blame
from dapviz.engine.description import Structure

ALL_STEPS = slice(0, None)
DOMINANT_SHARE = 0.8  # the caption mentions a fallback that decides at least this share of the steps
MARK_MEANINGS = {
    "target": "◆ a round's target",
    "block end": "┃ a block's end",
    "switch": "✱ the switch to the fallback",
    "alarm": "✱ the alarm about a bad prediction",
}


def _empty_strip(kind: RowKind, lane: str, label: str) -> Row:
    return {
        "kind": kind,
        "of": lane,
        "name": f"{lane} {kind}",
        "label": label,
        "height": 17,
        "fixed": True,
        "scale": "none",
    }


def _steps_in_window(steps: Steps, window: slice) -> list[int]:
    """Return those of the sorted `steps` that lie in `window`, counted from the start of the window."""
    window_stop = np.inf if window.stop is None else window.stop
    first, stop = np.searchsorted(steps, [window.start, window_stop])
    return (steps[first:stop] - window.start).tolist()


def stretches_row(lane: str, structure: Structure, window: slice = ALL_STEPS) -> Row:
    """Return the strip that shows which of an algorithm's rules was deciding in each stretch of steps.

    A new stretch starts where the rule changes, and where the algorithm itself starts one, such as a new round.
    """
    modes = structure.modes[window]  # the number of the deciding rule at each step
    mode_changes = np.diff(modes, prepend=-1) != 0  # no rule has the number -1, so the first step counts as a change
    starts = np.flatnonzero(structure.starts[window] | mode_changes)
    return _empty_strip("stretches", lane, "rule") | {
        "edges": [*starts.tolist(), len(modes)],
        "modes": modes[starts].tolist(),
        "names": structure.names,
        "marks": {name: _steps_in_window(steps, window) for name, steps in structure.marks.items()},
    }


def losses_row(lane: str, blame: Blame, window: slice = ALL_STEPS) -> Row:
    """Return the strip that shows how much each decision lost against OPT, and whether it was too early or too late."""
    lost = blame.losses.lost[window]
    losing_steps = np.flatnonzero(lost)
    is_ack = np.isin(losing_steps + window.start, blame.solution.ack_steps)
    return _empty_strip("losses", lane, "lost") | {
        "colour": style.LOSS,
        "steps": losing_steps.tolist(),
        "values": np.round(lost[losing_steps], 9).tolist(),
        "early": is_ack.astype(int).tolist(),  # an ack that loses is too early, and a wait that loses is too late
        "ties": np.flatnonzero(blame.losses.tied[window]).tolist(),
    }


def strips(lane: str, blame: Blame, window: slice = ALL_STEPS) -> list[Row]:
    """Return the strips for a lane: its rules, if the algorithm has several, and its losses."""
    stretches = [stretches_row(lane, blame.structure, window)] if blame.structure else []
    return [*stretches, losses_row(lane, blame, window)]


def with_strips(rows: list[Row], blames: Mapping[str, Blame], focus: str | None = None) -> list[Row]:
    """Return `rows` with strips inserted under each lane that `blames` names, and the lane `focus` highlighted."""
    result = []
    for row in rows:
        name = row.get("name", "")
        result.append(row | {"focused": name == focus})
        if name in blames:
            result += strips(name, blames[name])
    return result


def _describe_dominant_fallback(structure: Structure | None) -> str:
    """Return a sentence, with a leading space, if a fallback rule decides nearly all steps. Otherwise return "".

    The fallback rules are greedy and randomized, which ignore the prediction.
    """
    if structure is None or not len(structure.modes):
        return ""
    shares = np.bincount(structure.modes) / len(structure.modes)
    commonest_rule, _ = structure.names[int(shares.argmax())]
    if shares.max() < DOMINANT_SHARE or commonest_rule not in ("greedy", "randomized"):
        return ""
    return f" {commonest_rule} decides {shares.max():.0%} of the steps."


def caption(label: str, colour: str | None, blame: Blame, button: str = "Go to the costliest decision") -> Caption:
    """Return the caption that says where a lane lost against OPT, with a key to the symbols in the lane's strips."""
    marks = blame.structure.marks if blame.structure else {}
    symbols = [MARK_MEANINGS[name] for name, steps in marks.items() if len(steps)]
    if blame.total and blame.losses.tied.any():
        symbols.append("= both choices were equally good")
    return {
        "label": label,
        "colour": colour,
        "text": blame.sentence() + _describe_dominant_fallback(blame.structure),
        "key": ", ".join(symbols),
        "step": blame.costliest,
        "button": button,
    }
