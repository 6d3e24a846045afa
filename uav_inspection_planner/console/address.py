"""Where the console listens, and the names under which it may be asked for."""

from __future__ import annotations

import ipaddress
import os
import socket
import ssl
from dataclasses import dataclass
from pathlib import Path

from ..formats.files import errors_at
from ..model.errors import InputError

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class ListenAddress:
    """`names` are the host names that browsers use, besides `host` and those of loopback."""

    port: int
    host: str = LOOPBACK
    names: tuple[str, ...] = ()
    certificate: Path | None = None
    key: Path | None = None
    """None if the certificate's file holds the key too."""

    def __post_init__(self) -> None:
        try:
            address = self._ip
        except ValueError:
            raise InputError(f"--host {self.host}: expected an IP address to listen on") from None
        if self.certificate is None and (self.key or not address.is_loopback):
            what = "--tls-key" if self.key else f"--host {self.host} is not loopback, so it"
            raise InputError(f"{what} needs TLS: give --tls-cert and --tls-key")
        if address.is_unspecified and not self.names:
            raise InputError(f"--host {self.host} needs --name: what browsers call this computer")

    @property
    def _ip(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
        return ipaddress.ip_address(LOOPBACK if self.host == "localhost" else self.host)

    @property
    def known_names(self) -> frozenset[str]:
        own = () if self._ip.is_unspecified else (str(self._ip),)
        return frozenset(map(str.lower, ("localhost", LOOPBACK, "::1", *own, *self.names)))

    @property
    def url(self) -> str:
        name = self.names[0] if self.names else self.host
        name = f"[{name}]" if ":" in name else name
        return f"{'https' if self.certificate else 'http'}://{name}:{self.port}/"

    def listen(self) -> socket.socket:
        family = socket.AF_INET6 if self._ip.version == 6 else socket.AF_INET
        try:
            return socket.create_server((str(self._ip), self.port), family=family)
        except OSError as error:
            cause = os.strerror(error.errno or 0)
            raise InputError(f"the console cannot use {self.host}:{self.port}: {cause}") from None

    def tls(self) -> ssl.SSLContext | None:
        if self.certificate is None:
            return None
        for path in filter(None, (self.certificate, self.key)):
            with errors_at(path):
                path.open().close()
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            context.load_cert_chain(self.certificate, self.key, password="")
        except ssl.SSLError:
            raise InputError(
                f"{self.certificate}: expected a PEM certificate, and its key with no passphrase"
            ) from None
        return context


def invitation(address: ListenAddress, token_file: Path) -> str:
    """How to open the console. Output may go to a log, so this names only the token's file."""
    return f"Console: open {address.url} and sign in with the token in {token_file}"
