"""Converting the reasons and numbers that a plug-in returns to events and a gauge, like a built-in algorithm's.

The reasons and numbers are known only after a run, so they belong to a trace and not to the algorithm.
"""

from dataclasses import replace

import numpy as np

from dapviz.core.checks import Steps
from dapviz.engine.description import ARRIVE_LINE, CLOSING_LINE, DELAY_GAUGE, Algorithm, Event, Gauge, Line
from dapviz.engine.plugins.asking import Answers
from dapviz.engine.stepping import CHOSE_ACK, CHOSE_WAIT, fields, new_events

# A plug-in that writes numbers into its reasons has a new reason at every step. Only the first ones become events.
MAX_REASONS = 100
MAX_REASON_LENGTH = 200  # characters, in the player's sentence
REASON_CODES = new_events(__name__, MAX_REASONS)
SENTENCE_START = "The number of waiting requests is {waiting}, and their delay cost is {delay}. "
PLAIN_EVENTS = {  # for decisions that come without a reason
    code: Event(decision, f"{SENTENCE_START}The plug-in {decision}s.", f"its choice to {decision}")
    for code, decision in ((CHOSE_WAIT, "wait"), (CHOSE_ACK, "ack"))
}


def pseudocode(cls: type, events: dict[int, Event]) -> tuple[Line, ...]:
    """Return the generic pseudocode that the player shows for a plug-in.

    Each line lists the codes of the `events` at which it is highlighted: one line has the acks, and one the waits.
    """
    ack_codes = tuple(code for code, event in events.items() if event.name == "ack")
    wait_codes = tuple(code for code, event in events.items() if event.name == "wait")
    ack_line = Line(f"  if {cls.__name__}.step(now): ack", ack_codes)
    return ARRIVE_LINE, ack_line, Line("  else: wait", wait_codes), CLOSING_LINE


def trace_columns(answers: Answers, plain_events: Steps) -> dict[str, np.ndarray]:
    """Return the trace columns that hold a plug-in's answers.

    If the plug-in gave reasons, these are `reason` and a more specific `event`. If it gave numbers, they are in
    `watched`. `plain_events` is the `event` column that was recorded without regard to the reasons.
    """
    steps = range(len(plain_events))
    columns: dict[str, np.ndarray] = {}
    if answers.reasons:
        columns["event"] = _events_with_reasons(plain_events, answers.reasons)
        columns["reason"] = np.array([answers.reasons.get(step, "") for step in steps], object)
    if answers.numbers:
        columns["watched"] = np.array([answers.numbers.get(step, np.nan) for step in steps])
    return columns


def _events_with_reasons(plain_events: Steps, reasons: dict[int, str]) -> Steps:
    """Return a copy of the event codes in which each distinct pair of a decision and a reason has its own code.

    `plain_events` has a code per step that says only whether the plug-in acked or waited, and `reasons` has the text
    that it gave, by step. Separate codes let the pages explain each reason and total its losses. Once `MAX_REASONS`
    codes are in use, further pairs keep their plain code.
    """
    events = plain_events.copy()
    codes: dict[tuple[int, str], int] = {}
    for step, reason in reasons.items():
        plain_code = int(plain_events[step])
        if plain_code not in PLAIN_EVENTS:  # Nothing was waiting, or the closing ack decided this step.
            continue
        if (plain_code, reason) not in codes and len(codes) < MAX_REASONS:
            codes[plain_code, reason] = REASON_CODES[len(codes)]
        events[step] = codes.get((plain_code, reason), plain_code)
    return events


def describe_from_trace(cls: type, algorithm: Algorithm, table: dict[str, np.ndarray]) -> Algorithm:
    """Return a copy of a plug-in's `algorithm` with the explanations that the player needs for the trace `table`.

    The copy has an event, with a sentence, for each reason that the plug-in `cls` gave. If the plug-in also returned
    numbers (the column `watched`), the copy has a gauge that displays them.
    """
    events = dict(PLAIN_EVENTS)
    was_reversed = table.get("overridden", False)  # The column exists only if the user reversed some decision.
    chose_ack = np.logical_xor(table["ack"], was_reversed)  # the plug-in's own decisions
    # A code stands for one decision with one reason, so both can be read at the first step that has the code.
    codes, first_steps = np.unique(table["event"], return_index=True)
    for code, step in zip(codes.tolist(), first_steps, strict=True):
        if code in REASON_CODES:
            events[code] = _event_for_reason("ack" if chose_ack[step] else "wait", table["reason"][step])
    algorithm = replace(algorithm, events=events, pseudocode=pseudocode(cls, events))
    if "watched" not in table:
        return algorithm
    label = getattr(cls, "watches", None)
    gauge = Gauge(label if isinstance(label, str) else "Value that the plug-in reports", "watched")
    return replace(algorithm, gauges=lambda _: (gauge, DELAY_GAUGE), columns=fields(counts="watched"))


def _event_for_reason(decision: str, reason: str) -> Event:
    """Return the event for the decision "ack" or "wait", with a sentence that quotes the plug-in's reason."""
    if len(reason) > MAX_REASON_LENGTH:
        reason = reason[:MAX_REASON_LENGTH] + "…"
    # An invisible character after each brace stops the player from replacing `{word}` with a column's value.
    escaped_reason = reason.replace("{", "{\N{WORD JOINER}")
    action = "acking" if decision == "ack" else "waiting"
    sentence = f"{SENTENCE_START}The plug-in {decision}s, with the reason “{escaped_reason}”."
    return Event(decision, sentence, f"{action} with the reason “{reason}”")
