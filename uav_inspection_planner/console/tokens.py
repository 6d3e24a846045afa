"""The console's tokens and their files. No message here ever holds a token."""

from __future__ import annotations

import hmac
import os
import re
import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from ..formats.decoding import decode, read_bytes
from ..formats.files import errors_at
from ..model.errors import InputError

_TOKEN = re.compile(r"[!-~]{1,512}")
_SHORT = 16


class Role(str, Enum):
    OPERATOR = "operator"
    WATCHER = "watcher"


@dataclass(frozen=True)
class Tokens:
    operator: str = field(repr=False)
    watcher: str | None = field(repr=False)

    def role_of(self, offered: str) -> Role | None:
        for role, token in ((Role.OPERATOR, self.operator), (Role.WATCHER, self.watcher)):
            if token and offered.isascii() and hmac.compare_digest(offered, token):
                return role
        return None


def state_home() -> Path:
    """Not a run's folder, since that gets copied and shared."""
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "uav-inspect")


def default_token_file() -> Path:
    return state_home() / "console.token"


def watcher_file_beside(token_file: Path) -> Path:
    return token_file.with_name(f"{token_file.name}.watcher")


def load_tokens(token_file: Path, watcher_file: Path | None, warn: Callable[[str], None]) -> Tokens:
    """The operator's token may lie in a read-only folder. Then there is no watcher by default."""
    operator, watcher = _token_in(token_file, warn), None
    try:
        watcher = _token_in(watcher_file or watcher_file_beside(token_file), warn)
    except InputError as error:
        if watcher_file is not None:
            raise
        warn(f"{error}; so there is no watcher's token")
    if watcher == operator:
        raise InputError(f"{token_file}: the watcher has this token too, and so could command")
    return Tokens(operator, watcher)


def _token_in(path: Path, warn: Callable[[str], None]) -> str:
    with errors_at(path):
        if not path.exists():
            _make(path)
        token = decode(read_bytes(path)).text.strip()
        if not _TOKEN.fullmatch(token):
            raise InputError(
                "a token file holds one word of ASCII characters and nothing else; "
                "delete the file to have a new token made"
            )
        if len(token) < _SHORT:
            warn(f"{path}: a token of under {_SHORT} characters can be guessed")
        if path.stat().st_mode & 0o004:
            warn(f"{path}: every user of this computer can read it; run chmod 600 on it")
    return token


def _make(path: Path) -> None:
    """Whole, private from the first byte, and never over one that another console just made."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
        print(secrets.token_urlsafe(32), file=draft, flush=True)
        os.link(draft.name, path)
