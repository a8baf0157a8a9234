"""A running DNS server of any make."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self, TypeVar

import dns.exception
import dns.message
import dns.query

Result = TypeVar("Result")


def until(condition: Callable[[], Result], seconds: float = 20) -> Result:
    began = time.monotonic()
    while not (result := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, "timed out"
        time.sleep(min(0.002 + waited / 10, 0.1))
    return result


class Server:
    """Its output goes to the file `log` in its folder. `options` are for Popen."""

    def __init__(self, command: Sequence[str | Path], folder: Path, address: str, port: int = 53,
                 **options: Any) -> None:
        self.folder, self.address, self.port = folder, address, port
        with open(folder / "log", "ab") as log:
            options.setdefault("stderr", log)
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, start_new_session=True,
                                            **options)

    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def wait_for(self, words: str) -> bool:
        return until(lambda: words in self.log())

    def ask(self, name: str, rdtype: str = "A", *, tcp: bool = False, source: str | None = None, timeout: float = 12,
            address: str | None = None, **options: Any) -> dns.message.Message:
        options.setdefault("use_edns", 0)
        query = dns.message.make_query(name, rdtype, **options)
        if tcp:
            return dns.query.tcp(query, address or self.address, timeout, self.port, source)
        return dns.query.udp(query, address or self.address, timeout, self.port, source)

    def wait_until_answering(self, name: str = "localhost.", rdtype: str = "SOA", with_data: bool = False) -> Self:
        deadline = time.monotonic() + 40
        while time.monotonic() < deadline and self.process.poll() is None:
            # A bad response is the late reply to an earlier try from the same port.
            with contextlib.suppress(dns.exception.Timeout, dns.query.BadResponse, OSError):
                if self.ask(name, rdtype, timeout=0.01, flags=0).answer or not with_data:
                    return self
                time.sleep(0.005)
        raise RuntimeError(f"it did not start: {self.log()[-2000:]}")

    def hangup(self) -> None:
        self.process.send_signal(signal.SIGHUP)

    def stop(self) -> None:
        if self.process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
