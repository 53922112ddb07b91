"""Find the links in the cells of a class list, and tell the teacher's links from the students' answers."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from dapviz.refusal import Refusal
from dapviz.sharing import link_repair, urls
from dapviz.sharing.settings import EXERCISE_ANSWER, EXERCISE_KIND


class LinkContents(NamedTuple):
    kind: str  # The kind of exercise, or "" if the link holds no exercise.
    has_answer: bool


def find_links(cell: str) -> tuple[str, ...]:
    """Return the distinct links to dapviz in a cell, including those that cannot be opened."""
    if "://" not in cell and "?" not in cell and "%" not in cell:  # This quick test rules out most cells.
        return ()
    return _find_distinct_links(cell)


@lru_cache(maxsize=10_000)
def _find_distinct_links(cell: str) -> tuple[str, ...]:
    """Return the links to dapviz in a cell, without duplicates and without shortened copies.

    An HTML anchor holds its link twice, as the target and as the visible text, and the visible text may be cut short.
    Links are compared by their token, which is the encoded scenario after `?s=`.
    """
    app_links = [link for link in urls.links_in(cell) if urls.is_app_link(link)]
    links_by_token = {(urls.token_in(link) or link): link for link in app_links}  # A link with no token is its own key.
    # In sorted order, a shortened token comes directly before the complete token.
    sorted_tokens = sorted(links_by_token)
    shortened = {token for token, next_token in pairwise(sorted_tokens) if next_token.startswith(token)}
    return tuple(link for token, link in links_by_token.items() if token not in shortened)


def has_link(cell: str) -> bool:
    return bool(find_links(cell))


def has_words(cell: str) -> bool:
    """Return whether a cell holds any words besides its links and HTML tags."""
    words = re.sub(r"<[^<>]*>", " ", link_repair.repair(cell)).split()
    return any(re.search(r"\w", word) and not urls.links_in(word) for word in words)


@lru_cache(maxsize=10_000)
def _inspect_link(link: str) -> LinkContents:
    """Return the kind of exercise in a link, and whether it is answered. A damaged link counts as having neither."""
    try:
        view = urls.parse_link(link).saved.view
    except Refusal:
        return LinkContents(kind="", has_answer=False)
    kind = str(view.get(EXERCISE_KIND.name, ""))
    return LinkContents(kind, has_answer=EXERCISE_ANSWER.of(kind).is_in(view))


def has_answer(link: str) -> bool:
    """Return whether a link holds an answer to its exercise."""
    return _inspect_link(link).has_answer


def is_question_column(cells: Sequence[str]) -> bool:
    """Return whether a column, given as one cell per student, repeats the teacher's question.

    Every cell must hold the same links, but that alone proves little, so two more signs are checked: the column has
    several rows, and every cell has the same words around the links. If the links hold no answer, either sign is
    enough. If a link holds an answer, both are needed, because students with the same seed may hand in the same link.
    """
    links = find_links(cells[0])
    if not links or any(find_links(cell) != links for cell in cells):
        return False
    has_several_rows = len(cells) > 1
    has_identical_words = has_words(cells[0]) and len(set(cells)) == 1
    if any(map(has_answer, links)):
        return has_several_rows and has_identical_words
    return has_several_rows or has_identical_words


def select_submissions(links: Sequence[str]) -> list[str]:
    """Return the links to mark, out of all the links in one student's row.

    Duplicates are dropped. So is a link without an answer if another link answers the same kind of exercise, because
    the unanswered link is then the one that the teacher sent.
    """
    distinct_links = {urls.token_in(link) or link: link for link in links}.values()
    answered_kinds = {_inspect_link(link).kind for link in distinct_links if has_answer(link)}
    return [link for link in distinct_links if has_answer(link) or _inspect_link(link).kind not in answered_kinds]
