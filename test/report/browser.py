"""Headless Chromium, driven through the DevTools protocol on a pipe."""

import base64
import json
import os
import select
import subprocess
import sys
from pathlib import Path

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--remote-debugging-pipe",
]
# Chromium reads the protocol from descriptor 3 and writes it to 4.
ON_PIPES = """import os, sys
os.dup2(0, 3), os.dup2(1, 4), os.dup2(2, 1)
os.execv(sys.argv[1], sys.argv[1:])"""
PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


class Browser:
    def __init__(self, program, profile):
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        self._process = subprocess.Popen(
            [
                sys.executable,
                "-Sc",
                ON_PIPES,
                program,
                *FLAGS,
                *as_root,
                f"--user-data-dir={profile}",
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        self._unread, self._events, self._calls, self._session = b"", [], 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self):
        self._process.stdin.close()
        try:
            self._process.wait(10)
        finally:
            self._process.kill()
            self._process.stdout.close()

    def call(self, method, **params):
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        while (reply := self._next()).get("id") != self._calls:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def _next(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], 60)[0], "Chromium is silent"
            chunk = self._process.stdout.read(1 << 20)
            assert chunk, "Chromium has stopped"
            self._unread += chunk
        text, self._unread = self._unread.split(b"\0", 1)
        self._events.append(json.loads(text))
        return self._events[-1]

    def _seen(self, method):
        return [event["params"] for event in self._events if event.get("method") == method]

    def open(self, path, width=1280, height=1000, phone=False, density=1):
        size = {"width": width, "height": height, "deviceScaleFactor": density, "mobile": phone}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Emulation.setTouchEmulationEnabled", enabled=phone)
        self._events.clear()
        self.call("Page.navigate", url=Path(path).as_uri())
        while not self._seen("Page.loadEventFired"):
            self._next()
        self.js(PAINTED)
        return self

    @property
    def errors(self):
        self.js(PAINTED)
        kinds = "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"
        return [event for kind in kinds for event in self._seen(kind)]

    @property
    def requests(self):
        urls = (event["request"]["url"] for event in self._seen("Network.requestWillBeSent"))
        return [url for url in urls if not url.startswith("data:")]

    def js(self, code):
        reply = self.call(
            "Runtime.evaluate", expression=code, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def element(self, selector, code):
        self.js(PAINTED)
        return self.js(f"((e) => {code})(document.querySelector({json.dumps(selector)}))")

    def text(self, selector):
        return self.element(selector, "e.textContent")

    def box(self, selector):
        """Scroll to an element, and say where it is in the window."""
        scroll = "e.scrollIntoView({block: 'nearest'})"
        return self.element(selector, f"({scroll}, e.getBoundingClientRect().toJSON())")

    def middle(self, selector):
        box = self.box(selector)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def mouse(self, kind, x, y, **more):
        self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **more)

    def drag(self, start, end):
        for kind, at in (("mousePressed", start), ("mouseMoved", end), ("mouseReleased", end)):
            self.mouse(kind, *at, button="left", clickCount=1)
        self.js(PAINTED)

    def click(self, selector):
        self.drag(*[self.middle(selector)] * 2)

    def touch(self, start, end):
        """Move fingers from some points to others."""
        for kind, points in (("touchStart", start), ("touchMove", end), ("touchEnd", [])):
            fingers = [{"x": x, "y": y, "id": k} for k, (x, y) in enumerate(points)]
            self.call("Input.dispatchTouchEvent", type=kind, touchPoints=fingers)
        self.js(PAINTED)

    def screenshot(self, path, selector="html"):
        place = "{x: b.x + scrollX, y: b.y + scrollY, width: b.width, height: b.height, scale: 1}"
        clip = self.element(selector, f"((b) => ({place}))(e.getBoundingClientRect())")
        shot = self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        Path(path).write_bytes(base64.b64decode(shot["data"]))
