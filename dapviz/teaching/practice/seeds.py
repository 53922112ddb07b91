"""Switch the Practice page between seeds. The answers to each seed are stored, and restored with that seed."""

import hashlib
import re

from dapviz.sharing.scenario_file import LONGEST_NAME, View
from dapviz.sharing.settings import EXERCISE_ANSWER, EXERCISE_SEED, OTHER_SEEDS_ANSWERS

# An answer to another seed is stored as "DIGEST KIND 2 5 9", because the seed itself may be too long for a list item.
ENTRY = re.compile(r"([0-9a-f]{12}) ([a-z]+)((?: [0-9]{1,4})*)")
# To keep the link short, only this many of the oldest entries (the homework) and this many of the newest are kept.
ENTRIES_PER_END = 60


def next_seed(seed: str) -> str:
    """Return the seed of the next exercise: "7-2" follows "7", and "7-3" follows "7-2".

    The seed "7" is never followed by "8", which may be another student's number.
    """
    if match := re.fullmatch(r"(.*)-([0-9]{1,3})", seed, re.DOTALL):
        return f"{match[1]}-{int(match[2]) + 1}"
    return f"{seed}-2"


def _digest(seed: str) -> str:
    return hashlib.sha256(seed.encode()).hexdigest()[:12]


def _parse_entries(stored: object) -> list[re.Match[str]]:
    """Return the match of `ENTRY` for each valid item in a list. A link can hold anything, so the rest is skipped."""
    if not isinstance(stored, list):
        return []
    matches = (ENTRY.fullmatch(text) for text in map(str, stored) if len(text) <= LONGEST_NAME)
    return [match for match in matches if match]


def _pop_answers(view: View, seed: str) -> list[str]:
    """Remove the current answers from the settings `view`, and return each as text that is tagged with `seed`.

    An entry has the form "DIGEST KIND 2 5 9": a hash of the seed, the kind of exercise, and the answer.
    """
    entries = []
    for name in list(view):
        if kinds := EXERCISE_ANSWER.owners_in(name):  # The kind of exercise, if this setting is an answer.
            answer = view.pop(name)
            if isinstance(answer, list):
                entries.append(" ".join([_digest(seed), kinds[0], *map(str, answer)]))
    return entries


def switch_seed(view: View, old: str, new: str) -> View:
    """Return the settings for the seed `new`, with the answers to `old` stored and any answers to `new` restored.

    The answers to all other seeds are archived in one setting, as entries of the form "SEED_DIGEST KIND 2 5 9".
    """
    view = view | EXERCISE_SEED.to(new)
    if new == old:
        return view
    archived_entries = _parse_entries(view.pop(OTHER_SEEDS_ANSWERS.name, []))
    old_seed_entries = _parse_entries(_pop_answers(view, old))
    other_entries = []
    for entry in archived_entries + old_seed_entries:
        digest, kind, numbers = entry.groups()
        if digest == _digest(new):
            view |= EXERCISE_ANSWER.of(kind).to([int(number) for number in numbers.split()])
        else:
            other_entries.append(entry.group())  # The whole text of the entry stays in the archive.
    if not other_entries:
        return view
    # To keep the link short, keep only the oldest entries, which are probably the homework, and the newest.
    oldest, later = other_entries[:ENTRIES_PER_END], other_entries[ENTRIES_PER_END:]
    return view | OTHER_SEEDS_ANSWERS.to(oldest + later[-ENTRIES_PER_END:])
