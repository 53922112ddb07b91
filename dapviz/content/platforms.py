"""How the two hosts, the app and the static site, differ in the scenarios that they can open."""

from typing import NamedTuple

from dapviz import limits
from dapviz.refusal import Refusal


class Platform(NamedTuple):
    """One host's limit on a scenario's length, and how its messages refer to it."""

    name: str
    max_steps: int
    plugin_advice: str  # what to do about a link that names an algorithm which is not loaded

    def check_length(self, steps: int) -> None:
        """Raise `Refusal` if this host cannot run a scenario with so many steps."""
        if steps > self.max_steps:
            raise Refusal(f"that is {steps:,} steps, and {self.name} takes up to {self.max_steps:,}")


APP = Platform("the app", limits.APP_STEPS, "Start dapviz with the --plugin file.")
SITE = Platform(
    "this site",
    limits.SITE_STEPS,
    "A link never holds code. If you have the code, paste it into Explore → Settings → Write your own rule.",
)
