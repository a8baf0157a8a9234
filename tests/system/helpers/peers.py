"""How each peer is configured and started. A function writes the config to a folder, and gives the command."""

from __future__ import annotations

import subprocess
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Setup:
    """What a server is to do, in terms that every server here can be configured from."""

    address: str = "127.0.0.1"
    port: int = 53
    zones: dict[str, Path] = field(default_factory=dict)  # origin -> file
    start: str | None = None  # resolve iteratively from this root server
    start_name: str = "ns.root."
    trust_anchor: Path | None = None  # validate from the DS record in this file
    state: Path | None = None  # for what a resolver keeps across a restart
    certificate: str | None = None  # serve TLS 1,000 ports higher, and HTTPS 2,000; its key is this with `.key`
    # These are in the server's own syntax.
    options: str = ""  # for the `server` clause of NSD or Unbound, or BIND's `options`
    zone_options: str = ""  # for each zone of NSD
    clauses: str = ""  # for NSD, Knot, BIND or Unbound
    flags: list[str] = field(default_factory=list)  # for dnsmasq
    extra: dict[str, object] = field(default_factory=dict)  # for hearth's config, in the benchmark


def _write(path: Path, text: str) -> str:
    path.write_text(text)
    return str(path)


def _hints(s: Setup, d: Path) -> str:
    return _write(d / "hints", f". 3600000 NS {s.start_name}\n{s.start_name} 3600000 A {s.start}\n")


def _ds_fields(s: Setup) -> list[str]:
    return s.trust_anchor.read_text().split()[-4:] if s.trust_anchor else []


def _nsd(s: Setup, d: Path) -> list[str]:
    zones = "".join(f'zone:\n name: "{origin}"\n zonefile: "{path}"\n{s.zone_options}\n'
                    for origin, path in s.zones.items())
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
 {s.options}
remote-control:
 control-enable: no
{s.clauses}
{zones}""")]


def _knot(s: Setup, d: Path) -> list[str]:
    zones = "".join(f'  - domain: "{origin}"\n    file: "{path}"\n    zonefile-sync: -1\n    journal-content: none\n'
                    for origin, path in s.zones.items())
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
    storage: {d}
{s.clauses}
{"zone:" if zones else ""}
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
    if s.trust_anchor:
        hints += 'trust-anchors {{ . static-ds {} {} {} "{}"; }};'.format(*_ds_fields(s))
    return ["named", "-g", "-n", "1", "-c", _write(d / "named.conf", f"""options {{
 directory "{d}"; pid-file none; session-keyfile none; notify no; check-names primary ignore; check-integrity no;
 listen-on port {s.port} {{ {s.address}; }}; listen-on-v6 {{ none; }}; allow-query {{ any; }};
 recursion {"yes" if s.start else "no"}; dnssec-validation {"yes" if s.trust_anchor else "no"};
 minimal-responses yes; {s.options} }};
controls {{ }};
{s.clauses}
{hints}
{zones}""")]


def _unbound(s: Setup, d: Path) -> list[str]:
    options = s.options + (f'\ntrust-anchor-file: "{s.trust_anchor}"' if s.trust_anchor else "")
    if s.certificate:
        options += "".join(f"\ninterface: {s.address}@{s.port + more}\n{kind}-port: {s.port + more}"
                           for kind, more in (("tls", 1000), ("https", 2000)))
        options += f'\ntls-service-pem: "{s.certificate}"\ntls-service-key: "{s.certificate}.key"'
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
 module-config: "{"validator " if "trust-anchor" in options else ""}iterator"
 root-hints: "{_hints(s, d)}"
 {options}
remote-control:
 control-enable: no
{s.clauses}
""")]


def _kresd(s: Setup, d: Path) -> list[str]:
    lines = [f"net.listen('{s.address}', {s.port})", "net.ipv6 = false", "option('ALLOW_LOCAL', true)",
             "trust_anchors.remove('.')", "modules.load('hints')", f"hints.root({{['{s.start_name}'] = '{s.start}'}})",
             f"cache.open(32 * MB, 'lmdb://{s.state or d}')"]
    if s.trust_anchor:
        lines.append(f"trust_anchors.add_file('{s.trust_anchor}', true)")
    return ["kresd", "-n", "-c", _write(d / "kresd.conf", "\n".join(lines)), str(d)]


def _pdns(s: Setup, d: Path) -> list[str]:
    anchor = f"clearTA()\naddTA('.', '{' '.join(_ds_fields(s))}')\n" if s.trust_anchor else ""
    # Its security poll would ask for a name of its makers'.
    return ["pdns_recursor", "--daemon=no", "--disable-syslog", "--threads=1", "--security-poll-suffix=",
            f"--config-dir={d}", f"--socket-dir={d}", f"--local-address={s.address}:{s.port}", "--dont-query=",
            f"--hint-file={_hints(s, d)}", f"--dnssec={'validate' if anchor else 'off'}",
            f"--lua-config-file={_write(d / 'anchor.lua', anchor)}"]


def _dnsdist(s: Setup, d: Path) -> list[str]:
    """It forwards to `start`, and needs a `certificate`. Its security poll would ask for a name of its makers'."""
    files = f"'{s.certificate}', '{s.certificate}.key'"
    return ["dnsdist", "--supervised", "--disable-syslog", "-C", _write(d / "dnsdist.conf", f"""
setSecurityPollSuffix('')
setLocal('{s.address}:{s.port}')
setMaxTCPClientThreads(1)
addTLSLocal('{s.address}:{s.port + 1000}', {files})
addDOHLocal('{s.address}:{s.port + 2000}', {files})
newServer('{s.start}'):setUp()
getPool(''):setCache(newPacketCache(20000))
""")]


def _dnsmasq(s: Setup, d: Path) -> list[str]:
    """dnsmasq cannot iterate: `start` is the server that it forwards to."""
    return ["dnsmasq", "-k", "-C", "/dev/null", "--no-resolv", "--no-hosts", "--bind-interfaces", "--user=root",
            "--pid-file=", "--log-facility=-", f"--listen-address={s.address}", f"--port={s.port}",
            "--cache-size=10000", *([f"--server={s.start}"] if s.start else []), *s.flags]


COMMANDS = {"nsd": _nsd, "knot": _knot, "gdnsd": _gdnsd, "bind": _bind, "unbound": _unbound, "dnsmasq": _dnsmasq,
            "kresd": _kresd, "pdns": _pdns, "dnsdist": _dnsdist}
