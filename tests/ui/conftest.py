import pytest
from streamlit.components.v2.component_manager import BidiComponentManager


@pytest.fixture(autouse=True)
def no_search_for_packaged_components(monkeypatch):
    """Each AppTest would read the metadata of every installed package, for half of its time. Ours are not packaged."""
    monkeypatch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: None)
