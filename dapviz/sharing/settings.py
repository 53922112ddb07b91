"""Every setting that a link or a scenario file can hold, with its name, type, default, range and scope.

The names, and the values of the options, are part of the file format. Where the options or the range depend on the
scenario or on the loaded algorithms, the code that reads the setting narrows them with `among` or `up_to`.
"""

from functools import lru_cache
from typing import Any

from dapviz import limits
from dapviz.core import workloads
from dapviz.sharing.scenario_file import View
from dapviz.sharing.setting_types import Number, OneOf, Scope, Setting, SomeOf, StepSet

SCENARIO, CURSOR, PAGE = Scope.SCENARIO, Scope.CURSOR, Scope.PAGE

LARGEST_SEED = 2**32 - 1
LAST_STEP = limits.LIBRARY_STEPS
DISTRIBUTIONS = {name: distribution.label for name, distribution in workloads.DISTRIBUTIONS.items()}
NOISES = {name: noise.label for name, noise in workloads.NOISES.items()}

# Several pages
TITLE = Setting("title", "", scope=SCENARIO)
NOTE = Setting("note", "", scope=SCENARIO)
# The real default includes the loaded plug-ins, so it is in `lineup.py`.
ALGORITHMS: Setting[list[str]] = Setting("algorithms", [], scope=SCENARIO, carries_over=True)
# The name of the selected lane. Older links hold the lane's label instead.
FOCUS = Setting("focus", "adaptive", scope=CURSOR, carries_over=True)
# One setting for each plug-in and parameter. The plug-in's class gives the default.
PLUGIN_PARAMETER: Setting[Any] = Setting("plugin.{}.{}", None, scope=SCENARIO, carries_over=True)
OWN_ACKS = StepSet("own.acks", scope=SCENARIO)
RECEIVER_ACKS = StepSet("receiver.acks", scope=SCENARIO)
RECEIVER_OF = Setting("receiver.of", "", scope=SCENARIO)
# The times between the receiver's packets, in nanoseconds.
RECEIVER_GAPS: Setting[list[int]] = Setting("receiver.gaps", [], scope=SCENARIO)
# The receiver's number of acks, the total waiting time, and the length of a step.
RECEIVER_TOTALS: Setting[list[int]] = Setting("receiver.totals", [], scope=SCENARIO)
CLOCK_START = Setting("clock.start", 0.0, scope=SCENARIO)
CLOCK_STEP = Setting("clock.step", 0.0, scope=SCENARIO)  # in seconds
CLOCK_DATED = Setting("clock.dated", False, scope=SCENARIO)
DETAILS = SomeOf(
    "details", [], {"lasts": "Does it last when repeated?", "guarantees": "What is guaranteed?"}, scope=PAGE
)
PICTURE_FORMAT = OneOf("picture_format", "svg", {"svg": "SVG", "png": "PNG"}, scope=PAGE)

# Explore
TOOLS = SomeOf("tools", [], {"noise": "Noise dial", "weak": "Weak spots"}, scope=PAGE)
OVERLAYS = SomeOf(
    "overlays",
    [],
    {"partition": "Error η", "stable": "Stable intervals", "losses": "All losses", "own": "My own acks"},
    scope=PAGE,
)
SAMPLE_DISTRIBUTION = OneOf("sample.distribution", "poisson", DISTRIBUTIONS, scope=SCENARIO, carries_over=True)
SAMPLE_LENGTH = Number("sample.length", 60, 1, limits.APP_STEPS, scope=SCENARIO, carries_over=True)
SAMPLE_SEED = Number("sample.seed", 0, 0, LARGEST_SEED, scope=SCENARIO, carries_over=True)
NOISE = OneOf("perturb.noise", "paper", NOISES, scope=SCENARIO, carries_over=True)
NOISE_RATE = Number("perturb.rate", 0.2, 0.0, 1.0, scope=SCENARIO, carries_over=True)
NOISE_SEED = Number("perturb.seed", 0, 0, LARGEST_SEED, scope=SCENARIO, carries_over=True)

# Step through
STEP = Number("step", 0, 0, LAST_STEP, scope=CURSOR)
HIDE_FUTURE = Setting("hide_future", False, scope=SCENARIO)
FORK: Setting[list[str]] = Setting("fork.{}", [], scope=SCENARIO)  # a lane's what-ifs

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
    scope=CURSOR,
)
ERROR_CUTS = StepSet("error.cuts", scope=SCENARIO)
ERROR_STEP = Number("error.step", 0, 0, LAST_STEP, scope=CURSOR)  # a step in the selected interval
ERROR_FRAME = Number("error.frame", 0, 0, LAST_STEP, scope=CURSOR)
# How many of the plan's added acks are hidden. Counting from the end keeps the whole plan in view while λ changes.
ACKS_UNDONE = Number("stability.undone", 0, 0, LAST_STEP, scope=SCENARIO)
PROOF = "proof."
PROOF_BOUND = OneOf("proof.bound", "", {"consistency": "bound in η", "robustness": "any input"}, scope=CURSOR)
PROOF_LINK = OneOf("proof.link", "a", scope=CURSOR)
PROOF_STEP = Setting("proof.step", -1, scope=CURSOR)
PROOF_FRAME = Number("proof.frame", 0, 0, LAST_STEP, scope=CURSOR)
GALLERY_TOPIC = OneOf("gallery.topic", "", scope=PAGE)

# Lesson. The name of a screen's setting contains the key of the screen.
LESSON = "lesson."
LESSON_SCREEN = Setting("lesson.step", 0, scope=PAGE)
# The screens whose question was answered correctly. The browser stores this list, and no link holds it.
LESSON_DONE: Setting[list[int]] = Setting("lesson.done", [], scope=PAGE)
SCREEN = "lesson.{}."
SCREEN_SERIES: Setting[list[float]] = Setting("lesson.{}.{}", [], scope=PAGE)  # the arrivals or the prediction
SCREEN_ACKS = StepSet("lesson.{}.acks", scope=PAGE)
SCREEN_CUTS = StepSet("lesson.{}.cuts", scope=PAGE)
SCREEN_AT = Number("lesson.{}.at", 0, 0, LAST_STEP, scope=PAGE)  # a player's step, or a diagram's frame
SCREEN_LAMBDA = Number("lesson.{}.lam", 0.2, 0.05, 0.9, scope=PAGE)
SCREEN_ANSWER = Setting("lesson.{}.answer", "", scope=PAGE)
SCREEN_INPUT = OneOf("lesson.{}.input", "example", {"example": "The example", "own": "My scenario"}, scope=PAGE)
# The step around which OPT's table shows a long scenario.
SCREEN_NEAR = Number("lesson.{}.near", 0, 0, LAST_STEP, scope=PAGE)

# Practice. Each kind of exercise has its own answer, so switching to another kind loses no answer.
PRACTICE = "practice."
EXERCISE_KIND = OneOf("practice.kind", "opt", scope=PAGE)
EXERCISE_SEED = Setting("practice.seed", "1", scope=PAGE)  # a whole number is read as text
EXERCISE_ANSWER: Setting[list[int]] = Setting("practice.answer.{}", [], scope=PAGE)
WORKED_FRAME = Number("practice.frame", 0, 0, LAST_STEP, scope=PAGE)
OWN_SEED = Setting("practice.own_seed", "", scope=PAGE)  # the seed from before Another exercise was pressed
OTHER_SEEDS_ANSWERS: Setting[list[str]] = Setting("practice.put_aside", [], scope=PAGE)  # the answers to other seeds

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
    scope=PAGE,
)
PLAYER = OneOf("play.who", "you", scope=PAGE)
GAME_SEED = Number("play.seed", 0, 0, 2**32, scope=PAGE)
GAME_DECIDED = Number("play.decided", 0, 0, 10_000, scope=PAGE)
GAME_ACKS = StepSet("play.acks", scope=PAGE)
GAME_PAYS = Setting("play.pays", True, scope=PAGE)
GAME_SERIES = Setting("play.series", "", scope=PAGE)
SEES_COIN = OneOf("play.sees_coin", False, {False: "The coin is secret", True: "The adversary sees it"}, scope=PAGE)

# Experiments
EXPERIMENT = OneOf(
    "experiments.view",
    "noise",
    {"noise": "Under noise", "trade-off": "The trade-off", "rules": "The paper's four rules"},
    scope=PAGE,
)
SWEEP = "sweep."
SWEEP_ALGORITHMS = SomeOf("sweep.algorithms", ["greedy", "blind", "pdla", "patient"], scope=PAGE)
SWEEP_DISTRIBUTIONS = SomeOf(
    "sweep.distributions",
    ["poisson", "pareto", "iterated_poisson"],
    {name: distribution.title for name, distribution in workloads.DISTRIBUTIONS.items()},
    scope=PAGE,
)
SWEEP_NOISE = OneOf("sweep.noise", "paper", NOISES, scope=PAGE)
SWEEP_D = Number("sweep.d", 100.0, 1e-6, 1e12, scope=PAGE)
SWEEP_LENGTH = Number("sweep.length", 1000, 1, limits.APP_STEPS, scope=PAGE)
SWEEP_RUNS = Number("sweep.runs", 5, 1, 100_000, scope=PAGE)
SWEEP_RATES = Number("sweep.rates", 21, 2, 101, scope=PAGE)
SWEEP_HIGHEST = Number("sweep.highest", 1.0, 0.01, 1.0, scope=PAGE)
SWEEP_SEED = Number("sweep.seed", 0, 0, LARGEST_SEED, scope=PAGE)
SWEEP_AXIS = OneOf("sweep.axis", "rate", {"rate": "The noise rate", "error": "The measured η / OPT"}, scope=PAGE)
SWEEP_LEGEND = OneOf(
    "sweep.legend", "shared", {"shared": "One for all panels", "each": "In each, for saving it"}, scope=PAGE
)
TRADE_ALGORITHMS = SomeOf(
    "trade.algorithms", ["greedy", "blind", "pdla", "adaptive", "robust", "prudent", "leashed"], scope=PAGE
)
TRADE_D = Number("trade.d", 20.0, 1e-6, 1e6, scope=PAGE)
TRADE_LENGTH = OneOf(
    "trade.length", "repeated", {"repeated": "Failures that last", "once": "One-off failures too"}, scope=PAGE
)
TRADE_EFFORT = OneOf("trade.effort", 2_000, {2_000: "A quick search", 20_000: "Ten times as long"}, scope=PAGE)

# Search
SEARCH_ALGORITHM = OneOf("search.algorithm", "adaptive", scope=PAGE)
SEARCH_RIVAL = OneOf("search.rival", "greedy", scope=PAGE)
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
    scope=PAGE,
)
SEARCH_CAP = Number("search.cap", 0.1, 0.0, 1e6, scope=PAGE)
SEARCH_BOUND = OneOf(
    "search.bound",
    "own",
    {"robustness": "Its robustness bound", "consistency": "Its consistency bound", "own": "a OPT + b η + c"},
    scope=PAGE,
)
SEARCH_A = Number("search.a", 2.0, -1e6, 1e6, scope=PAGE)
SEARCH_B = Number("search.b", 0.0, -1e6, 1e6, scope=PAGE)
SEARCH_C = Number("search.c", 0.0, -1e6, 1e6, scope=PAGE)
SEARCH_WAYS = SomeOf(
    "search.ways",
    [],
    {"repeated": "It must last when repeated", "expected": "On average over the random draws"},
    scope=PAGE,
)
SEARCH_METHOD = OneOf(
    "search.method",
    "search",
    {"search": "Search by trial", "all": "Try every small case", "growth": "See how it grows"},
    scope=PAGE,
)
SEARCH_EFFORT = OneOf(
    "search.effort", 200_000, {200_000: "For a few seconds", 2_000_000: "Ten times as long"}, scope=PAGE
)
SEARCH_COUNTS = Setting("search.counts", "0, 1, 2, 5", scope=PAGE)
SEARCH_STEPS = Number("search.steps", 6, 1, 100, scope=PAGE)
SEARCH_VARIED = OneOf("search.varied", "d", {"d": "d", "lam": "λ"}, scope=PAGE)
SEARCH_DS = Setting("search.ds", "10, 100, 1000, 10000", scope=PAGE)
SEARCH_LAMS = Setting("search.lams", "0.3, 0.1, 0.03, 0.01", scope=PAGE)
SEARCH_GROWTH_EFFORT = OneOf(
    "search.growth_effort",
    20_000,
    {20_000: "A quick search", 80_000: "Four times as long", 400_000: "Twenty times"},
    scope=PAGE,
)
SEARCH_KEEP = OneOf(
    "search.keep",
    1.0,
    {1.0: "Keeping all the effect", 0.9: "Keeping 90% of the effect", 0.5: "Keeping half the effect"},
    scope=PAGE,
)
SEARCH_SERIES: Setting[list[float]] = Setting("search.{}", [], scope=PAGE)  # the last case's arrivals or prediction

# Learn
LEARN_SOURCE = OneOf(
    "learn.source",
    "bursts",
    {
        "bursts": "Bursts, a little early or late",
        "daily": "A daily pattern",
        "periods": "My arrivals, cut into periods",
    },
    scope=PAGE,
)
LEARN_PERIOD = Number("learn.period", 1, 1, limits.APP_STEPS, scope=PAGE)
LEARN_SAMPLES = Number("learn.samples", 16, 1, 128, scope=PAGE)
LEARN_SEED = Number("learn.seed", 0, 0, LARGEST_SEED, scope=PAGE)

# Your data. The cost of an ack has another prefix, because it is not reset when the file is read in another way.
DATA = "data."
ACK_COST = Setting("record.cost", "", scope=PAGE)
DATA_D = Number("data.d", 1.0, 1e-100, 1e100, scope=PAGE)
DATA_PAST = OneOf("data.past", "", scope=PAGE)
DATA_METHOD = OneOf("data.method", "", scope=PAGE)
DATA_EACH = Number("data.each", 0, 0, limits.APP_STEPS, scope=PAGE)
DATA_PERIOD = Setting("data.period", "", scope=PAGE)
DATA_LENGTH = Number("data.length", 1, 1, limits.APP_STEPS, scope=PAGE)
DATA_START = Number("data.start", 0, 0, LAST_STEP, scope=PAGE)


def declared() -> list[Setting[Any]]:
    """Return every setting that this module declares."""
    return [value for value in globals().values() if isinstance(value, Setting)]


@lru_cache(maxsize=4096)
def _declaration_of(name: str) -> Setting[Any]:
    """Return the declared setting whose name, or name template such as "fork.{}", matches `name`.

    An unknown name is treated as a page's preference, which neither Undo nor another scenario changes.
    """
    for setting in declared():
        if setting.name == name or setting.owners_in(name):
            return setting
    return Setting(name, None, scope=PAGE)


def in_scope(view: View, *scopes: Scope) -> View:
    """Return the settings in `view` that have one of the given scopes."""
    return {name: value for name, value in view.items() if _declaration_of(name).scope in scopes}


def for_next_scenario(view: View) -> View:
    """Return the settings in `view` that still apply when another scenario replaces the current one."""
    carried_over = {name: value for name, value in view.items() if _declaration_of(name).carries_over}
    return in_scope(view, PAGE) | carried_over


def without(view: View, *prefixes: str) -> View:
    """Return `view` without the settings whose names start with one of the prefixes, so that they are reset."""
    return {name: value for name, value in view.items() if not name.startswith(prefixes)}


def clock_at(start: float, step: float, dated: bool) -> View:
    """Return the settings that label the time axis with a record's start time and step length, in seconds."""
    return CLOCK_START.to(start) | CLOCK_STEP.to(step) | CLOCK_DATED.to(dated)


def clock(view: View) -> dict[str, Any] | None:
    """Return the start time and step length for the time axis, or None if the view has no plausible values."""
    start, step_length = CLOCK_START.read(view), CLOCK_STEP.read(view)
    # In seconds: a step lasts at least a nanosecond, and the axis stays within the dates that a browser can show.
    is_plausible = step_length >= 1e-9 and abs(start) + step_length * limits.APP_STEPS < 1e12
    return {"start": start, "step": step_length, "dated": CLOCK_DATED.read(view)} if is_plausible else None
