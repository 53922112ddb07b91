"""Two optional chapters on the best ratio without a prediction: 2 if deterministic, and 1.58 if randomized."""

from dapviz.teaching import match
from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import (
    Challenge,
    PageLink,
    Quiz,
    Screen,
    has_reached_end,
    has_reached_step,
    lesson_scenario,
)

NEW_GAME = {"play.opponent": match.LONG, "play.decided": 0, "play.sees_coin": False}

DETERMINISTIC_SCREENS = (
    Screen(
        keys.TWICE_OPT,
        "Never more than twice OPT",
        "greedy pays at most 2 for each batch: up to 1 for the waiting, and 1 for the ack. In the same steps OPT "
        "pays at least 1. Either it acks there too, or it keeps the same requests waiting even longer, and that costs "
        "more than 1. So greedy's ratio is never above 2.",
        "Two requests come at step 0, and no more. OPT acks at once and pays 1, while greedy waits 5 steps in vain "
        "and pays 2.",
        Challenge(
            "Drag the bar at step 6 down to nothing, to make greedy pay double.",
            lambda attempt: attempt.run("greedy").ratio > 1.95,
            "A lone burst is its worst case: all of its waiting is wasted.",
        ),
        Quiz(
            "greedy sends 6 acks on some input. What is the least that OPT can be?",
            ("3", "6", "12"),
            "6",
            "OPT pays at least 1 for each of the 6 batches, and greedy at most 12 for all of them.",
            "What does OPT pay at least, for each of greedy's batches?",
        ),
        scenario=lesson_scenario("0200002000 000000"),
        picture="batches",
        algorithms=("greedy",),
    ),
    Screen(
        keys.ADVERSARY,
        "An adversary",
        "Could a cleverer rule promise less than 2? Take any **deterministic** rule, one that tosses no coins. An "
        "**adversary** who knows the rule can work out when it will ack, and send the next request one step later. "
        "Then no ack is ever shared, and all waiting is in vain. A prediction is no defence, for it may be wrong.",
        "A rule that acks at once pays 8.00 for eight requests in a row, where OPT pays 3.20. A rule that waits 10 "
        "steps pays 16.00, where OPT pays 8.00.",
        Challenge(
            "Drag through all the waiting times, and look for one with a ratio well under 2.",
            has_reached_end,
            "None gets below 1.8. The next screen shows why, and that the rest of the gap closes at a larger d.",
        ),
        Quiz(
            "A rule acks a request at step 7. When does this adversary send the next one?",
            ("step 6", "step 7", "step 8"),
            "step 8",
            "Any sooner, and the request would share that ack.",
            "It wants the request to miss the ack, by as little as it can.",
        ),
        scenario=lesson_scenario(""),
        picture="adversary",
    ),
    Screen(
        keys.TWO_SCHEDULES,
        "Two schedules share the rule's cost",
        "Against the adversary, a rule pays twice for every request: for its waiting, and for an ack. In hindsight we "
        "can pay just one of the two, by acking as every second request comes. There are two such schedules, Odd and "
        "Even. What one skips, the other pays, so **together they cost about what the rule does**. The cheaper one "
        "then costs about half, and OPT costs no more.",
        "Here the rule pays 9.30. Odd pays 4.90 and Even 5.30, which is 10.20 together. So OPT is at most half of "
        "10.20.",
        Challenge(
            "Press “Go on” to build the two schedules, and add them up.",
            has_reached_end,
            "So greedy's 2 is the best that a deterministic rule can promise.",
        ),
        Quiz(
            "In a long game at a large d, a rule pays 100, and Odd pays 58. About what does Even pay?",
            ("42", "58", "100"),
            "42",
            "The two add up to about 100. So OPT is at most about 42, and the ratio is over 2.",
            "What do the two schedules cost together?",
        ),
        scenario=lesson_scenario(""),
        picture="two schedules",
        links=(PageLink("Face the adversary yourself", "play", NEW_GAME | {"play.who": match.YOU}),),
    ),
)

COIN = (
    Screen(
        keys.THRESHOLDS,
        "Every threshold has its bad input",
        "Take the simplest dilemma. One request waits, and a flood of others may come. Everyone acks a flood at once, "
        "so if ours is still waiting it shares that ack for nothing. A rule can only choose a **threshold**: how much "
        "waiting to pay before it gives up and acks. OPT waits if the flood comes before the waiting costs 1, and "
        "otherwise acks at once.",
        "Take a threshold of 0.50. If the flood comes at 0.40, the rule pays 0.40, as OPT does. If it comes just "
        "after 0.50, the rule has paid 0.50 + 1, and OPT only 0.50: a ratio of 3.",
        Challenge(
            "Drag the threshold until the peak is as low as it gets.",
            has_reached_step(7),
            "The lowest is at 1.00: greedy, with its 2. But each peak is narrow: the adversary has to know the "
            "threshold.",
        ),
        Quiz(
            "The threshold is 0.25, and the flood comes just after it. What is the ratio?",
            ("1.25", "4", "5"),
            "5",
            "The rule pays 0.25 + 1, and OPT only the 0.25.",
            "The rule pays its waiting and an ack. OPT pays only the waiting.",
        ),
        scenario=lesson_scenario(""),
        picture="threshold",
    ),
    Screen(
        keys.LEVELLING,
        "Why randomized gets 1.58",
        "**randomized** draws its threshold at random, between 0 and 1, and keeps it secret. Any one flood is now the "
        "worst for only a few thresholds, so we judge it by its average cost. The adversary will still pick the flood "
        "with the highest average. So the best chances are those that make **every flood equally bad**.",
        "Take 100 runs, with thresholds spread evenly, and a flood at 0.01. One run has acked, and pays 1. The others "
        "pay 0.01 each. That is 1.99 in all, where OPT pays 1.00. With no flood a run pays 0.50 + 1 on average, where "
        "OPT pays 1.",
        Challenge(
            "Drag to favour the high thresholds, until the average ratio is level.",
            has_reached_step(3),
            "It is level at 2.72, where every flood gives 1.58. The next screen works out both numbers.",
        ),
        Quiz(
            "Why can the adversary not force randomized to a ratio of 2?",
            (
                "it does not know the threshold",
                "randomized sees the future",
                "every threshold is better than greedy's",
            ),
            "it does not know the threshold",
            "Each single threshold is at least as bad as greedy's, but on a different input.",
            "What did the adversary need to know on the last screen?",
        ),
        scenario=lesson_scenario(""),
        picture="levelling",
    ),
    Screen(
        keys.GROWTH,
        "Where e comes from",
        "Follow 100 runs, and let the flood come one step later. OPT pays 0.10 more in each: 10 in all. Our runs pay "
        "0.10 for each that goes on waiting, and 1 for each that acks at this step. For a level ratio, that sum must "
        "be the same at every step. But ever fewer runs are waiting, so **ever more must ack**. Their number grows "
        "like compound interest, and that brings in e = 2.72.",
        "At step 0, on average 5.95 runs ack and 94.05 wait, which costs 15.35. At step 1, 6.61 ack and 87.44 wait, "
        "for 15.35 again. The start of 5.95 is the one that uses up all 100 runs by step 9.",
        Challenge(
            "Press “Go on”, and watch the acks make up for the waiting.",
            has_reached_end,
            "With several requests waiting, randomized acks once an earlier ack would have saved more than its "
            "threshold. It is proven to average at most 1.58 on any input.",
        ),
        Quiz(
            "At some step 10 fewer runs wait than at the last. To keep the sum level, how many must ack?",
            ("1 fewer", "1 more", "10 more"),
            "1 more",
            "The waiting costs 10 × 0.10 = 1 less, so the acks must cost 1 more.",
            "How much less does the waiting cost?",
        ),
        scenario=lesson_scenario(""),
        picture="growth",
        links=(PageLink("Watch it against the adversary", "play", NEW_GAME | {"play.who": "randomized"}),),
    ),
)
