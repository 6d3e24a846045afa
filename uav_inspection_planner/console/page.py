"""The console's page, and the sign-in form that stands in for it when no token is sent."""

from __future__ import annotations

import base64
import hashlib
import json
from pathlib import Path

import jinja2

from ..model.site import Site
from ..report.site_view import SiteView
from .dock_card import EXPLANATIONS

_OWN = Path(__file__).parent / "assets"
_REPORT = _OWN.parents[1] / "report" / "assets"
_SHARED = ("common", "state", "viewport", "layers", "schedule_timeline")
_SCRIPTS = ("words", "live_map", "panels", "dock_cards", "alarms", "orders", "feed")


class ConsolePages:
    """`headers` go on every response. Their policy lets only these pages' scripts run."""

    def __init__(self, site: Site) -> None:
        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(_OWN), autoescape=True, undefined=jinja2.StrictUndefined
        )
        style = _joined(_REPORT / "page.css", _OWN / "console.css")
        sign_in = _joined(_OWN / "sign_in.js")
        script = _joined(
            *(_REPORT / f"{name}.js" for name in _SHARED),
            *(_OWN / f"{name}.js" for name in _SCRIPTS),
        )
        data = {**SiteView(site).data(), "explanations": EXPLANATIONS, "unserved": site.unserved}
        data |= {"sorties": [], "waiting": [], "range": [], "links": []}
        self.site_mark = _digest(script + json.dumps(data))
        """An open page that was made for another site, or by another version, loads itself anew."""
        self.sign_in = environment.get_template("sign_in.html").render(style=style, script=sign_in)
        self.console = environment.get_template("console.html").render(
            style=style,
            script=script,
            data=json.dumps({**data, "site": self.site_mark}).replace("<", "\\u003c"),
        )
        self.headers = {
            "Content-Security-Policy": "default-src 'none'; connect-src 'self'; img-src data:; "
            f"style-src 'unsafe-inline'; script-src 'sha256-{_digest(sign_in)}' "
            f"'sha256-{_digest(script)}'; base-uri 'none'; form-action 'none'; "
            "frame-ancestors 'none'",
            "Cache-Control": "no-store",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }


def _joined(*paths: Path) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _digest(text: str) -> str:
    return base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
