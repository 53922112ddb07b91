"""A class's own reasons and its number, as events and a gauge like those of any other algorithm.

They are known only once it has run, so they belong to a trace and not to the algorithm.
"""

from dataclasses import replace

import numpy as np

from dapviz.core.checks import Steps
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, DELAY_GAUGE, Algorithm, Event, Gauge, Line
from dapviz.engine.plugins.asking import Answers
from dapviz.engine.stepping import CHOSE_ACK, CHOSE_WAIT, fields, new_events

# A class that writes figures into its reasons has a new one at every step. The later ones count as no reason.
MOST_REASONS, LONGEST_REASON = 100, 200
CODES = new_events(__name__, MOST_REASONS)
SITUATION = "With {waiting} waiting, at a delay cost of {delay}, "
PLAIN_EVENTS = {
    code: Event(deed, f"{SITUATION}its step method says: {deed}.", f"its choice to {deed}")
    for code, deed in ((CHOSE_WAIT, "wait"), (CHOSE_ACK, "ack"))
}


def pseudocode(cls: type, events: dict[int, Event]) -> tuple[Line, ...]:
    acks, waits = (tuple(code for code, event in events.items() if event.name == deed) for deed in ("ack", "wait"))
    return ARRIVE_LINE, Line(f"  if {cls.__name__}.step(now): ack", acks), Line("  else: wait", waits), CLOSING_LINE


def columns(answers: Answers, plain_events: Steps) -> dict[str, np.ndarray]:
    """The trace's `reason` and `watched`, and its events with a code for each decision and reason."""
    steps = range(len(plain_events))
    found: dict[str, np.ndarray] = {}
    if answers.reasons:
        events, codes = plain_events.copy(), dict[tuple[int, str], int]()
        for step, reason in answers.reasons.items():
            if (plain := int(plain_events[step])) in PLAIN_EVENTS:
                if (plain, reason) not in codes and len(codes) < MOST_REASONS:
                    codes[plain, reason] = CODES[len(codes)]
                events[step] = codes.get((plain, reason), plain)
        found |= {"event": events, "reason": np.array([answers.reasons.get(step, "") for step in steps], object)}
    if answers.numbers:
        found["watched"] = np.array([answers.numbers.get(step, np.nan) for step in steps])
    return found


def in_own_words(cls: type, algorithm: Algorithm, table: dict[str, np.ndarray]) -> Algorithm:
    """`algorithm`, with the reasons and the number that its class gave in this trace."""
    events = dict(PLAIN_EVENTS)
    acked = table["ack"] != table.get("overridden", False)  # as the class decided, whatever was sent
    for code, step in zip(*np.unique(table["event"], return_index=True), strict=True):
        if int(code) in CODES:
            events[int(code)] = _event("ack" if acked[step] else "wait", table["reason"][step])
    algorithm = replace(algorithm, events=events, pseudocode=pseudocode(cls, events))
    if "watched" not in table:
        return algorithm
    label = getattr(cls, "watches", None)
    gauge = Gauge(label if isinstance(label, str) else "The number that it watches", "watched")
    return replace(algorithm, gauges=lambda _: (gauge, DELAY_GAUGE), columns=fields(counts="watched"))


def _event(deed: str, reason: str) -> Event:
    reason = reason if len(reason) <= LONGEST_REASON else reason[:LONGEST_REASON] + "…"
    no_template = reason.replace("{", "{\N{WORD JOINER}")  # or the player would take `{word}` for a column
    doing = "acking" if deed == "ack" else "waiting"
    return Event(deed, f"{SITUATION}it says “{no_template}”: {deed}.", f"{doing} with the reason “{reason}”")
