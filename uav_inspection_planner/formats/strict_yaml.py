"""YAML that is safe to load: bounded in size, depth and aliases, with no key given twice."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import yaml

from ..model.errors import InputError
from .decoding import MB

MAX_YAML_BYTES = 10 * MB
MAX_YAML_VALUES = 1_000_000
MAX_YAML_DEPTH = 50

_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Include:
    """An `!include`, left for the reader to follow if it needs what is there."""

    path: str


class _Loader(_Base):
    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            return super().construct_object(node, deep)
        except (ValueError, KeyError, AttributeError, IndexError) as error:
            raise yaml.MarkedYAMLError(problem=str(error), problem_mark=node.start_mark) from None


class _IncludingLoader(_Loader):
    pass


# PyYAML follows YAML 1.1, in which 1e3 is text.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?\d+\.?\d*[eE][-+]?\d+$"), list("-+0123456789")
)
_IncludingLoader.add_constructor(
    "!include", lambda loader, node: Include(loader.construct_scalar(node))
)


def parse_yaml(text: str, *, includes: bool = False) -> Any:
    if len(text) > MAX_YAML_BYTES:
        raise InputError(f"the YAML is larger than the limit of {MAX_YAML_BYTES / MB:g} MB")
    text = text.replace("\xa0", " ")
    try:
        _check_structure(text)
        return yaml.load(text, _IncludingLoader if includes else _Loader)
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{place}not valid YAML: {error.problem}") from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None


@dataclass
class _Collection:
    anchor: str | None
    values_before: int
    keys: set[str] | None
    children: int = 0

    def add(self, event: Any) -> None:
        is_key = self.children % 2 == 0 and isinstance(event, yaml.ScalarEvent)
        self.children += 1
        if self.keys is not None and is_key and event.value != "<<":
            if event.value in self.keys:
                raise _fault(event, f"duplicate key {event.value!r}")
            self.keys.add(event.value)


def _check_structure(text: str) -> None:
    """Walk the parser's events, so that nothing is built before it is known to be bounded."""
    values = 0
    sizes: dict[str | None, int] = {}
    nest: list[_Collection] = []
    for event in yaml.parse(text, _Base):
        if nest and isinstance(event, yaml.NodeEvent):
            nest[-1].add(event)
        if isinstance(event, yaml.CollectionStartEvent):
            keys: set[str] | None = set() if isinstance(event, yaml.MappingStartEvent) else None
            nest.append(_Collection(event.anchor, values, keys))
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = nest.pop()
            sizes[closed.anchor] = values - closed.values_before
        elif isinstance(event, yaml.AliasEvent):
            if any(outer.anchor == event.anchor for outer in nest):
                raise _fault(event, f"the alias *{event.anchor} contains itself")
            values += sizes.get(event.anchor, 0)
        values += 1
        if len(nest) > MAX_YAML_DEPTH:
            raise _fault(event, f"nested deeper than the limit of {MAX_YAML_DEPTH} levels")
        if values > MAX_YAML_VALUES:
            raise _fault(event, f"aliases and all, past the limit of {MAX_YAML_VALUES:,} values")


def _fault(event: Any, cause: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {cause}")
