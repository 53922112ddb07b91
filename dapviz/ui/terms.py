"""Glossary tooltips in the app."""

import streamlit as st

from dapviz.charts import assets
from dapviz.content import frame


def mount_glossary() -> None:
    """Mount the script that finds glossary terms in the page's text and shows their definitions."""
    with st.container(key="terms"):
        component = st.components.v2.component("dapviz_terms", js=assets.script("common/terms.js"))
        component(key="glossary", data=frame.TERMS)
