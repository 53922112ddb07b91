"""The first chapter of the lesson: a receiver, its costs, OPT and greedy."""

import math

from dapviz.algorithms import timer
from dapviz.core.cost import price_with_closing_ack
from dapviz.core.optimum import optimum
from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import (
    Attempt,
    Challenge,
    Quiz,
    Screen,
    exercise,
    has_reached_end,
    has_reached_step,
    lesson_scenario,
)

BURSTS = "0110100000 3100000012 0000"
REAL_RECEIVER = (
    "A recording of Linux as it receives 22 packets, in steps of 10 ms. Like the lesson's receiver, it mostly acks "
    "every second packet, and a lone one after about 40 ms. At d = 10 its 13 acks cost 14.83 with the waiting, where "
    "the cheapest schedule, OPT, costs 10.33. Both are by the packets' own times."
)


def _is_optimal(attempt: Attempt) -> bool:
    """Return whether the reader's acks cost no more than OPT."""
    arrivals, d = attempt.scenario.arrivals, attempt.scenario.parameters.d
    return math.isclose(price_with_closing_ack(arrivals, attempt.clicks, d).cost, optimum(arrivals, d).cost)


SCREENS = (
    Screen(
        keys.REAL_RECEIVER,
        "A real receiver",
        "When you download a file, your computer sends **acks** (acknowledgements) back: “I have everything so far”. "
        "The sender needs them to go on. Each ack is a packet of its own, which takes bandwidth and work, so the "
        "receiver lets one ack answer several packets. But a late ack stalls the sender, so waiting has a cost too. "
        "We call each packet that waits for its ack a **request**.",
        "TCP, the internet's transport protocol, acks every second packet, or when a timer runs out: say after 4 "
        "steps of time. Requests at steps 0 and 1 get one ack, at step 1. Could a receiver do better if it could "
        "predict its traffic? That is this lesson's question.",
        Challenge(
            "Click in Arrivals to draw one lone request, of height 1, anywhere from step 9 to 14. Watch it wait.",
            lambda attempt: timer.TIMEOUT_ACK in attempt.run("timer").columns()["event"],
            "It waited 4 steps for a partner that never came. The receiver could not know that.",
        ),
        Quiz(
            "Requests come at steps 0, 1 and 5, and then no more. When does this receiver send its last ack?",
            ("step 5", "step 6", "step 9"),
            "step 9",
            "The first two share an ack. The third has no partner, so it waits out the timer.",
            "The request at step 5 is alone. What makes the receiver ack then?",
        ),
        scenario=lesson_scenario("1100100100 0000000000", count=2, timeout=4),
        picture="receiver",
        algorithms=("timer",),
    ),
    Screen(
        keys.TRADE_OFF,
        "The trade-off",
        "To compare receivers we give both acks and waiting a cost. An ack costs 1, and answers all the requests that "
        "wait, which we call its **batch**. A request costs 1/**d** for each step that it waits: its **delay cost**. "
        "In this lesson d = 10, so a step of waiting costs 0.10. Ack often and you pay for acks. Ack seldom and you "
        "pay for waiting.",
        "Two requests wait 3 steps, and are then acked. The waiting costs 2 × 3 × 0.10 = 0.60 and the ack 1, so the "
        "total is 1.60.",
        Challenge(
            "Click in the row “Your acks” to add or remove acks, and get the total down to 3.90.",
            _is_optimal,
            "That is the lowest total there is.",
        ),
        Quiz(
            "One request comes at step 0 and two at step 4. What is the total with a single ack, at step 5?",
            ("1.30", "1.70", "2.50"),
            "1.70",
            "The first waits 5 steps and the others 1 each. That is 0.70, plus the ack.",
            "Add up the steps that each of the three requests waits.",
        ),
        scenario=lesson_scenario(BURSTS),
        picture="own acks",
    ),
    Screen(
        keys.OPT,
        "OPT",
        "Someone who knew all arrivals in advance could choose the cheapest **schedule** of acks. Its cost is "
        "**OPT**, the optimum. No real receiver knows so much, but it makes a yardstick: a receiver's **ratio** is "
        "its cost divided by OPT, and 1 is perfect.",
        "One request comes at step 0 and one at step 3. Two acks cost 2. One ack at step 3 costs 1.30, so OPT is "
        "1.30, and two acks have a ratio of 2/1.30 = 1.54.",
        Challenge(
            "Make the bar at step 1 taller, until OPT gives it an ack of its own.",
            lambda attempt: 1 in optimum(attempt.scenario.arrivals, attempt.scenario.parameters.d).acks,
            "Keeping so many waiting would cost more than the extra ack.",
        ),
        Quiz(
            "Three requests come at step 0 and one at step 5. What is OPT?",
            ("1.50", "2.00", "2.50"),
            "2.00",
            "One ack would cost 1 + 1.50 for the waiting. Two acks, with no waiting, are cheaper.",
            "Work out the total with one ack at step 5, and with an ack for each bar.",
        ),
        scenario=lesson_scenario(BURSTS),
        picture="lanes",
    ),
    Screen(
        keys.OPT_TABLE,
        "How OPT is found",
        "There are too many schedules to try them all, so we fill a table from left to right. For each step with "
        "requests we ask: what is the **best total** if the input ended here? The last batch must begin at some step, "
        "so try each. A try costs the best total before that batch, which is in the table already, plus the batch's "
        "waiting, plus 1 for its ack. Keep the cheapest.",
        "Step 0 gets 1.00. At step 2 there are two tries. One batch for steps 0 to 2 costs 0.60 + 1 = 1.60. A batch "
        "for step 2 alone costs the table's 1.00 + 0 + 1 = 2.00. So write 1.60. Steps with no requests need no "
        "column, as an ack there could be sent sooner.",
        Challenge(
            "Press “Go on” to fill the table, and then to read OPT's acks off it from the end.",
            has_reached_end,
            "The way back uses only some of the columns. What was best so far need not be part of the best in the end.",
        ),
        Quiz(
            "Four requests come at step 0, one at step 2 and two at step 5. The table has 1.00 at step 0 and 1.80 at "
            "step 2. What does it get at step 5?",
            ("2.30", "2.80", "3.30"),
            "2.30",
            "The last batch is steps 2 to 5: 1.00 from the table, 0.30 of waiting and the ack. The other tries cost "
            "3.30 and 2.80.",
            "Try a last batch from step 0, from step 2 and from step 5. Each time add the table's entry before it.",
        ),
        scenario=lesson_scenario("3010040021"),
        picture="table",
        links=(exercise("opt"),),
    ),
    Screen(
        keys.GREEDY,
        "Greedy",
        "A real receiver decides at each step without seeing the future. A simple rule is **greedy**: keep waiting, "
        "in the hope that more requests will share the ack, until the waiting is about to cost more than the ack "
        "itself. On any input greedy pays at most twice OPT.",
        "Three requests come at step 0. By step 3 their waiting has cost 0.90. One more step would make it 1.20, so "
        "greedy acks at step 3.",
        Challenge(
            "Press the → key to step on, and watch the delay cost fill its bar, up to greedy's first ack.",
            has_reached_step(5),
            "One more step would have taken the waiting past 1.",
        ),
        Quiz(
            "Four requests come at step 0, and no more. At which step does greedy ack?",
            ("step 0", "step 2", "step 3"),
            "step 2",
            "They cost 0.40 a step: 0.80 by step 2, and 1.20 by step 3.",
            "It acks at the last step at which their waiting has cost no more than 1.",
        ),
        scenario=lesson_scenario(BURSTS),
        picture="player",
        algorithms=("greedy",),
        gauges=("next_delay",),
        links=(exercise("greedy"),),
    ),
)
