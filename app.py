"""The app: `streamlit run app.py`. Navigation and the shared controls are in dapviz.ui.shell."""

from dapviz.ui import shell

shell.run()
