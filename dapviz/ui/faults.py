"""Error handling for pages: a `Refusal` is shown as bad input, and any other exception is logged as a bug."""

from collections.abc import Iterator
from contextlib import contextmanager

from dapviz.content.host import Unfinished
from dapviz.content.tab_state import log_fault
from dapviz.refusal import Refusal
from dapviz.ui import text


class PageEnds(BaseException):
    """Raised to end a page early. Unlike `st.stop`, it lets the shell draw the rest of its frame."""


@contextmanager
def showing_errors() -> Iterator[None]:
    """Show any error from the `with` block as a notice, so that the other parts of the page are still drawn."""
    try:
        yield
    except (PageEnds, Unfinished):
        pass
    except Refusal as refusal:
        text.notice("error", text.as_sentence(refusal))
    except Exception:
        text.show(log_fault())
