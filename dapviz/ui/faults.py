"""Error handling for pages: a `Refusal` is shown as bad input, and any other exception is logged as a bug."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from dapviz.content.frame import APOLOGY
from dapviz.content.host import Unfinished
from dapviz.refusal import Refusal
from dapviz.ui import text


class PageEnds(BaseException):
    """Raised to end a page early. Unlike `st.stop`, it lets the shell draw the rest of its frame."""


def logged() -> str:
    """Log the exception that is being handled, and return an apology for the visitor."""
    logging.getLogger("dapviz").exception("A fault in dapviz")
    return APOLOGY


@contextmanager
def caught() -> Iterator[None]:
    """Show any error from the `with` block as a notice, so that the other parts of the page are still drawn."""
    try:
        yield
    except (PageEnds, Unfinished):
        pass
    except Refusal as refusal:
        text.notice("error", text.as_sentence(refusal))
    except Exception:
        text.notice("error", logged())
