"""Fills a template, and puts its style, scripts and data into the one file."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

import jinja2

from .. import __version__
from . import wording

_ASSETS = Path(__file__).parent / "assets"

Tone = Literal["plain", "good", "warn", "bad"]


class Card(NamedTuple):
    """One headline figure."""

    label: str
    value: str
    detail: str
    tone: Tone = "plain"


def render(template: str, scripts: Sequence[str], data: Mapping[str, Any], **context: Any) -> str:
    """The scripts see `data` as DATA. The page's policy lets nothing else run, and nothing load."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    script = "\n".join(_asset(f"{name}.js") for name in ("common", "chart", *scripts))
    return environment.get_template(template).render(
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        version=__version__,
        say=wording,
        **context,
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
