"""The links in a class list's cells, and how a teacher's own are told from those that students hand in."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.sharing.settings import EXERCISE_ANSWER, EXERCISE_KIND


def in_cell(cell: str) -> list[str]:
    """Those that are meant for the app, usable or not, and each once: HTML has a link as a target and as its words."""
    if "://" not in cell and "?" not in cell and "%" not in cell:  # most cells, and quick to see
        return []
    found = {urls.token_in(link) or link: link for link in urls.links_in(cell) if urls.is_of_the_app(link)}
    # The words may show only the link's beginning, which then sorts just before the whole link.
    ordered = sorted(found)
    beginnings = {short for short, long in pairwise(ordered) if long.startswith(short)}
    return [link for token, link in found.items() if token not in beginnings]


def has_words(cell: str) -> bool:
    """Does the cell say more than its links? HTML's tags say nothing."""
    words = re.sub(r"<[^<>]*>", " ", cell).split()
    return any(re.search(r"\w", word) and not urls.links_in(word) for word in words)


@lru_cache(maxsize=10_000)
def _kind_and_answered(link: str) -> tuple[str, bool]:
    try:
        view = urls.opened(link).saved.view
    except Refusal:
        return "", False
    kind = str(view.get(EXERCISE_KIND.name, ""))
    return kind, EXERCISE_ANSWER.of(kind).is_in(view)


def is_answered(link: str) -> bool:
    return _kind_and_answered(link)[1]


def is_question(cells: Sequence[str]) -> bool:
    """Is this column, with a cell for every student, the teacher's question?

    Students who were set the same seed may all hand in the same link, but hardly with the same words around it.
    """
    links = in_cell(cells[0])
    if not links or any(in_cell(cell) != links for cell in cells):
        return False
    is_repeated, is_worded = len(cells) > 1, has_words(cells[0]) and len(set(cells)) == 1
    if any(map(is_answered, links)):
        return is_repeated and is_worded
    return is_repeated or is_worded


def handed_in(links: Sequence[str]) -> list[str]:
    """Of one student's links: each once, and none that only sets an exercise which another of them answers."""
    distinct = list({urls.token_in(link) or link: link for link in links}.values())
    answered_kinds = {kind for kind, answered in map(_kind_and_answered, distinct) if answered}
    return [link for link in distinct if is_answered(link) or _kind_and_answered(link)[0] not in answered_kinds]
