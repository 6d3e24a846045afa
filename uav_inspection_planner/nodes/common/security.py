"""Whether DDS Security is truly enforced, and which enclave each program runs in.

This module does not import ROS.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from ...model.errors import InputError

OPERATOR, PILOT = "/operator", "/pilot"
_ENCLAVES = {"pilots": PILOT, "fleet": OPERATOR, "console": OPERATOR}

_SETTINGS = {"ROS_SECURITY_ENABLE": "true", "ROS_SECURITY_STRATEGY": "Enforce"}
_SECURE_MIDDLEWARE = ("rmw_fastrtps", "rmw_cyclonedds", "rmw_connextdds")
"""Under `Enforce`, these make no node unless their security plugins and its keys are loaded."""
_GOVERNANCE = {
    "allow_unauthenticated_participants": ("false", "0"),
    "enable_join_access_control": ("true", "1"),
    "enable_read_access_control": ("true", "1"),
    "enable_write_access_control": ("true", "1"),
}
_UNSIGNED = re.compile(r"<rtps_protection_kind>\s*NONE", re.IGNORECASE)


def enclave_arguments(executable: str, environment: Mapping[str, str]) -> list[str]:
    """The ROS arguments that put a program in its enclave of config/sros2_policy.xml."""
    if environment.get("ROS_SECURITY_ENABLE") != "true":
        return []
    return ["--enclave", _ENCLAVES.get(executable, f"/{executable}")]


def check_security(environment: Mapping[str, str], middleware: str) -> None:
    """Raise InputError unless a node that starts under these settings is secured."""
    if problems := _problems(environment, middleware):
        raise InputError(
            f"require_security is set, but DDS Security is not enforced: {'; '.join(problems)}"
        )


def _problems(environment: Mapping[str, str], middleware: str) -> list[str]:
    problems = [
        f"{name} is {environment.get(name, '')!r}, and must be exactly {wanted!r}"
        for name, wanted in _SETTINGS.items()
        if environment.get(name) != wanted
    ]
    if not middleware.startswith(_SECURE_MIDDLEWARE):
        problems.append(f"{middleware} is not known to enforce it")
    keystore = environment.get("ROS_SECURITY_KEYSTORE", "")
    files = sorted(Path(keystore, "enclaves").rglob("governance.p7s")) if keystore else []
    if not files:
        problems.append(f"ROS_SECURITY_KEYSTORE is {keystore!r}, which holds no governance.p7s")
    return problems + [f"{file} {fault}" for file in files if (fault := _governance_fault(file))]


def _governance_fault(file: Path) -> str:
    """The file is XML, signed in clear text. DDS checks the signature."""
    try:
        text = file.read_text(errors="replace")
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    for tag, safe in _GOVERNANCE.items():
        values = re.findall(rf"<{tag}>\s*(\w+)", text)
        if not values or any(value.lower() not in safe for value in values):
            return f"must set {tag} to {safe[0]}"
    return "must not set rtps_protection_kind to NONE" if _UNSIGNED.search(text) else ""
