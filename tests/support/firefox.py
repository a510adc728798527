"""Firefox, driven by WebDriver BiDi, which can reach nothing but this machine."""

import contextlib
import itertools
import json
import shutil
import subprocess
from urllib.parse import urlsplit

import psutil
import websocket

from support.live import eventually
from support.outside import unavailable

# Firefox's own traffic is not a page's, so it is stopped here: no name resolves, and nothing is
# tried by address.
_PREFERENCES = {
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
}


class Firefox:
    """One tab. `problems` lists its blocked requests and script errors."""

    def __init__(self, connection):
        self._connection, self._numbers, self.problems = connection, itertools.count(1), []
        self._call("session.new", capabilities={})
        self._tab = self._call("browsingContext.getTree")["contexts"][0]["context"]
        self._call("session.subscribe", events=["network.beforeRequestSent", "log.entryAdded"])
        self._call("network.addIntercept", phases=["beforeRequestSent"], contexts=[self._tab])

    def _send(self, method, **params):
        number = next(self._numbers)
        self._connection.send(json.dumps({"id": number, "method": method, "params": params}))
        return number

    def _call(self, method, **params):
        number = self._send(method, **params)
        while (message := json.loads(self._connection.recv())).get("id") != number:
            if message["type"] == "event":
                self._hear(message["params"])
        assert message["type"] == "success", message
        return message["result"]

    def _hear(self, event):
        if event.get("type") == "javascript" and event["level"] == "error":
            self.problems.append(f"script error: {event['text']}")
        if event.get("isBlocked"):
            request = event["request"]
            is_outside = urlsplit(request["url"]).hostname not in ("127.0.0.1", None)
            self.problems += [f"outside request: {request['url']}"] * is_outside
            verdict = "network.failRequest" if is_outside else "network.continueRequest"
            self._send(verdict, request=request["request"])

    def goto(self, url):
        self._call("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, expression):
        """The value of an expression that gives a string, a number or a boolean."""
        found = self._call(
            "script.evaluate",
            expression=expression,
            target={"context": self._tab},
            awaitPromise=True,
        )
        assert found["type"] == "success", found
        return found["result"].get("value")

    def wait_for(self, selector):
        eventually(lambda: self.evaluate(f"!!document.querySelector({json.dumps(selector)})"), 60)

    def press(self, selector, key):
        """A real key, by its WebDriver code, on the first element that matches."""
        self.evaluate(f"document.querySelector({json.dumps(selector)}).focus()")
        strokes = [{"type": kind, "value": key} for kind in ("keyDown", "keyUp")]
        keys = {"type": "key", "id": "keyboard", "actions": strokes}
        self._call("input.performActions", context=self._tab, actions=[keys])

    def click(self, selector):
        """A real click on the first element that matches."""
        middle = f"""(node => {{
            node.scrollIntoView({{block: "center", behavior: "instant"}});
            const {{x, y, width, height}} = node.getBoundingClientRect();
            return JSON.stringify({{x: Math.round(x + width / 2), y: Math.round(y + height / 2)}});
        }})(document.querySelector({json.dumps(selector)}))"""
        moves = [{"type": "pointerMove", **json.loads(self.evaluate(middle))}]
        moves += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        mouse = {"type": "pointer", "id": "mouse", "actions": moves}
        self._call("input.performActions", context=self._tab, actions=[mouse])


@contextlib.contextmanager
def firefox_tab(profile):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        unavailable("needs Firefox")
    lines = [f'user_pref("{name}", {json.dumps(value)});' for name, value in _PREFERENCES.items()]
    (profile / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--no-remote", "--profile", profile]
    command += ["--remote-debugging-port", "0", "about:blank"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            announced = profile / "WebDriverBiDiServer.json"
            eventually(lambda: announced.exists() and announced.read_text().endswith("}"))
            address = f"ws://127.0.0.1:{json.loads(announced.read_text())['ws_port']}/session"
            connection = websocket.create_connection(address, timeout=120, suppress_origin=True)
            with contextlib.closing(connection):
                yield Firefox(connection)
        finally:
            for each in [*psutil.Process(process.pid).children(recursive=True), process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    each.kill()
