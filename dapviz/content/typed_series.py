"""The fields under "Type or clear", in which the user types or pastes the arrivals and the prediction."""

from collections import defaultdict, deque
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from dapviz.content import frame
from dapviz.content.changes import Change, edit_scenario, replace_series
from dapviz.content.document import Document
from dapviz.content.host import Host
from dapviz.content.parts import Button, Field, Notice
from dapviz.content.platforms import Platform
from dapviz.core.checks import Counts, as_counts, fit_to_length
from dapviz.core.scenario import SERIES, Scenario
from dapviz.io import AmbiguousNumbers, format_number, format_numbers, parse_numbers
from dapviz.refusal import Refusal
from dapviz.sharing.scenario_file import Saved

MAX_LISTED_STEPS = 5_000
TITLE = "Type or clear"
HELP = "Type one count for each step, such as 3 0 1.5, or paste a row or a column. Ctrl+Enter applies the counts."


class RejectedSeries(NamedTuple):
    """Text that was refused. It stays in its field to be corrected, until either series changes."""

    series_digest: str
    text: str
    refusal: Refusal


def parts(document: Document, host: Host) -> list[Field | Notice | Button]:
    """Return a field for each series. A field whose text was refused is followed by the reason."""
    return [part for name in SERIES for part in _parts_for_series(document, host, name)]


def _parts_for_series(document: Document, host: Host, name: str) -> list[Field | Notice | Button]:
    """Return the text field for the series `name`, which is the arrivals or the prediction.

    Text that was refused stays in the field, followed by the reason and, if the text was ambiguous, a button for each
    interpretation. A series that is too long to list gets an empty field.
    """
    platform = document.platform
    field = Field(name.title(), f"typed-{name}", "", partial(_store_text, name, platform), "lines")

    rejected: RejectedSeries | None = host.notes.get(_note_name(name))
    if rejected and rejected.series_digest == document.scenario.series_digest:
        interpretations = rejected.refusal.interpretations if isinstance(rejected.refusal, AmbiguousNumbers) else []
        buttons = [
            Button(f"Read as {description}", partial(_store_numbers, name, platform, numbers), f"read-{name}-{index}")
            for index, (description, numbers) in enumerate(interpretations)
        ]
        return [field._replace(value=rejected.text), frame.refusal_notice(rejected.refusal), *buttons]

    series = getattr(document.scenario, name)
    if len(series) > MAX_LISTED_STEPS:
        return [field._replace(placeholder=f"{len(series):,} steps are too many to list. Typing replaces them.")]
    return [field._replace(value=format_numbers(series.tolist()))]


def _store_text(name: str, platform: Platform, saved: Saved, text: str) -> Change:
    """Set a series to the counts in `text`. If the text is refused, change nothing and note the text for the tab."""
    try:
        return _store_numbers(name, platform, parse_numbers(text), saved)
    except Refusal as refusal:
        rejected = RejectedSeries(saved.scenario.series_digest, text, refusal.with_traceback(None))
        return Change(saved, notes={_note_name(name): rejected})


def _store_numbers(name: str, platform: Platform, numbers: list[float], saved: Saved) -> Change:
    """Set the series `name` to the typed `numbers`, and clear any refused text from its field.

    Arrivals that are mostly new also drop the settings that refer to the old steps, such as the user's own acks.
    """
    platform.check_length(len(numbers))
    counts = as_counts(_undo_rounding(numbers, saved.scenario, name), name)
    if name == "arrivals" and _is_new_series(saved.scenario.arrivals, counts):
        change = replace_series(saved, arrivals=counts)
    else:
        change = edit_scenario(saved, **{name: counts})
    return change._replace(notes={_note_name(name): None})


def _is_new_series(old: Counts, new: Counts) -> bool:
    """Say whether `new` replaces `old` instead of editing it: at least two steps, and most non-empty steps, differ.

    The user's acks, cuts and what-ifs refer to steps of the old series, and make no sense for a new series.
    """
    length = max(len(old), len(new))
    old, new = fit_to_length(old, length), fit_to_length(new, length)
    changed_count = int((old != new).sum())
    non_empty_count = int(((old > 0) | (new > 0)).sum())
    return changed_count > max(1, non_empty_count / 2)


def _undo_rounding(typed: list[float], scenario: Scenario, name: str) -> list[float]:
    """Replace each typed number that the user did not edit with the exact count that the field showed rounded.

    Text that was copied whole from the other field also gets its exact counts, so that the two series are then equal.
    """
    exact_by_name = {series: getattr(scenario, series).tolist() for series in SERIES}
    displayed_by_name = {
        series: [float(format_number(count)) for count in counts]
        for series, counts in exact_by_name.items()
        if len(counts) <= MAX_LISTED_STEPS
    }
    # If the whole text equals what a field shows, use that field's exact counts. This field takes priority.
    for series in (name, *SERIES):
        if displayed_by_name.get(series) == typed:
            return exact_by_name[series]

    # Otherwise restore only the numbers that survived the edit.
    restored = list(typed)
    for new_step, old_step in _match_unedited_steps(displayed_by_name.get(name, []), typed).items():
        restored[new_step] = exact_by_name[name][old_step]
    return restored


def _match_common_ends(old: Sequence[float], new: Sequence[float]) -> dict[int, int]:
    """Map each step of `new` to its step in `old`, within the two series' common prefix and common suffix."""
    shorter_length = min(len(old), len(new))
    prefix_length = next((step for step in range(shorter_length) if old[step] != new[step]), shorter_length)
    matches = {step: step for step in range(prefix_length)}
    max_suffix_length = shorter_length - prefix_length  # the suffix must not overlap the prefix
    for from_end in range(1, max_suffix_length + 1):
        if old[-from_end] != new[-from_end]:
            break
        matches[len(new) - from_end] = len(old) - from_end
    return matches


def _match_unedited_steps(old: Sequence[float], new: Sequence[float]) -> dict[int, int]:
    """Map each step of `new` whose number was not edited to the step that the number had in `old`.

    Steps may have been inserted or deleted. The matching takes linear time, whereas `difflib` takes quadratic time
    on a series that is mostly zeros.
    """
    if len(old) == len(new):
        matches = {step: step for step in range(len(new)) if old[step] == new[step]}
    else:
        matches = _match_common_ends(old, new)

    # Any other number may have been shifted, so pair the remaining equal numbers in order.
    matched_old_steps = set(matches.values())
    unmatched_old_steps: dict[float, deque[int]] = defaultdict(deque)
    for step, number in enumerate(old):
        if step not in matched_old_steps:
            unmatched_old_steps[number].append(step)
    for step, number in enumerate(new):
        if step not in matches and unmatched_old_steps[number]:
            matches[step] = unmatched_old_steps[number].popleft()
    return matches


def _note_name(series_name: str) -> str:
    return f"rejected {series_name}"
