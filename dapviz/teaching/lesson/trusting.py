"""The chapter on trusting a prediction."""

import math

from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import (
    Challenge,
    Quiz,
    Screen,
    lesson_scenario,
)

BURSTS = "0420000000 5300000061 00000"

SCREENS = (
    Screen(
        keys.PREDICTION,
        "A prediction",
        "Traffic often repeats: a video sends a burst for each frame, and a shop is busy at the same hours each week. "
        "So the past, or a model trained on it, gives a **prediction**: a count for each step to come. The simplest "
        "use of it is **blind**: work out the best acks for the prediction, and send exactly those.",
        "Two requests are predicted at step 0, and nothing after. blind acks at once and pays 1, where greedy waits "
        "in vain and pays 2.",
        Challenge(
            "The prediction has missed the middle burst. Draw it into the Prediction row, under the pink bars.",
            lambda attempt: math.isclose(attempt.run("blind").ratio, 1),
            "Now its acks fall where the bursts end.",
        ),
        Quiz(
            "The prediction is perfect. What is blind's ratio?",
            ("1", "between 1 and 2", "2"),
            "1",
            "The best acks for the prediction are then the best acks for the arrivals.",
            "blind sends the acks that OPT would send for the prediction.",
        ),
        scenario=lesson_scenario(BURSTS, "0420000000 0000000061 00000"),
        picture="lanes",
        algorithms=("greedy", "blind"),
    ),
    Screen(
        keys.TRUSTING_FAILS,
        "Why trusting fails",
        "blind never looks at what really comes. Requests that it did not expect wait for the next planned ack, "
        "however many they are and however long it takes. So its ratio has no limit. We want the best of both: near "
        "OPT when the prediction is good, and near greedy when it is bad. A paper by Im, Moseley, Xu and Zhang shows "
        "how, and the rest of this lesson follows it.",
        "Five requests come at step 0, but were predicted for step 20. blind pays 1 + 5 × 20 × 0.10 = 11, where OPT "
        "pays 1. Requests that come after its last planned ack wait until the input ends, when whatever still waits "
        "gets a **closing ack**.",
        Challenge(
            "Draw a tall bar in Arrivals at step 12, where none was predicted, until blind's ratio passes 1.4.",
            lambda attempt: attempt.run("blind").ratio > 1.4,
            "A taller bar would make it worse still. greedy never passes 2, whatever you draw.",
        ),
        Quiz(
            "Ten requests come 3 steps before the planned ack, and nothing else does. What does blind pay?",
            ("1.30", "2.00", "4.00"),
            "4.00",
            "They wait for 3.00, and the ack costs 1. OPT would pay 1.",
            "Each of the ten waits 3 steps, and then there is the ack.",
        ),
        scenario=lesson_scenario(BURSTS, BURSTS),
        picture="lanes",
        algorithms=("greedy", "blind"),
    ),
)
