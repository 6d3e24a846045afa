"""The console as a process beside a fleet, for `sim` and `fly`. This module does not import ROS."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..console.address import ListenAddress, invitation
from ..console.tokens import default_token_file, load_tokens
from ..link.download import is_url
from ..model.errors import PlannerError
from .graph import Campaign, Process
from .processes import Processes

_FIRST_WAIT_S, _LONGEST_WAIT_S = 1.0, 60.0


def console_process(
    campaign: Campaign,
    port: int,
    token_file: Path | None,
    *,
    docks: Sequence[str] = (),
    forecast: str | None = None,
    say: Callable[[str], None] = print,
) -> Process:
    """Check the port, make the token if it is missing, and `say` how to open the console.

    The parameters name the token's file, never the token. Run the result in a `ConsoleKeeper`.
    """
    address, token_file = ListenAddress(port), token_file or default_token_file()
    address.listen().close()
    load_tokens(token_file, None, lambda message: say(f"warning: {message}"))
    parameters = {
        "site": campaign.parameters["site"],
        "port": port,
        "token_file": str(token_file.resolve()),
        "state_dir": str(campaign.run_dir.resolve() / "console"),
        "docks": list(docks),
        "forecast": forecast and (forecast if is_url(forecast) else str(Path(forecast).resolve())),
    }
    say(invitation(address, token_file))
    return Process("console", {name: value for name, value in parameters.items() if value})


class ConsoleKeeper:
    """Keeps a console running apart from the fleet's processes. Its failures are only warnings.

    With no process it does nothing. Call `supervise` often: the first call starts the console.
    """

    def __init__(
        self,
        process: Process | None,
        log_dir: Path,
        environment: Mapping[str, str],
        warn: Callable[[str], None],
    ) -> None:
        graph = [replace(process, restart=False)] if process else []
        self._processes, self._warn = Processes(graph, log_dir, environment), warn
        self._due_s, self._started_s, self._wait_s = 0.0, 0.0, _FIRST_WAIT_S

    def supervise(self) -> None:
        now = time.monotonic()
        try:
            if now >= self._due_s:
                self._due_s, self._started_s = math.inf, now
                self._processes.start()
            elif self._due_s == math.inf:
                self._processes.supervise()
        except (PlannerError, OSError) as error:
            lasted = now - self._started_s > _LONGEST_WAIT_S
            wait_s = _FIRST_WAIT_S if lasted else self._wait_s
            self._due_s, self._wait_s = now + wait_s, min(2 * wait_s, _LONGEST_WAIT_S)
            self._warn(f"{error}. Flying goes on, and the console starts again in {wait_s:g} s")

    def stop(self) -> None:
        self._processes.stop()
