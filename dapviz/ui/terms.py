"""The glossary, handed to the script that explains any of its terms where it stands."""

import streamlit as st

from dapviz.charts import assets
from dapviz.teaching import glossary

DATA = {
    "spellings": {spelling: term.name for spelling, term in glossary.BY_SPELLING.items()},
    "terms": {name: term.meaning for name, term in glossary.TERMS.items()},
    "everyday": sorted(glossary.EVERYDAY),
}


def explain() -> None:
    with st.container(key="terms"):
        st.components.v2.component("dapviz_terms", js=assets.script("terms.js", __package__))(key="glossary", data=DATA)
