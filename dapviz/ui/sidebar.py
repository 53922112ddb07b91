"""The parameters that all pages share."""

from collections.abc import Iterable

import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import FALLBACKS
from dapviz.engine.description import Algorithm
from dapviz.sharing import settings
from dapviz.teaching import proofs
from dapviz.ui import controls
from dapviz.ui.session import state

LAMBDA = "λ, the margin for error"
LAMBDA_HELP = (
    "budget, adaptive, robust and patient may spend (1+λ) times what the prediction says is needed. A small λ keeps "
    "the bound close to OPT on a perfect prediction, but raises the price of each unit of error to over 4/λ. So at a "
    "small λ robust gives up on the prediction sooner."
)


ABOUT = (
    "A TCP receiver must choose between many acknowledgements and late ones. “The paper” is Im, Moseley, Xu and Zhang, "
    "[Online Dynamic Acknowledgement with Learned Predictions](https://arxiv.org/abs/2305.18227)."
)


def labels() -> dict[str, str]:
    return {name: algorithm.label for name, algorithm in ALGORITHMS.items()}


def algorithm_picker() -> None:
    summaries = "\n".join(f"- **{name}**: {found.summary}" for name, found in ALGORITHMS.items() if not found.is_plugin)
    controls.several("Algorithms", "algorithms", labels(), settings.default_algorithms(), help=summaries)


def d_field() -> None:
    controls.parameter(
        st.number_input,
        "d: waiting costs 1/d a step",
        "d",
        step=1.0,
        format="%g",
        help="An ack costs 1. With a large d, waiting is cheap and batches are long.",
    )


def parameter_fields(algorithms: Iterable[Algorithm], needs_lambda: bool = False) -> None:
    """Only those that one of the algorithms uses."""
    parameters, used = state.scenario().parameters, {"lam"} if needs_lambda else set()
    for algorithm in algorithms:
        used |= algorithm.uses | {algorithm.random_draw(parameters)}
    if "lam" in used:
        controls.share_slider(LAMBDA, "lam", 0.99, help=LAMBDA_HELP)
    if "beta" in used:
        controls.share_slider(
            "β, pdla's doubt of the prediction", "beta", 1.0, help="At 1 pdla ignores the prediction."
        )
    if "count" in used:
        controls.optional_parameter("The timer's count of requests", "count", "tuned on the prediction")
        controls.optional_parameter("The timer's timeout, in steps", "timeout", "tuned on the prediction")
    if not used & {"fallback", "z", "u"}:
        return
    with st.expander("Fallback and randomness"):
        if "fallback" in used:
            about = "What budget, adaptive and robust do when they stop trusting the prediction."
            controls.parameter(
                st.segmented_control, "Fallback", "fallback", options=FALLBACKS, required=True, help=about
            )
        if used & {"z", "u"} and parameters.seed < 2**53:  # the most that a browser can hold
            controls.parameter(st.number_input, "Seed of the random draws", "seed", step=1)
        if "z" in used:
            controls.optional_parameter("z, the random threshold", "z", "drawn from the seed")
        if "threshold" in used:
            controls.optional_parameter("ε, the error that robust tolerates", "threshold", "the paper's")


def for_chosen() -> None:
    parameter_fields(state.algorithms(), "stable" in state.setting("overlays", []))


def for_play() -> None:
    player = [each for name, each in ALGORITHMS.items() if name == state.setting("play.who", "")]
    parameter_fields([*state.algorithms(), *player], state.setting("play.opponent", "") == "lower_bound")


def for_search() -> None:
    names = [controls.choice_in("search.algorithm", labels(), "adaptive")]
    names += [controls.choice_in("search.rival", labels())] * (state.setting("search.aim", "") == "rival")
    parameter_fields(ALGORITHMS[name] for name in names)


def for_proofs() -> None:
    parameter_fields([], state.unforked_focus() not in proofs.WITHOUT_LAMBDA)
