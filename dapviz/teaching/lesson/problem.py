"""The first chapter: a receiver, its costs, OPT and greedy."""

import math

from dapviz.algorithms import timer
from dapviz.core.cost import closed
from dapviz.core.optimum import optimum
from dapviz.teaching.lesson.step import Attempt, Question, Step, Task, reaches, small

BURSTS = "0110100000 3100000012 0000"


def _is_optimal(attempt: Attempt) -> bool:
    arrivals, d = attempt.scenario.arrivals, attempt.scenario.parameters.d
    return math.isclose(closed(arrivals, attempt.clicks, d).cost, optimum(arrivals, d).cost)


STEPS = (
    Step(
        9,
        "A real receiver",
        "When you download a file, your computer sends **acks** (acknowledgements) back: “I have everything so "
        "far”. The sender needs them to go on. Each ack is a packet of its own, which takes bandwidth and work, "
        "so the receiver lets one ack answer several packets. But a late ack stalls the sender. We call each "
        "packet that waits for its ack a **request**.",
        "TCP, the internet's transport protocol, acks every second packet, or when a timer runs out: say after 4 "
        "steps of time. Requests at steps 0 and 1 get one ack, at step 1. Could it do better by **predicting** "
        "its traffic, as from yesterday's? That is this lesson's question.",
        Task(
            "Click in Arrivals to draw one lone request, of height 1, anywhere from step 9 to 14.",
            lambda attempt: timer.TIMEOUT_ACK in attempt.run("timer").columns()["event"],
            "It waited 4 steps for a partner that never came. The receiver could not know that.",
        ),
        Question(
            "Requests come at steps 0, 1 and 5, and then no more. When does this receiver send its last ack?",
            ("step 5", "step 6", "step 9"),
            "step 9",
            "The first two share an ack. The third has no partner, so it waits out the timer.",
            "The request at step 5 is alone. What makes the receiver ack then?",
        ),
        small("1100011000 0000000000", count=2, timeout=4),
        "receiver",
        ("timer",),
    ),
    Step(
        1,
        "The trade-off",
        "To compare receivers we put a price on both evils. An ack costs 1, and clears all the requests that "
        "wait. A request costs 1/**d** for each step that it waits. In this lesson d = 10, so a step of waiting "
        "costs 0.10. Ack often and you pay for acks. Ack seldom and you pay for waiting.",
        "Two requests wait 3 steps, and are then acked. The waiting costs 2 × 3 × 0.10 = 0.60 and the ack 1, so "
        "the total is 1.60.",
        Task(
            "Click in your lane to add or remove acks, and get the total down to 3.90.",
            _is_optimal,
            "That is the lowest total there is.",
        ),
        Question(
            "One request comes at step 0 and two at step 4. What is the total with a single ack, at step 5?",
            ("1.30", "1.70", "2.50"),
            "1.70",
            "The first waits 5 steps and the others 1 each. That is 0.70, plus the ack.",
            "Add up the steps that each of the three requests waits.",
        ),
        small(BURSTS),
        "own acks",
    ),
    Step(
        2,
        "OPT",
        "Someone who knew all arrivals in advance could choose the cheapest acks. That cost is **OPT**, the "
        "optimum. No real receiver knows so much, but it makes a yardstick: a receiver's **ratio** is its cost "
        "divided by OPT, and 1 is perfect.",
        "One request comes at step 0 and one at step 3. Two acks cost 2. One ack at step 3 costs 1.30, so OPT is "
        "1.30, and two acks have a ratio of 2/1.30 = 1.54.",
        Task(
            "Make the bar at step 1 taller, until OPT gives it an ack of its own.",
            lambda attempt: 1 in optimum(attempt.scenario.arrivals, attempt.scenario.parameters.d).acks,
            "Keeping so many waiting would cost more than the extra ack.",
        ),
        Question(
            "Three requests come at step 0 and one at step 5. What is OPT?",
            ("1.50", "2.00", "2.50"),
            "2.00",
            "One ack would cost 1 + 1.50 for the waiting. Two acks, with no waiting, are cheaper.",
            "Work out the total with one ack at step 5, and with an ack for each bar.",
        ),
        small(BURSTS),
        "lanes",
    ),
    Step(
        3,
        "Greedy",
        "A real receiver decides at each step without seeing the future. A simple rule is **greedy**: keep "
        "waiting, in the hope that more requests will share the ack, until the waiting is about to cost more than "
        "the ack itself.",
        "Three requests come at step 0. By step 3 their waiting has cost 0.90. One more step would make it 1.20, "
        "so greedy acks at step 3.",
        Task(
            "Press → to step, and watch the gauge fill, up to greedy's first ack.",
            reaches(5),
            "One more step would have taken the waiting past 1.",
        ),
        Question(
            "Four requests come at step 0, and no more. At which step does greedy ack?",
            ("step 0", "step 2", "step 3"),
            "step 2",
            "They cost 0.40 a step: 0.80 by step 2, and 1.20 by step 3.",
            "It acks at the last step at which their waiting has cost no more than 1.",
        ),
        small(BURSTS),
        "player",
        ("greedy",),
        ("next_delay",),
    ),
    Step(
        10,
        "Never more than twice OPT",
        "greedy pays at most 2 for each **batch** of requests that it acks: up to 1 for their waiting, and 1 for "
        "the ack. In the same steps OPT pays at least 1. Either it acks there too, or it keeps those requests "
        "waiting even longer, and that costs more than 1. So greedy's ratio is never above 2.",
        "Two requests come at step 0, and no more. OPT acks at once and pays 1, while greedy waits 5 steps in vain "
        "and pays 2. No rule can promise less at every d, unless it tosses coins. A prediction that may be wrong "
        "does not lower this worst case.",
        Task(
            "Drag the bar at step 6 down to nothing, to make greedy pay double.",
            lambda attempt: attempt.run("greedy").ratio > 1.95,
            "A lone burst is its worst case: all of its waiting is wasted.",
        ),
        Question(
            "greedy sends 6 acks on some input. What is the least that OPT can be?",
            ("3", "6", "12"),
            "6",
            "OPT pays at least 1 for each of the 6 batches, and greedy at most 12 for all of them.",
            "What does OPT pay at least, for each of greedy's batches?",
        ),
        small("0200002000 000000"),
        "batches",
        ("greedy",),
    ),
)
