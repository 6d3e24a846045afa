"""What the conformance tests of docks and turbines share."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ..common.runtime import Spinner

T = TypeVar("T")


class TrialFailed(Exception):
    """Its text says what the equipment did wrong."""


@contextmanager
def running_trial(namespace: str, make: Callable[[Node], T]) -> Iterator[T]:
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    node = Node("trial", namespace=namespace)
    trial, spinner = make(node), Spinner(node)
    try:
        yield trial
    finally:
        spinner.stop()
        node.destroy_node()
        rclpy.try_shutdown()


def passes(steps: list[tuple[str, Callable[[], None]]], say: Callable[[str], None]) -> bool:
    """Run steps in order, up to the first that fails."""
    for name, step in steps:
        try:
            step()
        except TrialFailed as failure:
            say(f"FAIL  {name}: {failure}")
            return False
        say(f"ok    {name}")
    return True


def wait_for(condition: Callable[[], object], seconds: float, failure: str) -> None:
    until = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > until:
            raise TrialFailed(f"{failure} within {seconds:g} s")
        time.sleep(0.02)


def watch(objection: Callable[[], str], seconds: float) -> None:
    """Fail as soon as there is an objection."""
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        if why := objection():
            raise TrialFailed(why)
        time.sleep(0.02)
