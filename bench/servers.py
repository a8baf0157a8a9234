"""Starts hearth and its peers on loopback, inside a network namespace of our own."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import dns.exception
import dns.flags
import dns.message
import dns.query
import yaml


def isolate() -> None:
    """Re-run this script where only loopback exists, so no packet can leave the machine."""
    if os.environ.get("LAB_ISOLATED") != "1":
        os.environ["LAB_ISOLATED"] = "1"
        user = [] if os.geteuid() == 0 else ["--map-root-user"]
        os.execvp("unshare", ["unshare", "--net", *user, sys.executable, "-B", *sys.argv])
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


@dataclass
class Setup:
    """What a server is to do, in terms that every server here can be configured from."""

    address: str = "127.0.0.1"
    port: int = 53
    zones: dict[str, Path] = field(default_factory=dict)  # origin -> file
    start: str | None = None  # resolve iteratively from this root server
    extra: dict[str, object] = field(default_factory=dict)  # merged into hearth's config
    flags: list[str] = field(default_factory=list)  # for dnsmasq
    cpus: str = "0"


class Server:
    """A running server. Use it in a `with` block."""

    def __init__(self, kind: str, setup: Setup, ready: tuple[str, str] | None = None) -> None:
        self.kind, self.setup = kind, setup
        self._scratch = tempfile.TemporaryDirectory(prefix=f"lab-{kind}-")
        self.folder = Path(self._scratch.name)
        self.folder.chmod(0o755)
        command = ["taskset", "-c", setup.cpus, *COMMANDS[kind](setup, self.folder)]
        began = time.monotonic()
        with open(self.folder / "log", "wb") as log:
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                            start_new_session=True)
        try:
            self._wait_until_answering(ready or ((list(setup.zones)[-1], "SOA") if setup.zones else None))
        except BaseException:
            self.stop()
            raise
        self.startup_seconds = time.monotonic() - began

    def _wait_until_answering(self, ready: tuple[str, str] | None) -> None:
        deadline = time.monotonic() + 40
        while time.monotonic() < deadline and self.process.poll() is None:
            try:
                reply = self.ask(*(ready or ("localhost.", "A")), timeout=0.01, flags=0)
                if not ready or reply.answer:
                    return
                time.sleep(0.005)
            except (dns.exception.Timeout, dns.query.BadResponse, OSError):
                pass  # a bad response is the late reply to an earlier try from the same port
        raise RuntimeError(f"did not start: {' '.join(self.log().split())[-300:]}")

    def ask(self, name: str, rdtype: str, timeout: float = 5, flags: int = dns.flags.RD) -> dns.message.Message:
        query = dns.message.make_query(name, rdtype, use_edns=0, flags=flags)
        return dns.query.udp(query, self.setup.address, port=self.setup.port, timeout=timeout)

    def log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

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

    def hangup(self) -> None:
        self.process.send_signal(signal.SIGHUP)

    def stop(self) -> None:
        try:
            os.killpg(self.process.pid, signal.SIGKILL)
        except ProcessLookupError:
            pass
        self.process.wait()
        # Its children hold the port until they have given their memory back.
        while self.pids("--runstates", "R,S,D"):
            time.sleep(0.01)
        self._scratch.cleanup()

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def _write(path: Path, text: str) -> str:
    path.write_text(text)
    return str(path)


def _hints(s: Setup, d: Path) -> str:
    return _write(d / "hints", f". 3600000 NS a.root-servers.net.\na.root-servers.net. 3600000 A {s.start}\n")


def hearth_config(s: Setup, d: Path) -> str:
    resolver: object = dict(start=[s.start]) if s.start else dict[str, object](enabled=False)
    config: dict[str, object] = {"listen": [f"{s.address}:{s.port}"], "state": str(d), "resolver": resolver}
    config["zones"] = [{"name": origin, "file": str(path)} for origin, path in s.zones.items()]
    config["workers"] = 1
    return _write(d / "hearth.yaml", yaml.safe_dump(config | s.extra))


def _hearth(s: Setup, d: Path) -> list[str]:
    return [f"{os.environ['BUILD']}/hearth", "serve", "-c", hearth_config(s, d)]


def _nsd(s: Setup, d: Path) -> list[str]:
    zones = "".join(f'zone:\n name: "{origin}"\n zonefile: "{path}"\n' for origin, path in s.zones.items())
    return ["nsd", "-d", "-c", _write(d / "nsd.conf", f"""server:
 ip-address: {s.address}@{s.port}
 server-count: 1
 username: ""
 database: ""
 pidfile: ""
 zonelistfile: "{d}/list"
 xfrdfile: "{d}/xfrd"
 xfrdir: "{d}"
 minimal-responses: yes
 rrl-ratelimit: 0
 rrl-whitelist-ratelimit: 0
 receive-buffer-size: 1048576
remote-control:
 control-enable: no
{zones}""")]


def _knot(s: Setup, d: Path) -> list[str]:
    zones = "".join(f'  - domain: "{origin}"\n    file: "{path}"\n' for origin, path in s.zones.items())
    return ["knotd", "-c", _write(d / "knot.conf", f"""server:
  listen: {s.address}@{s.port}
  rundir: {d}
  udp-workers: 1
  tcp-workers: 1
  background-workers: 1
database:
  storage: {d}
template:
  - id: default
    zonefile-sync: -1
    journal-content: none
zone:
{zones}""")]


def _gdnsd(s: Setup, d: Path) -> list[str]:
    (d / "zones").mkdir()
    for origin, path in s.zones.items():
        (d / "zones" / origin.rstrip(".")).symlink_to(path)
    _write(d / "config", f"options => {{ listen => {s.address}, dns_port => {s.port}, udp_threads => 1, "
                         f"tcp_threads => 1, udp_rcvbuf => 1048576, run_dir => {d}/run, state_dir => {d}/state }}\n")
    return ["gdnsd", "-c", str(d), "start"]


def _bind(s: Setup, d: Path) -> list[str]:
    # named listens only on addresses that an interface has.
    subprocess.run(["ip", "address", "replace", f"{s.address}/8", "dev", "lo"], check=True)
    zones = "".join(f'zone "{origin}" {{ type primary; file "{path}"; }};\n' for origin, path in s.zones.items())
    hints = f'zone "." {{ type hint; file "{_hints(s, d)}"; }};' if s.start else ""
    return ["named", "-g", "-n", "1", "-c", _write(d / "named.conf", f"""options {{
 directory "{d}"; pid-file none; session-keyfile none; notify no; check-names primary ignore; check-integrity no;
 listen-on port {s.port} {{ {s.address}; }}; listen-on-v6 {{ none; }}; allow-query {{ any; }};
 recursion {"yes" if s.start else "no"}; dnssec-validation no; minimal-responses yes; }};
controls {{ }};
{hints}
{zones}""")]


def _unbound(s: Setup, d: Path) -> list[str]:
    zones = "".join(f'auth-zone:\n name: "{origin}"\n zonefile: "{path}"\n' for origin, path in s.zones.items())
    hints = f'root-hints: "{_hints(s, d)}"' if s.start else "access-control: 127.0.0.0/8 refuse_non_local"
    return ["unbound", "-d", "-c", _write(d / "unbound.conf", f"""server:
 interface: {s.address}@{s.port}
 username: ""
 chroot: ""
 directory: "{d}"
 pidfile: ""
 use-syslog: no
 do-ip6: no
 do-not-query-localhost: no
 so-rcvbuf: 1m
 msg-cache-size: 32m
 rrset-cache-size: 64m
 module-config: "iterator"
 {hints}
remote-control:
 control-enable: no
{zones}""")]


def _dnsmasq(s: Setup, d: Path) -> list[str]:
    """dnsmasq cannot iterate: `start` is the server that it forwards to."""
    return ["dnsmasq", "-k", "-C", "/dev/null", "--no-resolv", "--no-hosts", "--bind-interfaces", "--user=root",
            "--pid-file=", "--log-facility=-", f"--listen-address={s.address}", f"--port={s.port}",
            "--cache-size=10000", *([f"--server={s.start}"] if s.start else []), *s.flags]


def _floor(s: Setup, d: Path) -> list[str]:
    return [program("floor"), str(s.port)]


def program(name: str) -> str:
    return f"{os.environ['BUILD']}/bench/{name}"


COMMANDS = {"hearth": _hearth, "nsd": _nsd, "knot": _knot, "gdnsd": _gdnsd, "bind": _bind,
            "unbound": _unbound, "dnsmasq": _dnsmasq, "floor": _floor}
