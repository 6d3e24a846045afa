"""Text, JSON and YAML from users' files, in any usual encoding and within limits."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

from ..model.errors import InputError
from .decoding import decode, read_bytes
from .files import PathLike, errors_at

_FENCED = re.compile(r"(\s*)```\w*[ \t]*(\n.*\n)```\s*", re.DOTALL)


def read_text(path: PathLike) -> str:
    with errors_at(path):
        return decode(read_bytes(path)).text


def read_json(path: PathLike) -> Any:
    text = read_text(path)
    with errors_at(path):
        return parse_json(text)


def read_yaml(path: PathLike) -> Any:
    from .strict_yaml import parse_yaml

    text = read_text(path)
    with errors_at(path):
        return parse_yaml(unfenced(text))


def unfenced(text: str) -> str:
    """Without the code fence that text copied from a web page brings. Lines keep their numbers."""
    match = _FENCED.fullmatch(text)
    return match[1] + match[2] if match else text


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("the file is empty")
    try:
        return json.loads(unfenced(text), object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError:
        raise InputError("the JSON holds a number that is too long") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"duplicate key {key!r} in a JSON object")
    return mapping
