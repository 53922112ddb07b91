"""Streamlit state, widgets and components. Pages are made of these."""
