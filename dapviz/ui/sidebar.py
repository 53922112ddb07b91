"""The parameters that all pages share."""

import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import FALLBACKS
from dapviz.ui import controls, state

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


def algorithm_picker() -> None:
    summaries = "\n".join(f"- **{name}**: {found.summary}" for name, found in ALGORITHMS.items() if not found.is_plugin)
    controls.several("Algorithms", "algorithms", list(ALGORITHMS), state.default_algorithms(), help=summaries)


def d_field() -> None:
    controls.parameter(
        st.number_input,
        "d: waiting costs 1/d a step",
        "d",
        step=1.0,
        format="%g",
        help="An ack costs 1. With a large d, waiting is cheap and batches are long.",
    )


def trust_fields() -> None:
    controls.share_slider(LAMBDA, "lam", 0.99, help=LAMBDA_HELP)
    controls.share_slider("β, pdla's doubt of the prediction", "beta", 1.0, help="At 1 pdla ignores the prediction.")
    with st.expander("Fallback and randomness"):
        controls.parameter(
            st.segmented_control,
            "Fallback",
            "fallback",
            options=FALLBACKS,
            required=True,
            help="What budget, adaptive and robust do when they stop trusting the prediction.",
        )
        if state.scenario().parameters.seed < 2**53:  # the most that a browser can hold
            controls.parameter(st.number_input, "Seed of the random draws", "seed", step=1)
        controls.optional_parameter("z, the random threshold", "z", "drawn from the seed")
        controls.optional_parameter("ε, the error that robust tolerates", "threshold", "the paper's")
