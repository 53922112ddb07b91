"""The yardstick for a round trip: a button and one Plotly chart."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.title("Bare")
st.session_state["count"] = st.session_state.get("count", 0) + st.button("Again")
values = np.random.default_rng(st.session_state["count"]).poisson(1, int(st.query_params["steps"]))
st.plotly_chart(go.Figure(go.Scatter(y=values), {"title": {"text": f"chart {st.session_state['count']}"}}))
