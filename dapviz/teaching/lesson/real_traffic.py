"""The screen on choosing an algorithm, and an optional chapter on applying the algorithms to real traffic."""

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
from dapviz.teaching.lesson.trusting import BURSTS

CHOICE_SCREEN = Screen(
    keys.WHICH_ALGORITHM,
    "Which algorithm, and when a prediction helps",
    "**With no prediction**, use greedy, or a timer tuned on past traffic. **With one**, robust is the paper's safe "
    "choice. Also try **prudent**, our own algorithm, which follows the prediction only while that pays. It does best "
    "on the paper's test traffic, but loses on some other kinds, so test it on yours. A prediction helps most with "
    "bursts that it can time. On steady traffic there is little to win.",
    "With a fifth of the steps mispredicted, greedy's ratio on steady traffic is about 1.1 and prudent's 1.04. On "
    "rare bursts they are about 1.4 and 1.1.",
    Challenge(
        "Drag across Arrivals to make the traffic steady, until greedy's ratio is under 1.25.",
        lambda attempt: attempt.run("greedy").ratio < 1.25,
        "greedy's waiting is no longer wasted, so even a perfect prediction could save little.",
    ),
    Quiz(
        "Where can a good prediction save the most?",
        ("on a steady stream", "on bursts that come on schedule", "on bursts that come at random"),
        "on bursts that come on schedule",
        "There greedy waits in vain after every burst, and a prediction can say that no more is coming.",
        "It takes both: waiting that greedy wastes, and traffic that can be foreseen.",
    ),
    scenario=lesson_scenario("0500000050 0000050000", "0500000050 0000050000"),
    picture="lanes",
    algorithms=("greedy", "robust", "prudent"),
    links=(PageLink("Test your own traffic", "your_data"),),
)

SCREENS = (
    Screen(
        keys.REAL_D,
        "What a real d is",
        "d cannot be read off the traffic. It is your own exchange rate: how long would you keep one request waiting, "
        "to save one ack? Divide that time by the length of a step. A receiver's timer gives a hint, because greedy "
        "acks a lone request after d steps. So a receiver that waits 40 ms for a second packet behaves as if an ack "
        "were worth 40 ms of waiting.",
        "If an ack is worth 40 ms of waiting, then d is 40 with steps of 1 ms, and 4 with steps of 10 ms. Where an "
        "ack is costly, as when it wakes a phone's radio, d is far larger.",
        Challenge(
            "Drag d up until OPT sends a single ack.",
            has_reached_step(7),
            "A larger d buys fewer acks with longer waits. No d is right for everyone.",
        ),
        Quiz(
            "You would delay one message by 2 seconds to save an ack, and a step is 10 ms. What is d?",
            ("2", "20", "200"),
            "200",
            "2 seconds are 200 steps.",
            "How many steps are 2 seconds?",
        ),
        scenario=lesson_scenario("2110000100 0000121000 0000001000 0021000001"),
        picture="d",
    ),
    Screen(
        keys.SAMPLES,
        "How many samples are enough",
        "A prediction is learned from **samples**: past inputs, such as earlier days. The simplest way is to take "
        "their mean at each step. To test it fairly we use **held-out** days, which were kept aside and not learned "
        "from. The paper proves that enough samples always suffice, but its number is for the worst case, and is "
        "huge. Here a few weeks of days are enough.",
        "On this made-up traffic, with two rush hours a day, prudent's ratio is 1.19 after one day, 1.12 after 16, "
        "and still 1.12 after 64. greedy's is 1.20.",
        Challenge(
            "Drag to learn from more days, as far as it goes.",
            has_reached_end,
            "The mean has settled. What is left is the chance in each day, which no sample can foretell.",
        ),
        Quiz(
            "Why not test a prediction on the days that it was learned from?",
            ("it would look better than it is", "it would look worse than it is", "it would take too long"),
            "it would look better than it is",
            "Learned from one day, it would be perfect on that day, and tell us nothing about tomorrow.",
            "Think of a prediction learned from a single day.",
        ),
        scenario=lesson_scenario(""),
        picture="samples",
        links=(PageLink("Learn a prediction yourself", "learn"),),
    ),
    Screen(
        keys.ADVISERS,
        "prudent and leashed follow whoever does best",
        "These two are our own, not the paper's, and have not been peer reviewed. Both follow whichever of three "
        "advisers would have paid least so far: *replan*, which trusts the prediction from now on; *pace*, which acks "
        "once a step of waiting costs more than its average step; or greedy. They differ only in the **guard** that "
        "overrules bad advice. **prudent** turns to greedy before it pays over twice OPT so far. **leashed** copies "
        "robust before it pays over 3 more than robust.",
        "Both pay exactly OPT on a perfect prediction. prudent never pays more than twice OPT plus 2: if OPT is 100, "
        "at most 202. But it has no bound in η. leashed never pays more than robust plus 4, so it has both of robust's "
        "bounds.",
        Challenge(
            "Erase the middle burst from the Prediction row, and compare blind with prudent.",
            lambda attempt: attempt.run("blind").cost > attempt.run("prudent").cost + 1,
            "prudent planned anew from what really came, where blind kept to its acks.",
        ),
        Quiz(
            "The prediction is useless, and OPT is 50. What is the most that prudent can pay?",
            ("50", "102", "there is no limit"),
            "102",
            "That is twice 50, plus 2.",
            "Its limit does not depend on the prediction.",
        ),
        scenario=lesson_scenario(BURSTS, BURSTS),
        picture="leaders",
        algorithms=("blind", "prudent", "leashed"),
    ),
    Screen(
        keys.EXPERIMENTS,
        "The algorithms on Experiments",
        "The paper's experiment compares four algorithms: greedy, blind, pdla and **patient**. pdla is an earlier "
        "method, with a chapter of its own here. patient is what the paper's experiment runs in place of adaptive. A "
        "spent budget does not make it ack before the target, and it turns to greedy for good once obeying the "
        "prediction has cost too much.",
        "Experiments adds ever more noise to the prediction, on steady (Poisson), uneven (Pareto) and bursty "
        "(iterated Poisson) traffic. The hope is a line that starts near blind and ends near greedy. But at a large λ "
        "or β, caution can cost more than the prediction saves.",
        Challenge(
            "Erase the middle burst from the Prediction row, and compare blind with patient.",
            lambda attempt: attempt.run("blind").cost > attempt.run("patient").cost + 1,
            "patient saw the burst and acked it. Nothing is proven about patient, though: the bounds are adaptive's "
            "and robust's.",
        ),
        Quiz(
            "On Experiments, whose line is flat in every plot, however wrong the prediction gets?",
            ("greedy's", "blind's", "patient's"),
            "greedy's",
            "It never looks at the prediction. Nor does pdla at β = 1, but at any other β it does.",
            "Which one cannot be hurt by a prediction?",
        ),
        scenario=lesson_scenario(BURSTS, BURSTS),
        picture="lanes",
        algorithms=("blind", "patient"),
        links=(PageLink("Open Experiments", "experiments"),),
    ),
)
