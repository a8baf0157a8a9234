"""A server that is pinned to CPUs, with the figures that the kernel keeps of it."""

from __future__ import annotations

import os
import subprocess
import tempfile
import time
from pathlib import Path

import yaml

from helpers import peers
from helpers.peers import Setup
from helpers.servers import Server


class MeasuredServer(Server):
    """Use it in a `with` block. It has started once it has an address for `ready`, or the SOA of its last zone."""

    def __init__(self, kind: str, setup: Setup, cpus: str = "0", ready: str | None = None) -> None:
        self.kind = kind
        self._scratch = tempfile.TemporaryDirectory(prefix=f"lab-{kind}-")
        folder = Path(self._scratch.name)
        folder.chmod(0o755)
        command = ["taskset", "-c", cpus, *COMMANDS[kind](setup, folder)]
        began = time.monotonic()
        super().__init__(command, folder, setup.address, setup.port)
        try:
            name = ready or next(reversed(setup.zones), None)
            self.wait_until_answering(name or "localhost.", "SOA" if setup.zones else "A", with_data=bool(name))
        except BaseException:
            self.stop()
            raise
        self.startup_seconds = time.monotonic() - began

    def pids(self, *filters: str) -> list[int]:
        found = subprocess.run(["pgrep", *filters, "-s", str(self.process.pid)], capture_output=True, text=True)
        return [int(pid) for pid in found.stdout.split()]

    def cpu_seconds(self) -> float:
        tasks = [task for pid in self.pids() for task in Path(f"/proc/{pid}/task").iterdir()]
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9

    def memory_mib(self) -> float:
        """Proportional set size of all its processes."""
        lines = [line for pid in self.pids() for line in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()]
        return sum(int(line.split()[1]) for line in lines if line.startswith("Pss:")) / 1024

    def peak_mib(self) -> float:
        """The most that its largest process has had resident."""
        texts = [Path(f"/proc/{pid}/status").read_text() for pid in self.pids()]
        return max(int(text.split("VmHWM:")[1].split()[0]) for text in texts) / 1024

    def wake_ups(self) -> int:
        """How often its threads have gone to sleep."""
        texts = [path.read_text() for pid in self.pids() for path in Path(f"/proc/{pid}/task").glob("*/status")]
        return sum(int(text.split("\nvoluntary_ctxt_switches:")[1].split()[0]) for text in texts)

    def bytes_written(self) -> int:
        """To files and to its log."""
        return sum(int(Path(f"/proc/{pid}/io").read_text().split("\nwrite_bytes:")[1].split()[0])
                   for pid in self.pids())

    def stop(self) -> None:
        super().stop()
        # Its children hold the port until they have given their memory back.
        while self.pids("--runstates", "R,S,D"):
            time.sleep(0.01)
        self._scratch.cleanup()

    def __enter__(self) -> MeasuredServer:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def _hearth(s: Setup, d: Path) -> list[str]:
    resolver: dict[str, object] = {"start": [s.start]} if s.start else {"enabled": False}
    if s.trust_anchor:
        resolver["trust-anchors"] = str(s.trust_anchor)
    config: dict[str, object] = {"listen": [f"{s.address}:{s.port}"], "state": str(s.state or d), "resolver": resolver}
    config["zones"] = [{"name": origin, "file": str(path)} for origin, path in s.zones.items()]
    config["workers"] = 1
    if s.certificate:
        config["listen"] = [f"{scheme}{s.address}:{s.port + 1000 * n}"
                            for n, scheme in enumerate(("", "tls://", "https://"))]
        config["tls"] = {"certificate": s.certificate, "key": f"{s.certificate}.key"}
    (d / "hearth.yaml").write_text(yaml.safe_dump(config | s.extra))
    return [f"{os.environ['BUILD']}/hearth", "serve", "-c", str(d / "hearth.yaml")]


def _floor(s: Setup, d: Path) -> list[str]:
    return [program("floor"), str(s.port)]


def program(name: str) -> str:
    return f"{os.environ['BUILD']}/bench/{name}"


COMMANDS = {"hearth": _hearth, **peers.COMMANDS, "floor": _floor}
