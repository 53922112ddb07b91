"""Going from one seed to another in a view. The answers stay with their seed, and come back with it."""

import hashlib
import re

from dapviz.sharing.scenario_file import LONGEST_NAME, View
from dapviz.sharing.settings import EXERCISE_ANSWER, EXERCISE_SEED, PUT_ASIDE

# The answers to other seeds, each as "DIGEST KIND 2 5 9": a seed itself may be too long for an item of a list.
ENTRY = re.compile(r"([0-9a-f]{12}) ([a-z]+)((?: [0-9]{1,4})*)")
# So that the link stays short, only so many of the first stay, where the homework is, and as many of the latest.
KEPT = 60


def following(seed: str) -> str:
    """From "7" to "7-2" and "7-3", and never to "8", which may be another student's number."""
    if counted := re.fullmatch(r"(.*)-([0-9]{1,3})", seed, re.DOTALL):
        return f"{counted[1]}-{int(counted[2]) + 1}"
    return f"{seed}-2"


def _digest(seed: str) -> str:
    return hashlib.sha256(seed.encode()).hexdigest()[:12]


def _entries(texts: object) -> list[re.Match[str]]:
    """A link can hold anything, and what is no entry is passed over."""
    listed = map(str, texts) if isinstance(texts, list) else ()
    return [entry for text in listed if len(text) <= LONGEST_NAME and (entry := ENTRY.fullmatch(text))]


def switched(view: View, old: str, new: str) -> View:
    view = view | EXERCISE_SEED.to(new)
    if new == old:
        return view
    answers = {owners[0]: view.pop(name) for name in list(view) if (owners := EXERCISE_ANSWER.owners_in(name))}
    leaving = [
        " ".join([_digest(old), kind, *map(str, answer)])
        for kind, answer in answers.items()
        if isinstance(answer, list)
    ]
    aside = []
    for entry in _entries(view.pop(PUT_ASIDE.name, [])) + _entries(leaving):
        digest, kind, numbers = entry.groups()
        if digest == _digest(new):
            view |= EXERCISE_ANSWER.of(kind).to(list(map(int, numbers.split())))
        else:
            aside.append(entry[0])
    return view | PUT_ASIDE.to(aside[:KEPT] + aside[KEPT:][-KEPT:]) if aside else view
