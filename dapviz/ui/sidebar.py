"""The parameters that all pages share."""

from typing import Any

import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import FALLBACKS
from dapviz.ui import controls, state

LAMBDA = "λ, the slack in the budgets"
LAMBDA_HELP = (
    "budget, adaptive, robust and patient let themselves spend (1+λ) times what the prediction says is needed. "
    "A small λ trusts the prediction more."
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
        optional: dict[str, Any] = {"value": None, "step": 0.05, "format": "%g"}
        controls.parameter(
            st.number_input, "z, the random threshold", "z", placeholder="drawn from the seed", **optional
        )
        controls.parameter(
            st.number_input, "ε, the error that robust tolerates", "threshold", placeholder="the paper's", **optional
        )
