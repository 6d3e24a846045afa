"""A ROS parameter file that holds for every node of a process."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import yaml

from .files import PathLike, write_atomically


class _Dumper(yaml.SafeDumper):
    """Quotes every string: ROS would read a bare id such as 1e5 or y as a number or a flag."""


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)


def write_ros_parameters(values: Mapping[str, Any], path: PathLike) -> None:
    document = {"/**": {"ros__parameters": dict(values)}}
    write_atomically(path, yaml.dump(document, Dumper=_Dumper, allow_unicode=True, width=1_000_000))
