"""Thirty users at once on one server, on loopback. Each speaks Streamlit's protocol, as a browser would."""

import asyncio
import json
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
from tests.bench.measuring import table
from tests.browser.harness import serving

USERS, DRAGGING, ACTIONS, MOST_SECONDS = 30, 10, 12, 240
PREVIEW_SECONDS = 0.1  # the browser's least gap between two
PREVIEW = "a preview, while dragging"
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
            message.rerun_script.widget_states.widgets.add(id=self.d_widget, double_value=d)
            self.post(message, {"to": "field-sidebar-d", "text": str(d)})
            self.scenario = self.scenario.changed(d=d)
        return await self.send(message)

    def post(self, message, action):
        self.posted += 1
        sent = {"to": self.secret, "from": {"secret": self.secret}, "actions": [action | {"id": self.posted}]}
        message.rerun_script.widget_states.widgets.add(id=self.channel, json_value=json.dumps({"message": sent}))

    async def drag(self, cells, finished):
        """A stroke so far, as the timeline reports it. Only a finished one changes the link."""
        message, edit = BackMsg(), {"name": "arrivals", "cells": cells}
        message.rerun_script.query_string = self.query
        if finished:
            self.post(message, edit | {"to": "stroke"})
        else:
            preview = edit | {"id": time.time_ns() // 1000, "after": self.posted}
            message.rerun_script.fragment_id = self.fragment
            message.rerun_script.widget_states.widgets.add(id=self.relay, json_value=json.dumps({"preview": preview}))
        arrivals = self.scenario.arrivals.copy()
        arrivals[list(cells)] = list(cells.values())
        self.scenario = self.scenario.changed(arrivals=arrivals)
        return await self.send(message)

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
            elif component.endswith("relay-preview"):
                self.relay, self.fragment = component, reply.delta.fragment_id

    def inspect(self, element):
        assert not element.HasField("exception") and "dv-notice dv-error" not in element.html.body
        if "sidebar-d-" in element.number_input.id:
            self.d_widget = element.number_input.id
        data = json.loads(element.bidi_component.json or "{}")
        data = data.get("content") or data  # a preview comes through the relay
        for name in {"arrivals", "prediction"} & data.get("series", {}).keys():
            assert data["series"][name] == getattr(self.scenario, name).tolist()
        for row in data.get("rows", ()):
            if row.get("name") == "OPT":
                assert row["acks"] == dapviz.opt(self.scenario.arrivals, self.scenario.parameters.d).acks
        if "query" in data:
            assert link.decode(data["query"]["s"]).scenario == self.scenario
        return "query" in data or "rows" in data


async def attend(url, number, actions, waits, done):
    arrivals, random = dapviz.sample("bursts", 1000 if number % 5 == 0 else 60, seed=number), Random(number)
    scenario = Scenario(arrivals, dapviz.perturb(arrivals, seed=number))
    session = partial(connect, url, subprotocols=["streamlit"], max_size=None, proxy=None)
    if number == 0:  # sweeps for as long as the others are busy
        while len(done) < USERS - 1:
            async with session() as socket:
                waits["a sweep of 50 runs"].append(await User(socket, scenario, {"sweep.runs": 50}).act("experiments"))
        return
    async with session() as socket:
        user, page = User(socket, scenario, {}), ""
        waits["opening the link, all at once"].append(await user.act(page))
        while number >= USERS - DRAGGING and len(done) < USERS - DRAGGING - 1:
            cells = {}
            for step in range(20):
                cells[step] = random.randint(0, 6)
                waits[PREVIEW].append(waited := await user.drag(cells, finished=False))
                await asyncio.sleep(max(0, PREVIEW_SECONDS - waited))
            waits["the end of a stroke"].append(await user.drag(cells, finished=True))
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
    ]
    table(
        f"{USERS} users: no errors, and none saw another's state",
        ["Wait, in seconds", "Count", "Median", "95%", "Longest"],
        rows,
    )
    print(f"\nAlone, a change takes {np.median(alone['a change of page or of d']):.2f} s.")
    print(f"The server's memory goes from {memory[0]:.0f} MB to a peak of {max(memory):.0f} MB.")
