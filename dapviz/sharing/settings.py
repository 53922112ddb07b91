"""Every setting that a link or a scenario file can hold, with its name, type, default and range.

The names, and the values of the options, are part of the file format. Where options or a range depend on the scenario
or on the loaded algorithms, the reader narrows them with `among` or `up_to`.
"""

from typing import Any

from dapviz import limits
from dapviz.sharing.scenario_file import View
from dapviz.sharing.setting_types import Number, OneOf, Setting, SomeOf, StepSet

LARGEST_SEED = 2**32 - 1
LAST_STEP = limits.LIBRARY_STEPS
DISTRIBUTIONS = {
    "poisson": "Poisson: steady, mean 1",
    "pareto": "Pareto: rare large counts",
    "iterated_poisson": "Iterated Poisson: sparse spikes",
    "bursts": "Bursts",
    "periodic": "Periodic",
}
NOISES = {
    "paper": "The paper's: drop and add counts",
    "shift": "Time shift: everything late",
    "jitter": "Jitter: counts move either way",
    "scale": "Scaling: too many",
    "shrink": "Scaling: too few",
}

# Several pages
TITLE, NOTE = Setting("title", ""), Setting("note", "")
ALGORITHMS: Setting[list[str]] = Setting("algorithms", [])  # `lineup.py` has the default, which includes plug-ins
FOCUS = Setting("focus", "adaptive")  # a lane's name or, in older links, its label
PLUGIN_PARAMETER: Setting[Any] = Setting("plugin.{}.{}", None)  # of a plug-in; the class gives its default
OWN_ACKS = StepSet("own.acks")
RECEIVER_ACKS, RECEIVER_OF = StepSet("receiver.acks"), Setting("receiver.of", "")
RECEIVER_GAPS: Setting[list[int]] = Setting("receiver.gaps", [])  # between its packets, in nanoseconds
RECEIVER_TOTALS: Setting[list[int]] = Setting("receiver.totals", [])  # its acks, their waiting, and a step's length
CLOCK_START, CLOCK_STEP = Setting("clock.start", 0.0), Setting("clock.step", 0.0)  # in seconds
CLOCK_DATED = Setting("clock.dated", False)
DETAILS = SomeOf("details", [], {"lasts": "Does it last when repeated?", "guarantees": "What is guaranteed?"})
PICTURE_FORMAT = OneOf("picture_format", "svg", {"svg": "SVG", "png": "PNG"})

# Explore
TOOLS = SomeOf("tools", [], {"noise": "Noise dial", "weak": "Weak spots"})
OVERLAYS = SomeOf(
    "overlays", [], {"partition": "Error η", "stable": "Stable intervals", "losses": "All losses", "own": "My own acks"}
)
SAMPLE_DISTRIBUTION = OneOf("sample.distribution", "poisson", DISTRIBUTIONS)
SAMPLE_LENGTH = Number("sample.length", 60, 1, limits.APP_STEPS)
SAMPLE_SEED = Number("sample.seed", 0, 0, LARGEST_SEED)
NOISE = OneOf("perturb.noise", "paper", NOISES)
NOISE_RATE = Number("perturb.rate", 0.2, 0.0, 1.0)
NOISE_SEED = Number("perturb.seed", 0, 0, LARGEST_SEED)

# Step through
STEP = Number("step", 0, 0, LAST_STEP)
HIDE_FUTURE = Setting("hide_future", False)
FORK: Setting[list[str]] = Setting("fork.{}", [])  # of a lane

# Prediction error, Stability, Proofs and Failure cases
ERROR_MODE = OneOf(
    "error.mode",
    "best",
    {
        "best": "The best cuts",
        "own": "Try your own cuts",
        "table": "How they are found",
        "fair": "Why cutting is fair",
        "tests": "Try to break a measure",
    },
)
ERROR_CUTS = StepSet("error.cuts")
ERROR_STEP = Number("error.step", 0, 0, LAST_STEP)  # in the interval that is selected
ERROR_FRAME = Number("error.frame", 0, 0, LAST_STEP)
# Counted back from the end, so that the whole plan stays in view while λ or the series changes.
ACKS_UNDONE = Number("stability.undone", 0, 0, LAST_STEP)
PROOF = "proof."
PROOF_BOUND = OneOf("proof.bound", "", {"consistency": "In terms of the error η", "robustness": "With any prediction"})
PROOF_LINK = OneOf("proof.link", "a")
PROOF_STEP = Setting("proof.step", -1)
PROOF_FRAME = Number("proof.frame", 0, 0, LAST_STEP)
GALLERY_TOPIC = OneOf("gallery.topic", "")

# Lesson. A screen's own settings hold its key.
LESSON = "lesson."
LESSON_SCREEN = Setting("lesson.step", 0)
LESSON_DONE: Setting[list[int]] = Setting("lesson.done", [])  # kept by the browser, and never in a link
SCREEN = "lesson.{}."
SCREEN_SERIES: Setting[list[float]] = Setting("lesson.{}.{}", [])  # the arrivals or the prediction
SCREEN_ACKS, SCREEN_CUTS = StepSet("lesson.{}.acks"), StepSet("lesson.{}.cuts")
SCREEN_AT = Number("lesson.{}.at", 0, 0, LAST_STEP)  # a player's step, or a diagram's frame
SCREEN_LAMBDA = Number("lesson.{}.lam", 0.2, 0.05, 0.9)
SCREEN_ANSWER = Setting("lesson.{}.answer", "")
SCREEN_INPUT = OneOf("lesson.{}.input", "example", {"example": "The example", "own": "My scenario"})
SCREEN_NEAR = Number("lesson.{}.near", 0, 0, LAST_STEP)  # the part of a long scenario that OPT's table shows

# Practice. Each kind has its own answer, so that looking at another kind loses none.
PRACTICE = "practice."
EXERCISE_KIND = OneOf("practice.kind", "opt")
EXERCISE_SEED = Setting("practice.seed", "1")  # a whole number counts as its text
EXERCISE_ANSWER: Setting[list[int]] = Setting("practice.answer.{}", [])
WORKED_FRAME = Number("practice.frame", 0, 0, LAST_STEP)
OWN_SEED = Setting("practice.own_seed", "")  # the one that Another exercise led away from
PUT_ASIDE: Setting[list[str]] = Setting("practice.put_aside", [])  # the answers to other seeds

# Play
OPPONENT = OneOf(
    "play.opponent",
    "hidden",
    {
        "hidden": "Hidden arrivals",
        "own": "Your scenario",
        "long": "The classic adversary",
        "classic": "Its short game",
        "lower_bound": "The paper's adversary",
    },
)
PLAYER = OneOf("play.who", "you")
GAME_SEED = Number("play.seed", 0, 0, 2**32)
GAME_DECIDED = Number("play.decided", 0, 0, 10_000)
GAME_ACKS = StepSet("play.acks")
GAME_PAYS = Setting("play.pays", True)
GAME_SERIES = Setting("play.series", "")
SEES_COIN = OneOf("play.sees_coin", False, {False: "The coin is secret", True: "The adversary sees it"})

# Experiments
EXPERIMENT = OneOf(
    "experiments.view",
    "noise",
    {"noise": "Under noise", "trade-off": "The trade-off", "rules": "The paper's four rules"},
)
SWEEP = "sweep."
SWEEP_ALGORITHMS = SomeOf("sweep.algorithms", ["greedy", "blind", "pdla", "patient"])
SWEEP_DISTRIBUTIONS = SomeOf(
    "sweep.distributions",
    ["poisson", "pareto", "iterated_poisson"],
    {
        "poisson": "Poisson",
        "pareto": "Pareto",
        "iterated_poisson": "Iterated Poisson",
        "bursts": "Bursts",
        "periodic": "Periodic",
    },
)
SWEEP_NOISE = OneOf("sweep.noise", "paper", NOISES)
SWEEP_D = Number("sweep.d", 100.0, 1e-6, 1e12)
SWEEP_LENGTH = Number("sweep.length", 1000, 1, limits.APP_STEPS)
SWEEP_RUNS = Number("sweep.runs", 5, 1, 100_000)
SWEEP_RATES = Number("sweep.rates", 21, 2, 101)
SWEEP_HIGHEST = Number("sweep.highest", 1.0, 0.01, 1.0)
SWEEP_SEED = Number("sweep.seed", 0, 0, LARGEST_SEED)
SWEEP_AXIS = OneOf("sweep.axis", "rate", {"rate": "The noise rate", "error": "The measured η / OPT"})
SWEEP_LEGEND = OneOf("sweep.legend", "shared", {"shared": "One for all panels", "each": "In each, for saving it"})
TRADE_ALGORITHMS = SomeOf("trade.algorithms", ["greedy", "blind", "pdla", "adaptive", "robust", "prudent", "leashed"])
TRADE_D = Number("trade.d", 20.0, 1e-6, 1e6)
TRADE_LENGTH = OneOf("trade.length", "repeated", {"repeated": "Failures that last", "once": "One-off failures too"})
TRADE_EFFORT = OneOf("trade.effort", 2_000, {2_000: "A quick search", 20_000: "Ten times as long"})

# Search
SEARCH_ALGORITHM, SEARCH_RIVAL = OneOf("search.algorithm", "adaptive"), OneOf("search.rival", "greedy")
SEARCH_AIM = OneOf(
    "search.aim",
    "ratio",
    {
        "ratio": "The worst ratio",
        "perfect": "The worst with a perfect prediction",
        "capped": "The worst with a small η",
        "rival": "The largest loss to another",
        "bound": "The largest excess over a bound",
    },
)
SEARCH_CAP = Number("search.cap", 0.1, 0.0, 1e6)
SEARCH_BOUND = OneOf(
    "search.bound",
    "own",
    {"robustness": "Its robustness bound", "consistency": "Its consistency bound", "own": "a OPT + b η + c"},
)
SEARCH_A, SEARCH_B = Number("search.a", 2.0, -1e6, 1e6), Number("search.b", 0.0, -1e6, 1e6)
SEARCH_C = Number("search.c", 0.0, -1e6, 1e6)
SEARCH_WAYS = SomeOf(
    "search.ways", [], {"repeated": "It must last when repeated", "expected": "On average over the random draws"}
)
SEARCH_METHOD = OneOf(
    "search.method",
    "search",
    {"search": "Search by trial", "all": "Try every small case", "growth": "See how it grows"},
)
SEARCH_EFFORT = OneOf("search.effort", 200_000, {200_000: "For a few seconds", 2_000_000: "Ten times as long"})
SEARCH_COUNTS, SEARCH_STEPS = Setting("search.counts", "0, 1, 2, 5"), Number("search.steps", 6, 1, 100)
SEARCH_VARIED = OneOf("search.varied", "d", {"d": "d", "lam": "λ"})
SEARCH_DS, SEARCH_LAMS = Setting("search.ds", "10, 100, 1000, 10000"), Setting("search.lams", "0.3, 0.1, 0.03, 0.01")
SEARCH_GROWTH_EFFORT = OneOf(
    "search.growth_effort", 20_000, {20_000: "A quick search", 80_000: "Four times as long", 400_000: "Twenty times"}
)
SEARCH_KEEP = OneOf(
    "search.keep",
    1.0,
    {1.0: "Keeping all the effect", 0.9: "Keeping 90% of the effect", 0.5: "Keeping half the effect"},
)
SEARCH_SERIES: Setting[list[float]] = Setting("search.{}", [])  # the arrivals or the prediction of the last case

# Learn
LEARN_SOURCE = OneOf(
    "learn.source",
    "bursts",
    {
        "bursts": "Bursts, a little early or late",
        "daily": "A daily pattern",
        "periods": "My arrivals, cut into periods",
    },
)
LEARN_PERIOD = Number("learn.period", 1, 1, limits.APP_STEPS)
LEARN_SAMPLES, LEARN_SEED = Number("learn.samples", 16, 1, 128), Number("learn.seed", 0, 0, LARGEST_SEED)

# Your data. The ack's cost has another prefix, because it holds however the file is read.
DATA = "data."
ACK_COST, DATA_D = Setting("record.cost", ""), Number("data.d", 1.0, 1e-100, 1e100)
DATA_PAST, DATA_METHOD = OneOf("data.past", ""), OneOf("data.method", "")
DATA_EACH, DATA_PERIOD = Number("data.each", 0, 0, limits.APP_STEPS), Setting("data.period", "")
DATA_LENGTH, DATA_START = Number("data.length", 1, 1, limits.APP_STEPS), Number("data.start", 0, 0, LAST_STEP)

# The beginnings of the names of those that are about one scenario, and make no sense on another.
OF_THE_SCENARIO = (STEP.name, TITLE.name, NOTE.name, "error.", PROOF, "fork.", "own.", "receiver.", "clock.")


def declared() -> list[Setting[Any]]:
    return [value for value in globals().values() if isinstance(value, Setting)]


def without(view: View, *prefixes: str) -> View:
    """With the settings whose names begin so back at their defaults."""
    return {name: value for name, value in view.items() if not name.startswith(prefixes)}


def clock_at(start: float, step: float, dated: bool) -> View:
    return CLOCK_START.to(start) | CLOCK_STEP.to(step) | CLOCK_DATED.to(dated)


def clock(view: View) -> dict[str, Any] | None:
    """The times of the steps, if the scenario came from a record that has them."""
    start, width = CLOCK_START.read(view), CLOCK_STEP.read(view)
    plausible = width >= 1e-9 and abs(start) + width * limits.APP_STEPS < 1e12
    return {"start": start, "step": width, "dated": CLOCK_DATED.read(view)} if plausible else None
