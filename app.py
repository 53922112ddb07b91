"""The app: `streamlit run app.py`. Navigation and the shared controls are in dapviz.ui.shell.

Streamlit imports this file once to build the server, and then runs it as `__main__` to draw each page.
"""

import streamlit as st

from dapviz.ui import server, shell

if __name__ == "__main__":
    shell.run()
else:
    app = st.App(__file__, routes=server.routes(), lifespan=server.lifespan)
