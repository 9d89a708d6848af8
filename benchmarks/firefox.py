"""Drive a stock Firefox by WebDriver BiDi, through the few of Playwright's calls that our tests need.

Playwright itself drives only its own build of Firefox, which it has to download.
"""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from shutil import which
from typing import Any

import websocket

from runner import Failure
from runner.chromium import LAPTOP

NO_FIREFOX = "needs Firefox: install it, or set SPARSEBCI_FIREFOX to its path"
PATIENCE = 120  # seconds
OFFLINE = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
}
_KEYS = {
    "Tab": "\ue004",
    "Enter": "\ue006",
    "Control": "\ue009",
    "Space": " ",
    "End": "\ue010",
    "Home": "\ue011",
    "ArrowLeft": "\ue012",
    "ArrowRight": "\ue014",
    "ArrowDown": "\ue015",
}


def find_firefox() -> str | None:
    """The path of Firefox, if there is one."""
    names = [os.environ.get("SPARSEBCI_FIREFOX", ""), "firefox-esr", "firefox"]
    return next(filter(None, map(which, filter(None, names))), None)


class FirefoxPage:
    """One tab. It is its own `mouse` and `keyboard`; `faults` collects its scripts' errors."""

    def __init__(self, connection: websocket.WebSocket) -> None:
        self._connection, self._sent = connection, 0
        self.mouse = self.keyboard = self
        self.faults: list[str] = []
        self._send("session.new", capabilities={})
        self._send("session.subscribe", events=["log.entryAdded"])
        self._context = self._send("browsingContext.create", type="tab")["context"]

    def _send(self, method: str, **parameters: Any) -> Any:
        self._sent += 1
        self._connection.send(json.dumps({"id": self._sent, "method": method, "params": parameters}))
        while (message := json.loads(self._connection.recv())).get("id") != self._sent:
            if message.get("params", {}).get("type") == "javascript":
                self.faults.append(message["params"]["text"])
        if message["type"] == "error":
            raise Failure(f"Firefox refused {method}: {message['message']}")
        return message["result"]

    def goto(self, address: str) -> None:
        self._send("browsingContext.navigate", context=self._context, url=address, wait="complete")

    def set_viewport_size(self, size: Mapping[str, int]) -> None:
        self._send("browsingContext.setViewport", context=self._context, viewport=size)

    def evaluate(self, function: str, argument: Any = None) -> Any:
        """Call a JavaScript function. Its argument and its result travel as JSON."""
        call = f"(async () => JSON.stringify(await ({function})({json.dumps(argument)}) ?? null))()"
        answer = self._send(
            "script.evaluate", expression=call, target={"context": self._context}, awaitPromise=True
        )
        if answer["type"] == "exception":
            raise Failure(f"A script failed in Firefox: {answer['exceptionDetails']['text']}")
        return json.loads(answer["result"]["value"])

    def wait_for_function(
        self, condition: str, timeout: float = 1000 * PATIENCE, polling: float = 20
    ) -> None:
        """Wait until a JavaScript expression is true. Times are in milliseconds."""
        deadline = time.monotonic() + timeout / 1000
        while not self.evaluate(f"() => Boolean({condition})"):
            if time.monotonic() > deadline:
                raise Failure(f"This never held in Firefox: {condition}")
            time.sleep(polling / 1000)

    def _act(self, device: str, *actions: dict[str, Any]) -> None:
        source = {"type": device, "id": device, "actions": actions}
        self._send("input.performActions", context=self._context, actions=[source])

    def press(self, keys: str) -> None:
        values = [_KEYS.get(key, key) for key in keys.split("+")]
        downs, ups = ([{"type": kind, "value": value} for value in values] for kind in ("keyDown", "keyUp"))
        self._act("key", *downs, *reversed(ups))

    def move(self, x: float, y: float) -> None:
        self._act("pointer", {"type": "pointerMove", "x": round(x), "y": round(y)})

    def down(self) -> None:
        self._act("pointer", {"type": "pointerDown", "button": 0})

    def up(self) -> None:
        self._act("pointer", {"type": "pointerUp", "button": 0})


@contextmanager
def new_page(preferences: Mapping[str, Any] | None = None) -> Iterator[FirefoxPage]:
    """A tab in a headless Firefox that has a profile of its own, and can look up no host's name."""
    if not (path := find_firefox()):
        raise Failure(f"This {NO_FIREFOX}.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        settings = {**OFFLINE, **(preferences or {})}
        lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in settings.items()]
        Path(profile, "user.js").write_text("\n".join(lines), encoding="utf-8")
        command = [
            path,
            "--headless",
            "--no-remote",
            "--profile",
            profile,
            "--remote-debugging-port=0",
            "about:blank",
        ]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            command, env={**os.environ, "HOME": profile}, stdout=quiet, stderr=quiet
        ) as process:
            try:
                address = f"ws://127.0.0.1:{_port(process, Path(profile))}/session"
                options: dict[str, Any] = {"suppress_origin": True, "http_no_proxy": ["127.0.0.1"]}
                with closing(websocket.create_connection(address, PATIENCE, **options)) as connection:
                    page = FirefoxPage(connection)
                    page.set_viewport_size(LAPTOP)
                    yield page
            finally:
                process.terminate()


def _port(process: subprocess.Popen, profile: Path) -> int:
    record, deadline = profile / "WebDriverBiDiServer.json", time.monotonic() + PATIENCE
    while not (record.exists() and record.stat().st_size):
        if process.poll() is not None or time.monotonic() > deadline:
            raise Failure("Firefox did not start. Try it by hand, with --headless.")
        time.sleep(0.05)
    return json.loads(record.read_bytes())["ws_port"]
