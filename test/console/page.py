"""The console's page in Chromium."""

import json
import shutil

from ..report import browser
from ..ros import wait_for


def chromium_program():
    return next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )


class ConsoleBrowser(browser.Browser):
    """It can reach loopback, and nothing else."""

    def __init__(self, program, profile):
        usual = browser.FLAGS
        browser.FLAGS = [f"{f}, EXCLUDE 127.0.0.1" if "resolver" in f else f for f in usual]
        try:
            super().__init__(program, profile)
        finally:
            browser.FLAGS = usual

    def resize(self, width, height, touch=False):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": touch}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Emulation.setTouchEmulationEnabled", enabled=touch)

    def visit(self, url):
        self.call("Page.navigate", url="about:blank")
        self._events.clear()
        self.call("Page.navigate", url=url)

    def words(self, selector):
        """What is shown there, or nothing."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.js(f"{found}.filter((e) => e.checkVisibility()).map((e) => e.innerText).join()")

    def until(self, selector, words):
        wait_for(
            lambda: words in self.words(selector), lambda: f"{words} in {self.words('body')}", 60
        )

    def type(self, selector, words):
        self.click(selector)
        self.call("Input.insertText", text=words)

    def tap_map(self, xy):
        self.element("#map", "e.scrollIntoView({block: 'center'})")
        box, (x, y) = self.box("#map canvas"), self.js(f"map.pixel({[*map(float, xy)]})")
        self.drag(*[(box["x"] + x, box["y"] + y)] * 2)
