"""Drive an installed Firefox through Marionette, its built-in remote protocol. Playwright needs a patched build."""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil

from tests.browser.harness import PATIENCE

ELEMENT_KEY = "element-6066-11e4-a52e-4f735466cecf"  # how WebDriver marks a reference to an element
PREFERENCES = {
    "marionette.port": 0,  # choose a free port, and write it to a file in the profile
    # With no DNS and no proxy, Firefox can reach only the address that a test gives it.
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,",
    "app.normandy.enabled": False,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "dom.push.connection.enabled": False,
    "media.gmp-manager.updateEnabled": False,
}


def path():
    """Return the path of the Firefox that FIREFOX names or that is on the PATH, or None."""
    names = [os.environ["FIREFOX"]] if os.environ.get("FIREFOX") else ["firefox-esr", "firefox"]
    return next(filter(None, map(shutil.which, names)), None)


def _wait_until(condition, description):
    deadline = time.monotonic() + PATIENCE / 1000
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {description}"
        time.sleep(0.1)
    return result


class Tab:
    """A Marionette session. Each message is its length in bytes, a colon, and JSON."""

    def __init__(self, stream):
        self.stream = stream
        self._receive()  # Firefox's greeting
        self.command("NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self.stream.read(1) or b":", b":"))
        assert length, "Firefox closed the connection"
        return json.loads(self.stream.read(int(length)))

    def command(self, name, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()  # 0 marks a command, and 1 is its id
        self.stream.write(b"%d:%s" % (len(message), message))
        self.stream.flush()
        _, _, error, result = self._receive()
        assert not error, error
        return result.get("value") if isinstance(result, dict) else result

    def goto(self, url):
        self.command("Navigate", url=url)

    def evaluate(self, expression):
        return self.command("ExecuteScript", script=f"return {expression}", args=[], sandbox=None)

    def wait_for(self, function):
        _wait_until(lambda: self.evaluate(f"Boolean(({function})())"), function)

    def click(self, xpath):
        element = self.command("FindElement", using="xpath", value=xpath)
        self.command("ElementClick", id=element[ELEMENT_KEY])


@contextmanager
def running(profile):
    """Start a headless Firefox with its profile in the empty folder `profile`, and yield its tab."""
    lines = (f"user_pref({json.dumps(name)}, {json.dumps(value)});\n" for name, value in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [path(), "--headless", "--marionette", "--no-remote", "--profile", profile]
    environment = os.environ | {"HOME": str(profile), "MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
    port_file = profile / "MarionetteActivePort"

    def read_port():
        assert process.poll() is None, "Firefox did not start"
        return port_file.exists() and port_file.read_text().strip()

    with subprocess.Popen(command, env=environment) as process:
        launched = psutil.Process(process.pid)
        try:
            address = ("127.0.0.1", int(_wait_until(read_port, "Firefox to start")))
            with socket.create_connection(address, PATIENCE / 1000) as connection, connection.makefile("rwb") as stream:
                yield Tab(stream)
        finally:
            # The command may be a wrapper script, with Firefox as its child.
            with suppress(psutil.NoSuchProcess):
                for child in launched.children():
                    child.kill()
            process.kill()
