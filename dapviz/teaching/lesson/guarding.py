"""The screen on robust's switch, and an optional chapter on why the switch keeps robust near twice OPT."""

from dapviz.sharing.settings import FOCUS
from dapviz.teaching.lesson import keys
from dapviz.teaching.lesson.screen import (
    Challenge,
    PageLink,
    Quiz,
    Screen,
    exercise,
    has_reached_end,
    has_reached_step,
    lesson_scenario,
)

FLOOD_START = 6

SWITCH_SCREEN = Screen(
    keys.ROBUSTNESS,
    "Robustness",
    "A bad prediction can fool adaptive in round after round. We want **robustness**: a cost that stays close to OPT, "
    "however bad the prediction is.\n\nThe paper gets there with a switch. Its algorithm robust lets adaptive decide, "
    "and measures η as the requests come. Once η is too large, greedy takes over for a while. On a long input, at a "
    "small λ, that costs little more than twice OPT at worst.",
    "A flood is predicted from step 6 on, but only a trickle comes. adaptive acks far too often, and pays 5.60. robust "
    "switches at step 7 (✱), and pays 4.50.",
    Challenge(
        "How much error is too much? Add one request to the prediction at step 1, and watch the switch (✱).",
        lambda attempt: any(attempt.run("robust").columns()["switched"][:FLOOD_START]),
        "At λ = 0.2 robust puts up with an η of only 0.043, less than one request waiting one step. So it follows a "
        "very good prediction, and is otherwise mostly greedy.",
    ),
    Quiz(
        "The prediction is useless from the first step on. Whose cost will robust's be most like?",
        ("OPT's", "blind's", "greedy's"),
        "greedy's",
        "Each time that it tries the prediction, η is soon too large, and greedy takes over.",
        "What does robust do once it has seen an error?",
    ),
    scenario=lesson_scenario("0220001111 1111", "0220009999 9999"),
    picture="switching",
    algorithms=("adaptive", "robust"),
)

PROOF = (
    Screen(
        keys.FOOLED_AGAIN,
        "Fooled again and again",
        "adaptive trusts the prediction afresh in every round, so a bad one can fool it in every round. Its ratio "
        "does have a limit, which the Proofs page derives. But that is 12 at λ = 0.2, and it grows as λ shrinks. "
        "greedy's limit is 2. robust is built to come close to that.",
        "One request comes at each step, but a flood is predicted, so the plan acks at every step, and each round has "
        "a budget of only 1.20. adaptive acks at every second step, and pays 0.55 a step where OPT pays 0.40. A case "
        "on the Failure cases page fools it to over 3 times OPT.",
        Challenge(
            "Drag along the bottom of the Prediction row to make the flood go on, until adaptive's ratio passes 1.3.",
            lambda attempt: attempt.run("adaptive").ratio > 1.3,
            "It now acks far too often, and would go on doing so for ever.",
        ),
        Quiz(
            "Which of these is sure to stay within twice OPT, whatever the prediction?",
            ("blind", "adaptive", "greedy"),
            "greedy",
            "It ignores the prediction, so no prediction can hurt it.",
            "Which one does not look at the prediction?",
        ),
        scenario=lesson_scenario("1" * 16).changed(prediction=[12] * 6 + [1] * 10),
        picture="lanes",
        algorithms=("greedy", "adaptive"),
        links=(exercise("break"),),
    ),
    Screen(
        keys.EARLY_SWITCH,
        "Why not just switch once?",
        "Here is a simpler idea: run adaptive, and switch to greedy for good once η is large beside OPT. But an "
        "algorithm knows only OPT so far. An early error looks large beside that, and may turn out to be tiny beside "
        "the whole. By then the rule has thrown a good prediction away.",
        "The only error is at step 0, and η is 0.40. At step 1, OPT so far is 1.10. In the end it is 17.10.",
        Challenge(
            "Press “Go on” to see what the early switch costs.",
            has_reached_end,
            "That is why robust works in blocks, and gives the prediction a new chance in each.",
        ),
        Quiz(
            "So far η is 1 and OPT is 2. Is the prediction a bad one?",
            ("yes", "no", "it is too early to tell"),
            "it is too early to tell",
            "If the input ends here, the error is half of OPT. If OPT grows to 1,000 with no more error, it is tiny.",
            "What do you know about the rest of the input?",
        ),
        scenario=lesson_scenario("11" + "0" * 10 + "100000000000" * 16, "51" + "0" * 10 + "100000000000" * 16),
        picture="early switch",
    ),
    Screen(
        keys.TOLERATED_ERROR,
        "How much error is too much",
        "robust must leave adaptive before an error can do much harm, and adaptive's bound says how much that is: "
        "23.5 for each unit of η. robust puts up with one ack's worth of harm. So its limit **ε** is the error whose "
        "price is 1.",
        "At λ = 0.2 a unit of η can cost 23.5, so ε = 1/23.5 = 0.043.",
        Challenge(
            "Drag the error up until robust switches.",
            has_reached_step(5),
            "Up to the switch, the error has added at most 1 to the bound.",
        ),
        Quiz(
            "You make λ smaller, so that the price of an error rises. When does robust switch to greedy?",
            ("sooner", "just as soon", "later"),
            "sooner",
            "ε is 1 divided by that price, so a smaller error is enough.",
            "What happens to ε when the price rises?",
        ),
        scenario=lesson_scenario(""),
        picture="tolerance",
    ),
    Screen(
        keys.BLOCKS,
        "A new chance in each block",
        "If robust switched for good, one early slip would waste a prediction that is perfect ever after. So it cuts "
        "the input into **blocks**, and starts each with η at 0 and adaptive in charge. It works out OPT of the "
        "block's arrivals so far, and ends the block once that passes 1/λ.",
        "At λ = 0.2 a block ends once its OPT passes 5. Here each burst costs OPT 1, so the sixth ends the block. The "
        "prediction's only mistake is at step 1.",
        Challenge(
            "Step on past the end of the block (┃), and watch who decides.",
            has_reached_step(18),
            "The slip is forgotten, and robust acks each burst at once again.",
        ),
        Quiz(
            "At λ = 0.1, OPT of a long input is 500. About how many blocks are there?",
            ("5", "50", "500"),
            "50",
            "Each block holds about 1/λ = 10 of OPT.",
            "How much of OPT does one block hold?",
        ),
        scenario=lesson_scenario("400" * 9, "420" + "400" * 8),
        picture="player",
        algorithms=("robust",),
        gauges=("phase", "block_opt"),
    ),
    Screen(
        keys.ROBUST_BOUND,
        "Where robust's bound comes from",
        "In a block, robust pays about what greedy might: twice OPT. On top come some acks for starting, switching and "
        "ending. They are the same for a short block and a long one. So the longer the blocks, the less they matter, "
        "and a small λ makes them long. At a small λ the proof gives a ratio of about **2 + 9λ**, plus a one-off "
        "constant. The paper states 2 + 5λ.",
        "At λ = 0.2 the proof gives 4.625 times OPT, plus 8.5. At λ = 0.01 it gives 2.09 times OPT, plus 7.06. No "
        "algorithm can do without such a constant: the Failure cases page shows why.",
        Challenge(
            "Press “Go on” to add up one block, and then all of them.",
            has_reached_end,
            "The 2 is greedy's, and all above it is what the blocks cost.",
        ),
        Quiz(
            "Why does a smaller λ bring the bound closer to 2?",
            ("greedy gets better", "there are fewer blocks to pay for", "the prediction gets better"),
            "there are fewer blocks to pay for",
            "Each block holds about 1/λ of OPT, so the same input has fewer of them.",
            "What does λ change about the blocks?",
        ),
        scenario=lesson_scenario(""),
        picture="blocks",
        links=(PageLink("Open the Proofs page: this proof on your own scenario", "proofs", FOCUS.to("robust")),),
    ),
)
