"""A fault of ours is logged in full, and the visitor gets an apology. Only a `Refusal` is shown as bad input."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from dapviz.content.frame import APOLOGY
from dapviz.content.host import Unfinished
from dapviz.refusal import Refusal
from dapviz.ui import text


class PageEnds(BaseException):
    """Nothing more can be drawn. Unlike `st.stop`, it lets the shell finish its own work."""


def logged() -> str:
    """Log the exception that is being handled, and return what to tell the visitor."""
    logging.getLogger("dapviz").exception("A fault in dapviz")
    return APOLOGY


@contextmanager
def caught() -> Iterator[None]:
    """Around a part of the page. The other parts are still drawn."""
    try:
        yield
    except (PageEnds, Unfinished):
        pass
    except Refusal as refusal:
        text.notice("error", text.as_sentence(refusal))
    except Exception:
        text.notice("error", logged())
