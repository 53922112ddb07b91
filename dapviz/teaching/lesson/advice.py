"""The chapters on trusting a prediction, on guarding against a bad one, and on what to use."""

import math

from dapviz.core.scenario import Scenario
from dapviz.teaching.examples import digits
from dapviz.teaching.lesson.step import Question, Step, Task, reaches, small

BURSTS = "0420000000 5300000061 00000"

TRUSTING = (
    Step(
        11,
        "A prediction",
        "Traffic often repeats: a video sends a burst for each frame, and a shop is busy at the same hours each "
        "week. So the past, or a model trained on it, gives a **prediction**: a count for each step to come. The "
        "simplest use of it is **blind**: work out the best acks for the prediction, and send exactly those.",
        "Two requests are predicted at step 0, and nothing after. blind acks at once and pays 1, where greedy "
        "waits in vain and pays 2.",
        Task(
            "The prediction has missed the middle burst. Draw it into the Prediction row, over the grey bars.",
            lambda attempt: math.isclose(attempt.run("blind").ratio, 1),
            "Now its acks fall where the bursts end.",
        ),
        Question(
            "The prediction is perfect. What is blind's ratio?",
            ("1", "between 1 and 2", "2"),
            "1",
            "The best acks for the prediction are then the best acks for the arrivals.",
            "blind sends the acks that OPT would send for the prediction.",
        ),
        small(BURSTS, "0420000000 0000000061 00000"),
        "lanes",
        ("greedy", "blind"),
    ),
    Step(
        4,
        "Why trusting fails",
        "blind never looks at what really comes. Requests that it did not expect wait for the next planned ack, "
        "however many they are and however long it takes. So its ratio has no limit. We want the best of both: "
        "near OPT when the prediction is good, and near greedy when it is bad.",
        "Five requests come at step 0, but were predicted for step 20. blind pays 1 + 5 × 20 × 0.10 = 11, where "
        "OPT pays 1.",
        Task(
            "Draw a tall bar in Arrivals at step 12, where none was predicted, until blind's ratio passes 1.4.",
            lambda attempt: attempt.run("blind").ratio > 1.4,
            "A taller bar would make it worse still. greedy never passes 2, whatever you draw.",
        ),
        Question(
            "Ten requests come 3 steps before the planned ack, and nothing else does. What does blind pay?",
            ("1.30", "2.00", "4.00"),
            "4.00",
            "They wait for 3.00, and the ack costs 1. OPT would pay 1.",
            "Each of the ten waits 3 steps, and then there is the ack.",
        ),
        small(BURSTS, BURSTS),
        "lanes",
        ("greedy", "blind"),
    ),
)

GUARDING = (
    Step(
        20,
        "Fooled again and again",
        "adaptive trusts the prediction afresh in every round, so a bad one can fool it in every round. Its bound "
        "grows with η, so for a bad prediction it says almost nothing. What we want is a limit on the ratio that "
        "does not depend on the prediction at all. That is called **robustness**. None is known for adaptive.",
        "One request comes at each step, but a flood is predicted, so the plan acks at every step, and each round "
        "has a budget of only 1.20. adaptive acks at every second step, and pays 0.55 a step where OPT pays 0.40. "
        "The Failure cases page fools it to over 3 times OPT.",
        Task(
            "Drag along the top of the Prediction row to make the flood go on, until adaptive's ratio passes 1.3.",
            lambda attempt: attempt.run("adaptive").ratio > 1.3,
            "It now acks far too often, and would go on doing so for ever.",
        ),
        Question(
            "Which of these is sure to stay within twice OPT, whatever the prediction?",
            ("blind", "adaptive", "greedy"),
            "greedy",
            "It ignores the prediction, so no prediction can hurt it.",
            "Which one does not look at the prediction?",
        ),
        small("1" * 16).changed(prediction=[12] * 6 + [1] * 10),
        "lanes",
        ("greedy", "adaptive"),
    ),
    Step(
        8,
        "Robustness",
        "**robust** runs adaptive, and measures η as it goes. Once η passes a limit **ε** (epsilon), it switches to "
        "greedy. It gives the prediction a new chance in each **block**, a stretch in which OPT costs about 1/λ = 5. "
        "A block then costs at most greedy's twice OPT, plus a few acks for switching and restarting. Spread over a "
        "long block these add little: on a long input, at a small λ, the ratio stays within about 2+5λ whatever the "
        "prediction.",
        "ε is the error that could cost one ack. At λ = 0.2 a unit of η can cost 23.5, so ε = 1/23.5 = 0.043. "
        "That is less than one request waiting one step, so on noisy traffic robust is mostly just greedy.",
        Task(
            "Step on until robust switches (✱). The prediction is wrong from step 6, but η shows it only once "
            "requests wait.",
            reaches(7),
            "From here to the block's end it is greedy, while adaptive goes on being fooled.",
        ),
        Question(
            "You make λ smaller, so that the price of error rises. When does robust switch to greedy?",
            ("sooner", "just as soon", "later"),
            "sooner",
            "ε is 1 divided by that price, so a smaller error is enough.",
            "What happens to ε when the price rises?",
        ),
        Scenario.of(digits("0220001111 1111111111 1111"), [0, 2, 2, 0, 0, 0, *[12] * 18], d=10, lam=0.2),
        "player",
        ("adaptive", "robust"),
        ("error", "block_opt"),
    ),
)

CHOOSING = (
    Step(
        21,
        "Follow whoever does best",
        "**prudent** is our own rule, not the paper's, and it has not been peer reviewed. It asks three advisers: "
        "*replan*, which trusts the prediction from now on; *pace*, which acks once waiting costs more per step than "
        "it has paid per step so far; and greedy. It follows the one that would have paid least so far, shown under "
        "its lane. Whenever prudent's own cost would pass twice OPT so far, greedy decides.",
        "On a perfect prediction it pays exactly OPT. On any other it pays at most twice OPT plus 2: if OPT is "
        "100, at most 202.",
        Task(
            "Erase the middle burst from the Prediction row, and compare blind with prudent.",
            lambda attempt: attempt.run("blind").cost > attempt.run("prudent").cost + 1,
            "prudent planned anew from what really came, where blind kept to its plan.",
        ),
        Question(
            "The prediction is useless, and OPT is 50. What is the most that prudent can pay?",
            ("50", "102", "there is no limit"),
            "102",
            "That is twice 50, plus 2.",
            "Its limit does not depend on the prediction.",
        ),
        small(BURSTS, BURSTS),
        "leaders",
        ("blind", "prudent"),
    ),
    Step(
        22,
        "Which rule, and when a prediction helps",
        "**With no prediction**, use greedy, or a timer tuned on past traffic. **With one**, try prudent: it does "
        "best on the paper's test traffic, but loses on some other kinds, so test it on yours. robust is the "
        "paper's safe choice. Use blind or adaptive only if the prediction cannot be badly wrong. A prediction helps "
        "most with bursts that it can time, with silence between them. On steady traffic there is little to win.",
        "With a fifth of the steps mispredicted, greedy's ratio on steady traffic is about 1.1 and prudent's "
        "1.04. On rare bursts they are about 1.4 and 1.1.",
        Task(
            "Drag across Arrivals to make the traffic steady, until greedy's ratio is under 1.25.",
            lambda attempt: attempt.run("greedy").ratio < 1.25,
            "greedy's waiting is no longer wasted, so even a perfect prediction could save little.",
        ),
        Question(
            "Where can a good prediction save the most?",
            ("on a steady stream", "on bursts that come on schedule", "on bursts that come at random"),
            "on bursts that come on schedule",
            "There greedy waits in vain after every burst, and a prediction can say that no more is coming.",
            "It takes both: waiting that greedy wastes, and traffic that can be foreseen.",
        ),
        small("0500000050 0000050000", "0500000050 0000050000"),
        "lanes",
        ("greedy", "prudent"),
    ),
)
