"""What dapviz adds to Streamlit's web server: previews, news of edited plug-ins, and opening the browser at the start.

The route for previews has no session and stores nothing. It spares a drag a whole page's rerun for each picture.
"""

import asyncio
import json
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus
from typing import Any

import streamlit as st
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from dapviz import limits
from dapviz.content.previews import preview
from dapviz.core.progress import Task
from dapviz.engine.plugins.interrupting import stop_and_wait
from dapviz.refusal import Refusal
from dapviz.sharing import scenario_file, urls
from dapviz.ui import faults, plugins

PREVIEW_PATH = "api/preview"
AT_ONCE = 2  # previews. More would only take Python's global lock from the pages
JSON = "application/json"


def _answer(body: bytes) -> str:
    """`body` is JSON: the `page`, the text of the scenario file as `saved`, the `edits`, and perhaps a `zoom`."""
    try:
        asked: Any = json.loads(body)
        page, text, edits = str(asked["page"]), str(asked["saved"]).encode(), [dict(edit) for edit in asked["edits"]]
        first, stop = map(int, asked.get("zoom", (0, limits.PREVIEW_STEPS)))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise Refusal("the request must be JSON with a page, a saved scenario and a list of edits") from None
    saved = scenario_file.loads(text, limits.PREVIEW_STEPS)
    return json.dumps(preview(page, saved, edits, (first, stop)), separators=(",", ":"))


class PreviewEndpoint:
    def __init__(self) -> None:
        self._turns = asyncio.Semaphore(AT_ONCE)

    async def respond(self, request: Request) -> Response:
        # A page of another site cannot send this type without asking first, and nothing here allows it.
        if request.headers.get("content-type") != JSON:
            return PlainTextResponse(f"the request's type must be {JSON}", HTTPStatus.UNSUPPORTED_MEDIA_TYPE)
        try:
            async with asyncio.timeout(limits.PREVIEW_SECONDS):
                body = bytearray()
                async for chunk in request.stream():
                    body += chunk
                    if len(body) > limits.PREVIEW_BYTES:
                        problem = f"the request is over the limit of {limits.PREVIEW_BYTES:,} bytes"
                        return PlainTextResponse(problem, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
                return Response(await self._computed(bytes(body)), media_type=JSON)
        except Refusal as refusal:
            return PlainTextResponse(str(refusal), HTTPStatus.BAD_REQUEST)
        except (TimeoutError, ClientDisconnect):
            problem = f"the preview was not ready within {limits.PREVIEW_SECONDS:g} s"
            return PlainTextResponse(problem, HTTPStatus.SERVICE_UNAVAILABLE)
        except Exception:
            return PlainTextResponse(faults.logged(), HTTPStatus.INTERNAL_SERVER_ERROR)

    async def _computed(self, body: bytes) -> str:
        await self._turns.acquire()
        task = Task(lambda: _answer(body))
        result = asyncio.wrap_future(task.future)
        # Retrieve any exception, or asyncio would log the `Stopped` of a request that has timed out.
        result.add_done_callback(lambda future: future.exception())
        try:
            return await asyncio.shield(result)
        finally:
            self._release_slot_after(task)

    def _release_slot_after(self, task: Task[str]) -> None:
        """Stop the task if it is still running, and release its slot once it has ended or is known to be stuck."""
        if task.future.done():
            self._turns.release()
            return
        task.progress.stop()
        stopping = Task(lambda: stop_and_wait(task))
        asyncio.wrap_future(stopping.future).add_done_callback(lambda _: self._turns.release())


async def _plugin_revision(_: Request) -> Response:
    return JSONResponse(plugins.revision())


def _under_base(path: str) -> str:
    """Streamlit puts only its own routes under the base path."""
    return "/" + "/".join(filter(None, [st.get_option("server.baseUrlPath").strip("/"), path]))


def routes() -> list[Route]:
    return [
        Route(_under_base(PREVIEW_PATH), PreviewEndpoint().respond, methods=["POST"]),
        Route(_under_base(plugins.REVISION_PATH), _plugin_revision),
    ]


def page_and_base() -> tuple[str, str]:
    """The page that is being drawn, and the app's address as its browser sees it, behind any proxy."""
    return urls.page_and_base(st.context.url or "", st.get_option("server.baseUrlPath"))


def _own_address() -> str:
    host = st.get_option("server.address") or "localhost"
    if host in ("0.0.0.0", "::"):
        host = "localhost"
    elif ":" in host:
        host = f"[{host}]"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    return f"{scheme}://{host}:{st.get_option('server.port')}/{st.get_option('server.baseUrlPath').strip('/')}"


@asynccontextmanager
async def lifespan(_: Any) -> AsyncIterator[None]:
    """Streamlit opens the browser for a plain script, but not for an `st.App`."""
    if not st.get_option("server.headless"):
        threading.Thread(target=webbrowser.open, args=(_own_address(),), daemon=True).start()
    with plugins.watching():
        yield
