"""Turns the graph into a launch description. Only the launch files import this module."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction, Shutdown, TimerAction
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription

from ..formats.ros_parameters import write_ros_parameters
from ..formats.site_file import read_site
from ..model.errors import InputError
from ..nodes.common.security import enclave_arguments
from .graph import Campaign, Process

PACKAGE = "uav_inspection_planner"
_RESTART_S = 2.0

Arguments = Mapping[str, tuple[str | None, str]]
"""By name, a default (None if the argument is required) and a description."""

_USUAL: Arguments = {
    "site": (None, "The SITE.json file"),
    "run_dir": ("out/fleet", "The folder for journals and logs"),
    "params_file": ("", "A ROS parameter file for every node"),
    "forecast": ("", "A forecast's file or URL, for the pilots"),
    "require_security": ("false", "Refuse to run unless DDS Security is enforced"),
    "namespace": ("", "The fleet's namespace"),
    "use_sim_time": ("false", "Follow /clock"),
    "log_level": ("info", "debug, info, warn or error"),
}


class Given(dict[str, str]):
    """The launch arguments' values."""

    def flag(self, name: str) -> bool:
        if self[name].lower() not in ("true", "false"):
            raise InputError(f"{name}:={self[name]}: expected true or false")
        return self[name].lower() == "true"

    def number(self, name: str) -> float | None:
        try:
            return float(self[name]) if self[name] else None
        except ValueError:
            raise InputError(f"{name}:={self[name]}: expected a number") from None

    def items_of(self, name: str) -> tuple[str, ...]:
        return tuple(item.strip() for item in self[name].split(",") if item.strip())


def describe(
    graph: Callable[[Campaign, Given], Sequence[Process]], own: Arguments
) -> LaunchDescription:
    arguments = {**_USUAL, **own}

    def nodes(context: LaunchContext) -> list[Node]:
        given = Given({name: context.launch_configurations[name] for name in arguments})
        site_file = Path(given["site"])
        campaign = Campaign(read_site(site_file), site_file, Path(given["run_dir"]))
        campaign.site.require_flyable()
        if given["params_file"] and not Path(given["params_file"]).is_file():
            raise InputError(f"params_file:={given['params_file']}: no such file")
        return [_node(process, given, context) for process in graph(campaign, given)]

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=about)
        for name, (default, about) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=nodes)])


def _node(process: Process, given: Given, context: LaunchContext) -> Node:
    """Its namespace is relative, so that one pushed by an including launch file goes before it."""
    values = dict(process.parameters)
    if process.executable not in ("simulator", "fleet"):  # These keep to the wall clock.
        values["use_sim_time"] = given.flag("use_sim_time")
    if given.flag("require_security"):
        values["require_security"] = True
    ours = Path(given["run_dir"], "logs", f"{process.label}.yaml").resolve()
    write_ros_parameters(values, ours)
    files = [given["params_file"]] if given["params_file"] else []
    namespace = "/".join(filter(None, [given["namespace"].rstrip("/"), process.namespace]))
    scope, environment = dict(context.launch_configurations), dict(os.environ)

    def node() -> Node:
        enclave = enclave_arguments(process.executable, environment)
        return Node(
            package=PACKAGE,
            executable=process.executable,
            name=process.name or None,
            namespace=namespace or None,
            parameters=[*files, ours],
            ros_arguments=["--log-level", given["log_level"], *enclave],
            env=environment,
            output="screen",
            on_exit=on_exit,
        )

    def on_exit(event: Any, later: LaunchContext) -> list[Any]:
        """Start it again, unless its input is bad: that would only fail again."""
        if not process.restart:
            return [Shutdown()]
        if later.is_shutdown or event.returncode == InputError.exit_status:
            return []
        # By now the including file's group has ended, and its namespace and remappings with it.
        restore = OpaqueFunction(function=lambda now: now.launch_configurations.update(scope))
        return [TimerAction(period=_RESTART_S, actions=[GroupAction([restore, node()])])]

    return node()
