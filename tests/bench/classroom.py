"""Thirty users at once on one server, on loopback. Each speaks Streamlit's protocol, as a browser would."""

import asyncio
import json
import re
import time
from functools import partial
from random import Random

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

import dapviz
from dapviz.core.scenario import Scenario
from dapviz.sharing import link
from dapviz.sharing.scenario_file import Saved
from dapviz.ui.server import PREVIEW_PATH
from tests.bench.measuring import table
from tests.browser.harness import serving

USERS, DRAGGING, ACTIONS, MOST_SECONDS = 30, 10, 12, 240
STROKE_SECONDS, CELLS = 2.0, 20
PREVIEW_SECONDS = 0.025  # the browser's least gap between two
PREVIEW, TOO_LATE = "a preview, while dragging", "a preview that ran out of time"
PAGES = ("", "step_through", "", "prediction_error", "", "stability")


class User:
    def __init__(self, socket, scenario, view):
        self.socket, self.scenario, self.d_widget, self.posted = socket, scenario, None, 0
        self.query = f"s={link.encode(Saved(scenario, view))}"

    async def act(self, page, d=None):
        """Open a page, or change d on it. Fails on an error, or on anything that is not this user's own."""
        message = BackMsg()
        message.rerun_script.query_string, message.rerun_script.page_name = self.query, page
        if d:
            message.rerun_script.widget_states.widgets.add(id=self.d_widget, string_value=f"{d:g}")
            self.post(message, {"to": "field-sidebar-d", "text": f"{d:g}"})
            self.scenario = self.scenario.changed(d=d)
        return await self.send(message)

    def post(self, message, action):
        self.posted += 1
        sent = {"to": self.secret, "from": {"secret": self.secret}, "actions": [action | {"id": self.posted}]}
        message.rerun_script.widget_states.widgets.add(id=self.channel, json_value=json.dumps({"message": sent}))

    def drawn(self, cells):
        arrivals = self.scenario.arrivals.copy()
        arrivals[list(cells)] = list(cells.values())
        return self.scenario.changed(arrivals=arrivals)

    async def preview(self, connection, cells):
        """Ask the route for a stroke so far. Plain HTTP on a connection that stays open, as in a browser."""
        reader, writer = connection
        body = json.dumps({"page": "explore", "saved": self.saved, "edits": [{"name": "arrivals", "cells": cells}]})
        head = f"POST /{PREVIEW_PATH} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
        began = time.perf_counter()
        writer.write(f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode())
        reply = await reader.readuntil(b"\r\n\r\n")
        picture = await reader.readexactly(int(re.search(rb"content-length: (\d+)", reply)[1]))
        waited = time.perf_counter() - began
        if reply.startswith(b"HTTP/1.1 503"):
            return TOO_LATE, waited
        assert reply.startswith(b"HTTP/1.1 200"), picture
        self.check(json.loads(picture), self.drawn(cells))
        return PREVIEW, waited

    async def finish(self, cells):
        message = BackMsg()
        message.rerun_script.query_string = self.query
        self.post(message, {"name": "arrivals", "cells": cells, "to": "stroke"})
        self.scenario = self.drawn(cells)
        return await self.send(message)

    async def stroke(self, random, waits):
        """Twenty cells, with a preview as often as the browser would ask if the hand never stood still."""
        cells, began = {}, time.perf_counter()
        connection = await asyncio.open_connection(*self.socket.remote_address)
        while (elapsed := time.perf_counter() - began) < STROKE_SECONDS:
            cells[int(CELLS * elapsed / STROKE_SECONDS)] = random.randint(0, 6)
            outcome, waited = await self.preview(connection, cells)
            waits[outcome].append(waited)
            await asyncio.sleep(max(0, PREVIEW_SECONDS - waited))
        connection[1].close()
        waits["the end of a stroke"].append(await self.finish(cells))

    async def send(self, message):
        began, checked = time.perf_counter(), False
        await self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await self.socket.recv())
            if reply.HasField("script_finished") and reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                assert checked
                return time.perf_counter() - began
            checked |= self.inspect(reply.delta.new_element)
            component = reply.delta.new_element.bidi_component.id
            if component.endswith("channel"):
                self.channel, self.secret = component, json.loads(reply.delta.new_element.bidi_component.json)["secret"]

    def check(self, picture, scenario):
        for name in {"arrivals", "prediction"} & picture.get("series", {}).keys():
            assert picture["series"][name] == getattr(scenario, name).tolist()
        for row in picture.get("rows", ()):
            if row.get("name") == "OPT":
                assert row["acks"] == dapviz.opt(scenario.arrivals, scenario.parameters.d).acks

    def inspect(self, element):
        assert not element.HasField("exception") and "dv-notice dv-error" not in element.html.body
        if "sidebar-d-" in element.text_input.id:
            self.d_widget = element.text_input.id
        data = json.loads(element.bidi_component.json or "{}")
        self.check(data, self.scenario)
        if data.get("previewSource"):
            self.saved = data["previewSource"]["saved"]
        if "query" in data:
            assert link.decode(data["query"]["s"]).scenario == self.scenario
        return "query" in data or "rows" in data


async def attend(url, number, actions, waits, done):
    arrivals, random = dapviz.sample("bursts", 1000 if number % 5 == 0 else 60, seed=number), Random(number)
    scenario = Scenario(arrivals, dapviz.perturb(arrivals, seed=number))
    session = partial(connect, url, subprotocols=["streamlit"], max_size=None, proxy=None, open_timeout=None)
    if number == 0:  # sweeps for as long as the others are busy
        while len(done) < USERS - 1:
            async with session() as socket:
                waits["a sweep of 50 runs"].append(await User(socket, scenario, {"sweep.runs": 50}).act("experiments"))
        return
    async with session() as socket:
        user, page = User(socket, scenario, {}), ""
        waits["opening the link, all at once"].append(await user.act(page))
        while number >= USERS - DRAGGING and len(done) < USERS - DRAGGING - 1:
            await user.stroke(random, waits)
            await asyncio.sleep(random.uniform(0.5, 2))
        for action in range(actions if number < USERS - DRAGGING else 0):
            await asyncio.sleep(random.uniform(1, 5))
            page = PAGES[action // 2 % len(PAGES)]
            waits["a change of page or of d"].append(
                await user.act(page, d=random.randint(5, 200) if action % 2 else None)
            )
        done.append(number)


async def lesson(url, process, users, actions):
    waits = {
        name: []
        for name in (
            "opening the link, all at once",
            "a change of page or of d",
            PREVIEW,
            TOO_LATE,
            "the end of a stroke",
            "a sweep of 50 runs",
        )
    }
    done, memory = [], []
    everyone = asyncio.gather(*(attend(url, number, actions, waits, done) for number in users))
    async with asyncio.timeout(MOST_SECONDS):
        while not everyone.done():
            memory.append(process.memory_info().rss / 1e6)
            await asyncio.sleep(0.2)
    await everyone
    return waits, memory


def report():
    with serving() as server:
        url, process = server.url.replace("http", "ws") + "/_stcore/stream", psutil.Process(server.process.pid)
        alone, _ = asyncio.run(lesson(url, process, [1], ACTIONS))  # it also warms the server up
        waits, memory = asyncio.run(lesson(url, process, range(USERS), ACTIONS))
    rows = [
        (name, len(times), *(f"{value:.2f}" for value in np.quantile(times, [0.5, 0.95, 1])))
        for name, times in waits.items()
        if times
    ]
    table(
        f"{USERS} users: no errors, and none saw another's state",
        ["Wait, in seconds", "Count", "Median", "95%", "Longest"],
        rows,
    )
    print(f"\nAlone, a change takes {np.median(alone['a change of page or of d']):.2f} s.")
    print(f"The server's memory goes from {memory[0]:.0f} MB to a peak of {max(memory):.0f} MB.")
