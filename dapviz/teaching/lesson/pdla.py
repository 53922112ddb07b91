"""The optional chapter on pdla, the earlier algorithm that the paper compares itself with."""

from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import Challenge, Quiz, Screen, has_reached_end, lesson_scenario

TWO_REQUESTS = lesson_scenario("1001000000 000", beta=1)

SCREENS = (
    Screen(
        keys.PDLA_FRACTIONS,
        "pdla sends fractions of an ack",
        "**pdla** (primal-dual learning-augmented) is an earlier algorithm, which the paper compares itself with. It "
        "pretends that an ack can be sent in parts. A request's **coverage** is the sum of all fractions sent since "
        "it came. At each step, every request with a coverage under 1 asks for another fraction, and asks for more "
        "the more it has.",
        "A request asks for its coverage plus a head start, divided by d. The head start, 0.63, is chosen so that a "
        "lone request is covered in just d = 10 steps. So a new request asks for (0 + 0.63)/10 = 0.06, and one that "
        "is half covered for (0.50 + 0.63)/10 = 0.11.",
        Challenge(
            "Press “Go on” until both requests are covered.",
            has_reached_end,
            "A fraction counts for everyone who waits, so requests that wait together are covered sooner.",
        ),
        Quiz(
            "Two requests have coverages of 0.70 and 0.20, and pdla sends 0.25 of an ack. What are they now?",
            ("0.95 and 0.20", "0.95 and 0.45", "0.83 and 0.33"),
            "0.95 and 0.45",
            "Like a whole ack, a fraction serves all the requests that have come.",
            "Does an ack have to be divided among the requests that it answers?",
        ),
        scenario=TWO_REQUESTS,
        picture="coverage",
    ),
    Screen(
        keys.PDLA_PACE,
        "The prediction sets pdla's pace",
        "pdla works out the prediction's best acks, as blind does, but takes them as hints. Until such an ack is due, "
        "a request has a small head start, and is covered slowly. From then on it has a large one. **β** (beta) sets "
        "the contrast. At β = 1 the two are the same, and the prediction is ignored. Near 0, pdla all but copies "
        "blind.",
        "The slow head start would cover a lone request in d/β steps, and the fast one in β × d. At β = 0.5 that is "
        "20 steps and 5, which takes head starts of 0.17 and 1.64. So even with no predicted ack, a request is "
        "covered in the end.",
        Challenge(
            "Press “Go on”, and watch what happens at step 5.",
            has_reached_end,
            "Little was sent before the predicted ack, and most of an ack within two steps of it.",
        ),
        Quiz(
            "A request comes that was not predicted, and no predicted ack follows. What does pdla do?",
            ("it never covers it", "it covers it slowly", "it covers it at once"),
            "it covers it slowly",
            "The small head start still grows, step by step.",
            "Is the head start before a predicted ack 0, or just small?",
        ),
        scenario=lesson_scenario("1000010000", "1000010000", beta=0.5),
        picture="coverage",
    ),
    Screen(
        keys.PDLA_ROUNDING,
        "From fractions to real acks",
        "Real acks are whole. So pdla lays its fractions end to end, and sends an ack whenever their total passes a "
        "**mark**. The first mark is drawn at random between 0 and 1, and the others follow 1 apart. A step with a "
        "fraction of 0.20 then has a 20% chance of an ack. Experiments plots the **fractional cost**: the fractions, "
        "plus the waiting of each request's uncovered part.",
        "A request with a coverage of 0.70 pays for 0.30 of a step's waiting: 0.03. Here all such waiting comes to "
        "0.76 and the fractions to 1.36, so the fractional cost is 2.12. On average the real acks cost no more than "
        "that.",
        Challenge(
            "Drag the first mark to its far end, and watch the ack move.",
            has_reached_end,
            "The fractions are the same in every run. Only the marks are left to chance.",
        ),
        Quiz(
            "The first mark is 0.40, and the fractions at steps 0 to 3 are 0.10, 0.20, 0.30 and 0.30. When does pdla "
            "ack?",
            ("step 1", "step 2", "step 3"),
            "step 2",
            "The total is 0.30 after step 1, and 0.60 after step 2.",
            "Keep a running total, and see when it passes 0.40.",
        ),
        scenario=TWO_REQUESTS,
        picture="rounding",
    ),
)
