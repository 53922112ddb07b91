"""The glossary, handed to the script that explains any of its terms where it stands."""

import streamlit as st

from dapviz.charts import assets
from dapviz.content import frame


def explain() -> None:
    with st.container(key="terms"):
        component = st.components.v2.component("dapviz_terms", js=assets.script("common/terms.js"))
        component(key="glossary", data=frame.TERMS)
