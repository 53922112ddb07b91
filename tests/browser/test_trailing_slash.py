import dapviz
from dapviz.sharing import urls
from tests.browser.harness import says, serving, visit


def test_the_app_opens_a_link_that_was_made_for_a_static_site(new_page):
    exercise = dapviz.exercise("greedy", "s77")
    with serving(STREAMLIT_SERVER_BASE_URL_PATH="dapviz") as server:
        base = f"{server.url}/dapviz"
        page = visit(new_page(reusable=False), exercise.link(base, trailing_slash=True))
        says(page, "Place the acks that greedy sends")
        saved, page_name, app = urls.parse_link(page.url)
        assert (saved.view["practice.seed"], page_name, app) == ("s77", "practice", base)
