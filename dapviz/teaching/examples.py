"""Small instances that were made to show something."""

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Scenario
from dapviz.lab import workloads
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import Saved


def digits(text: str) -> list[int]:
    """One step for each digit; spaces only group them for the eye."""
    return [int(digit) for digit in text.replace(" ", "")]


# The prediction is right for thirty steps. Then a burst comes early, and one that it promises never comes.
WELCOME = Scenario.of(
    digits("0132100001 0002420000 1000011310 0005310000 0010000100 0002320000"),
    digits("0132100001 0002420000 1000011310 0000000042 4030000443 0002320000"),
    d=20,
)

# With these, adaptive beats greedy and blind loses to it. The prediction is right at first, and its plan adds an
# ack to OPT.
_FIRST_RATE, _FIRST_SEED = 0.1, 674
# What a first visit shows. The noise dial makes its prediction, so the dial's position is true.
OPENING = Saved(
    WELCOME.changed(prediction=workloads.perturb(WELCOME.arrivals, _FIRST_RATE, seed=_FIRST_SEED), lam=0.2),
    lineup.showing(["greedy", "blind", "adaptive"], lineup.NO_FOCUS)
    | settings.OVERLAYS.to(["partition", "stable"])
    | settings.TOOLS.to(["noise"])
    | settings.NOISE_RATE.to(_FIRST_RATE)
    | settings.NOISE_SEED.to(_FIRST_SEED),
)

# A surprise burst whose extra ack saves nearly as much waiting as it costs.
HIDDEN_BURST = Scenario.of(digits("1600010000"), digits("1100010000"), d=10, lam=0.2)
# ℓ1 is less than the gap between the two optima.
HALF_A_REQUEST = Scenario.of([1, 0, 0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 0, 0.5], d=10)

# For each error measure, a case in which it misleads.
MISLEADING = {
    "eta": Scenario.of(digits("0300000000"), digits("0030000000"), d=20),
    "tau": Scenario.of(digits("19000000001"), digits("11000000001"), d=20),
    "l1": Scenario.of(digits("1000000002"), digits("0000000008"), d=10),
    "gap": Scenario.of([20, 20, 0], [0, 20, 20], d=10),
}


def first_visit() -> Saved:
    """`OPENING`, with a lane for each plug-in that is loaded."""
    plugins = [name for name, algorithm in ALGORITHMS.items() if algorithm.is_plugin]
    names = dict.fromkeys([*settings.ALGORITHMS.read(OPENING.view), *plugins])
    return Saved(OPENING.scenario, OPENING.view | settings.ALGORITHMS.to(list(names)))
