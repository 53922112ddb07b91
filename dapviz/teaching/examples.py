"""Small scenarios, each of which illustrates one point."""

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core import workloads
from dapviz.core.scenario import Scenario
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import Saved


def digits(text: str) -> list[int]:
    """Parse a series that is written with one digit per step, such as "0130 0200". Spaces are ignored."""
    return [int(digit) for digit in text.replace(" ", "")]


# The prediction is right for thirty steps. Then one burst comes early, and another predicted burst never comes.
WELCOME = Scenario.of(
    digits("0132100001 0002420000 1000011310 0005310000 0010000100 0002320000"),
    digits("0132100001 0002420000 1000011310 0000000042 4030000443 0002320000"),
    d=20,
)

# With this noise, adaptive beats greedy and blind loses to greedy. The prediction is right at first, and its stable
# plan has one ack more than its optimum.
_OPENING_NOISE_RATE, _OPENING_NOISE_SEED = 0.1, 674
# The scenario of a first visit. Its prediction is generated as the noise dial would, so the dial's position is correct.
OPENING = Saved(
    WELCOME.changed(
        prediction=workloads.perturb(WELCOME.arrivals, _OPENING_NOISE_RATE, seed=_OPENING_NOISE_SEED), lam=0.2
    ),
    lineup.settings_to_show(["greedy", "blind", "adaptive"], lineup.NO_FOCUS)
    | settings.OVERLAYS.to(["partition", "stable"])
    | settings.TOOLS.to(["noise"])
    | settings.NOISE_RATE.to(_OPENING_NOISE_RATE)
    | settings.NOISE_SEED.to(_OPENING_NOISE_SEED),
)

# An unpredicted burst needs an extra ack, which saves nearly as much delay as it costs.
HIDDEN_BURST = Scenario.of(digits("1600010000"), digits("1100010000"), d=10, lam=0.2)
# Here the error ℓ1 is less than the gap between the optima of the arrivals and the prediction.
HALF_A_REQUEST = Scenario.of([1, 0, 0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 0, 0.5], d=10)

# Each error measure has a scenario here on which that measure is misleading.
MISLEADING = {
    "eta": Scenario.of(digits("0300000000"), digits("0030000000"), d=20),
    "tau": Scenario.of(digits("19000000001"), digits("11000000001"), d=20),
    "l1": Scenario.of(digits("1000000002"), digits("0000000008"), d=10),
    "gap": Scenario.of([20, 20, 0], [0, 20, 20], d=10),
}


def first_visit() -> Saved:
    """Return the opening scenario, with an extra lane for each loaded plug-in."""
    plugins = [name for name, algorithm in ALGORITHMS.items() if algorithm.is_plugin]
    names = dict.fromkeys([*settings.ALGORITHMS.read(OPENING.view), *plugins])
    return Saved(OPENING.scenario, OPENING.view | settings.ALGORITHMS.to(list(names)))
