"""Small instances that were made to show something."""

from dapviz.core.scenario import Scenario


def digits(text: str) -> list[int]:
    """One step for each digit; spaces only group them for the eye."""
    return [int(digit) for digit in text.replace(" ", "")]


# The prediction is right for thirty steps. Then a burst comes early, and one that it promises never comes.
WELCOME = Scenario.of(
    digits("0132100001 0002420000 1000011310 0005310000 0010000100 0002320000"),
    digits("0132100001 0002420000 1000011310 0000000042 4030000443 0002320000"),
    d=20,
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
