"""Text, JSON and YAML from users' files."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import yaml

from ..model.errors import InputError
from .files import PathLike, blame


def read_text(path: PathLike) -> str:
    with blame(path):
        try:
            return Path(path).read_bytes().decode("utf-8-sig")
        except UnicodeDecodeError as error:
            raise InputError(f"not UTF-8 text: {error}") from None


def read_json(path: PathLike) -> Any:
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: not valid JSON: {error.msg}") from None


def read_yaml(path: PathLike) -> Any:
    try:
        return yaml.safe_load(read_text(path))
    except yaml.YAMLError as error:
        raise InputError(f"{path}: not valid YAML: {error}") from None
