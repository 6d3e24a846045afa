"""Profiles, and users' config files over them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ..model.config import Config
from ..model.errors import InputError
from .files import PathLike
from .text import read_yaml

PROFILES = ("falcon8", "paper")
_FOLDER = Path(__file__).parents[1] / "config"


@cache
def _profile(name: str) -> Config:
    if name not in PROFILES:
        raise InputError(f"unknown profile {name!r}; choose {' or '.join(PROFILES)}")
    values = read_yaml(_FOLDER / f"{name}.yaml")
    return Config.from_dict(values) if name == "falcon8" else _profile("falcon8").override(values)


def load_config(profile: str = "falcon8", file: PathLike | None = None) -> Config:
    """A profile, with the keys that `file` names replaced.

    Args:
        profile: "falcon8", which can be flown, or "paper", the published model.
        file: YAML with any of the keys in docs/config.md.
    """
    return with_file(_profile(profile), file)


def with_file(config: Config, file: PathLike | None) -> Config:
    if file is None:
        return config
    changes = read_yaml(file)
    if changes is not None and not isinstance(changes, Mapping):
        raise InputError(f"{file}: expected sections of keys, such as 'wind: {{max_mean_m_s: 6}}'")
    return config.override(changes or {}, str(file))
