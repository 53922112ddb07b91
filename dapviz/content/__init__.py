"""What each page says, shows and does, as plain functions that need no Streamlit."""
