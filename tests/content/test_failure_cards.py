"""The annotation on each card of Failure cases marks the failing algorithm, and agrees with the card's story."""

import pytest

from dapviz.content import failure_cases
from dapviz.teaching.gallery import CASES

# What each story says: who fails, whether by an early ack, and the cause if the story blames the prediction.
EARLY, LATE = "acks too early", "waits too long"
STORIES = {
    "blind_unbounded": ("blind", LATE, "predicted times are wrong"),
    "greedy_twice": ("greedy", LATE, None),
    "pdla_bad_advice": ("pdla", LATE, "predicted times are wrong"),
    "tau_misleads": ("blind", LATE, "more requests come"),
    "adaptive_lasting": ("adaptive", EARLY, "fewer requests come"),
    "budget_unstable": ("budget", LATE, None),
    "adaptive_not_robust": ("adaptive", EARLY, "fewer requests come"),
    "perfect_costs_more": ("adaptive", EARLY, None),
    "robust_is_greedy": ("robust", LATE, None),
    "robust_rescues": ("adaptive", EARLY, None),
    "price_of_blocks": ("robust", EARLY, None),
    "robust_additive": ("robust", EARLY, "more requests come"),
    "prudent_small_error": ("prudent", EARLY, "more requests come"),
    "prudent_short": ("prudent", EARLY, None),
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_annotation_agrees_with_the_story(case):
    algorithm, action, cause = STORIES[case.name]
    picture = failure_cases.card(case).picture
    (annotation,) = picture.options["annotations"]
    text = annotation["texts"][0]
    assert annotation["lane"] == algorithm and text.startswith(action)
    assert cause in text if cause else text == action
    (lane,) = [row for row in picture.timeline.rows if row.get("name") == algorithm]
    assert (int(annotation["time"]) in lane["acks"]) == (action == EARLY)
    assert lane["ringed"] == ([int(annotation["time"])] if action == EARLY else [])
    assert {row["kind"] for row in picture.timeline.rows} == {"bars", "lane"}


def test_the_card_about_blocks_marks_an_ack_that_ends_a_block():
    case = next(case for case in CASES if case.name == "price_of_blocks")
    race = case.race()
    marked_step = case.main_mistake(race).steps.start
    assert race.runs[0].trace["event"][marked_step] == "block full" and marked_step != case.decisive_step(race)
