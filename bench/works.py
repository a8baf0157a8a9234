"""What is measured. Each work takes a Run, and gives rows of figures."""

from __future__ import annotations

import asyncio
import base64
import contextlib
import os
import re
import statistics
import subprocess
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable

import dns.message
import dns.name
import dns.query
import dns.update

import visits
from helpers.peers import Setup
from helpers.secure import Https, Tls, certificate, client_context
from measured import MeasuredServer, program
from workloads import ORIGIN, host, load, write_queries, write_samples, write_zone

Figures = dict[str, dict[str, float]]
Running = dict[str, MeasuredServer]
ROOT = "127.0.0.53"
START = "ms from start to first answer"
HEATS = 5  # to a round of a race
SECRET = "b25seSBmb3IgdGhlIGJlbmNobWFyaw=="
KNOT_SIGNING = """key:\n  - id: k\n    algorithm: hmac-sha256\n    secret: {secret}
acl:\n  - id: k\n    key: k\n    action: update
policy:\n  - id: p\n    single-type-signing: on\n    signing-threads: 1
zone:\n  - domain: {origin}\n    file: {file}\n    zonefile-sync: -1
    dnssec-signing: on\n    dnssec-policy: p\n    acl: k"""


def paired_medians(rounds: list[dict[str, float]]) -> dict[str, float]:
    """A shared machine changes speed for seconds at a time, so each figure is taken relative to its own round."""
    paces = [statistics.geometric_mean(one.values()) for one in rounds if one]
    return {kind: statistics.median(one[kind] / pace for one, pace in zip(rounds, paces)) * statistics.median(paces)
            for kind in rounds[0]}


@dataclass
class Run:
    folder: Path
    wanted: list[str]
    rounds: int
    stack: contextlib.ExitStack
    seed: int  # of the model of the internet
    cpus: str = "0"  # of the servers

    def start(self, kinds: str, setup: Callable[[str], Setup]) -> Running:
        running: Running = {}
        for kind in (kind for kind in kinds.split() if kind in self.wanted):
            settings = setup(kind)
            settings.port = 5300 + len(running)
            running[kind] = self.stack.enter_context(MeasuredServer(kind, settings, self.cpus))
        return running

    def serve(self, kinds: str, zones: dict[str, dict[str, Path]], native: str = "yaml") -> Running:
        return self.start(kinds, lambda kind: Setup(zones={} if kind == "floor" else {
            origin: files[native if kind == "hearth" else "master"] for origin, files in zones.items()}))

    def race(self, running: Running, queries: Path, mode: str = "udp", clients: int = 128,
             figure: str = "ns") -> dict[str, float]:
        """The servers take short turns."""
        echo = write_queries(self.folder / "echo", 200, 999, echo=True)
        return paired_medians([{kind: load(server, echo if kind == "floor" else queries, mode, clients, 0.2)[figure]
                                for kind, server in running.items()} for _ in range(self.rounds * HEATS)])

    def root(self, records: str) -> None:
        path = self.folder / "root.zone"
        path.write_text(f". 3600 SOA ns.root. x. 1 3600 600 604800 3600\n. 3600 NS ns.root.\n"
                        f"ns.root. 3600 A {ROOT}\n{records}")
        self.stack.enter_context(MeasuredServer("nsd", Setup(address=ROOT, zones={".": path}), cpus="1"))


def each(running: Running, figure: Callable[[MeasuredServer], float]) -> dict[str, float]:
    return {kind: figure(server) for kind, server in running.items() if kind != "floor"}


def timed(run: Run, name: str, *arguments: str | Path) -> float:
    """The median of what one of the programs here prints, on the server's CPU."""
    command = ["taskset", "-c", "0", program(name), *arguments]
    return statistics.median(float(subprocess.check_output(command)) for _ in range(run.rounds))


def wait(run: Run) -> Figures:
    """What a person waits for a name that is not cached."""
    kinds = [kind for kind in ("hearth", "pdns", "bind", "kresd", "unbound") if kind in run.wanted]
    rows = asyncio.run(visits.compare(kinds, run.seed, run.folder))
    labels = dict.fromkeys(label for row in reversed(rows.values()) for label in row)
    return {label: {kind: row[label] for kind, row in rows.items() if label in row} for label in labels}


def zone(run: Run) -> Figures:
    """A homelab zone of 200 hosts."""
    files, queries = write_zone(run.folder, 200), write_queries(run.folder / "q", 200, 20_000)
    running = run.serve("floor hearth gdnsd nsd knot bind", {ORIGIN: files})
    figures = {"CPU ns/query": run.race(running, queries), "MiB": each(running, MeasuredServer.memory_mib),
               "own ns/query": {"hearth": timed(run, "own", "zone", files["yaml"], queries)}}
    for figure in ("median", "p99"):
        times = run.race(running, queries, "latency", 1, figure)
        figures[f"one client, {figure} µs"] = {kind: seconds * 1e6 for kind, seconds in times.items()}
    running.pop("floor", None)
    return figures | {"pipelined TCP, CPU ns/query": run.race(running, queries, "tcp", 1)}


def cached(run: Run) -> Figures:
    """2,000 outside hosts, resolved once and then answered from the cache."""
    files = write_zone(run.folder, 2000, "shop.com.")
    run.root(files["master"].read_text().replace("@ SOA", ";").replace("@ NS", ";"))
    queries = write_queries(run.folder / "q", 2000, 20_000, "shop.com.")
    running = run.start("floor hearth unbound dnsmasq bind", lambda kind: Setup(start=ROOT))
    each(running, lambda server: load(server, queries, clients=8, seconds=3)["ns"])
    return {"CPU ns/query": run.race(running, queries), "MiB": each(running, MeasuredServer.memory_mib),
            "own ns/query": {"hearth": timed(run, "own", "cached", files["yaml"], queries)}}


def household(run: Run) -> Figures:
    """Cache hits for a client in the last of 20 views, with a million blocked names and recent queries on."""
    files = write_zone(run.folder, 2000, "shop.com.")
    run.root(files["master"].read_text().replace("@ SOA", ";").replace("@ NS", ";"))
    queries = write_queries(run.folder / "q", 2000, 20_000, "shop.com.")
    for name in ("all", "kids"):
        (run.folder / name).write_text("".join(f"{host(i)}.{name}{i % 50_000}.example\n" for i in range(500_000)))
    views = [{"name": f"v{n}", "clients": [f"02:00:00:00:00:{n + 1:02x}", f"127.{19 - n}.0.0/16"],
              "block": {"lists": {"from": str(run.folder / "kids"), "during": "00:00-24:00"}, "allow": "a.example"}}
             for n in range(20)]
    running = run.start("floor hearth", lambda kind: Setup(start=ROOT, extra={
        "views": views, "block": {"lists": str(run.folder / "all")}, "log": {"recent": 2000}}))
    each(running, lambda server: load(server, queries, clients=8, seconds=3)["ns"])
    return {"CPU ns/query": run.race(running, queries), "MiB": each(running, MeasuredServer.memory_mib)}


def ask_in_turn(clients: list[Tls], wires: list[bytes]) -> None:
    """Each connection has one query in flight."""
    for start in range(0, len(wires), len(clients)):
        for client, wire in zip(clients, wires[start:]):
            client.send(wire)
        for client, wire in zip(clients, wires[start:]):
            if (reply := client.receive())[3] & 15 or reply[7] != 1 or reply[12:len(wire)] != wire[12:]:
                raise SystemExit(f"a wrong reply: {reply.hex()}")


def encrypted(run: Run) -> Figures:
    """Cache hits over TLS and over HTTP/2. dnsdist has its packet cache on."""
    run.root("* 3600 A 192.0.2.1\n")
    path = certificate(run.folder, "own.pem")
    wires = [dns.message.make_query(f"{host(i)}.", "A").to_wire() for i in range(400)]
    figures: Figures = {}
    for more, kind in ((1000, Tls), (2000, Https)):
        with contextlib.ExitStack() as stack:
            running = replace(run, stack=stack).start("hearth unbound dnsdist", lambda _: Setup(
                start=ROOT, certificate=path, options="incoming-num-tcp: 512"))
            context = client_context(path, kind.protocol)

            def connect(server: MeasuredServer, count: int) -> list[Tls]:
                clients: list[Tls] = []
                for _ in range(count):
                    clients.append(kind(context, server.port + more))
                    ask_in_turn(clients[-1:], wires[:1])
                return clients

            def cost(server: MeasuredServer) -> float:
                before = server.cpu_seconds()
                ask_in_turn(few[server.kind], wires * 4)
                return (server.cpu_seconds() - before) * 1e9 / len(wires * 4)

            few = {name: connect(server, 16) for name, server in running.items()}
            each(running, cost)
            label = kind.__name__.upper()
            figures[f"{label}, CPU ns/query"] = paired_medians([each(running, cost) for _ in range(run.rounds * HEATS)])
            before = each(running, MeasuredServer.memory_mib)
            held = [connect(server, 300) for server in running.values()]
            figures[f"{label}, KiB a connection"] = each(
                running, lambda server: (server.memory_mib() - before[server.kind]) * 1024 / len(held[0]))
            figures[f"{label}, MiB with 316 connections"] = each(running, MeasuredServer.memory_mib)
    return figures


def cold(run: Run) -> Figures:
    """Names that have never been asked, two delegations down."""
    run.root("com. 3600 NS ns.com.\nns.com. 3600 A 127.0.0.54\n")
    for origin, address, records in (("com.", "127.0.0.54", "shop NS ns.shop\nns.shop A 127.0.0.55"),
                                     ("shop.com.", "127.0.0.55", "* A 192.0.2.1")):
        path = run.folder / origin
        path.write_text(f"$TTL 3600\n@ SOA ns x 1 2 3 4 5\n@ NS ns\nns A {address}\n{records}\n")
        run.stack.enter_context(MeasuredServer("nsd", Setup(address=address, zones={origin: path}), cpus="1"))
    running = run.start("hearth unbound", lambda kind: Setup(start=ROOT))
    runs: dict[str, list[dict[str, float]]] = {kind: [] for kind in running}
    for number in range(run.rounds):
        queries = write_samples(run.folder / "q", "shop.com.",
                                [(host(number * 99_999 + i), 1, 0, 1) for i in range(99_999)])
        for kind, server in running.items():
            subprocess.run(["nft", "-f", "-"], check=True, text=True, input="flush ruleset\ntable ip t { chain c {\n"
                           "type filter hook output priority 0\nudp dport 53 counter\n}\n}")
            one = load(server, queries, clients=8)
            sent = re.findall(r"packets (\d+)", subprocess.check_output(["nft", "list", "ruleset"], text=True))
            runs[kind].append(one | {"sent": int(sent[0]) / one["answered"]})
    subprocess.run(["nft", "flush", "ruleset"], check=True)
    return {label: {kind: statistics.median(one[key] for one in ones) for kind, ones in runs.items()}
            for label, key in (("CPU ns/name", "ns"), ("upstream queries/name", "sent"))}


def startup(run: Run, kinds: str, zones: dict[str, dict[str, Path]], native: str = "yaml") -> Figures:
    """Each server is started alone."""
    rounds: list[Figures] = []
    for _ in range(run.rounds):
        rounds.append({START: {}, "MiB": {}, "peak MiB": {}})
        for kind in kinds.split():
            running = run.serve(kind, zones, native)
            figures = (lambda server: server.startup_seconds * 1000, MeasuredServer.memory_mib, MeasuredServer.peak_mib)
            for row, figure in zip(rounds[-1].values(), figures):
                row |= each(running, figure)
            run.stack.close()
    return {label: {kind: statistics.median(one[label][kind] for one in rounds) for kind in row}
            for label, row in rounds[0].items()}


def during_reloads(run: Run, running: Running, queries: Path) -> Figures:
    rounds: list[Figures] = []
    for edit in range(1, run.rounds + 1):
        write_zone(run.folder, 500_000, edit=edit)
        os.sync()
        rounds.append({})
        for kind, server in running.items():
            threading.Timer(0.05, server.hangup).start()
            rounds[-1][kind] = load(server, queries, "latency", 1, seconds=0.7)
            await_edit(server, edit)
            time.sleep(1)  # for it to finish tidying up
    return {f"one client during a reload, {figure} µs": {
        kind: statistics.median(one[kind][figure] for one in rounds) * 1e6 for kind in running}
        for figure in ("median", "p99")}


def restart(run: Run, zones: dict[str, dict[str, Path]]) -> Figures:
    """hearth with the state that it has left. The peers keep none, so a start is the same to them each time."""
    setup = Setup(zones={origin: files["yaml"] for origin, files in zones.items()}, state=run.folder / "state")
    rounds: list[tuple[float, float, float]] = []
    for _ in range(run.rounds + 1 if "hearth" in run.wanted else 0):
        with MeasuredServer("hearth", setup) as server:
            rounds.append((server.startup_seconds * 1000, server.memory_mib(), server.peak_mib()))
            server.process.terminate()
            server.process.wait()
    return {label: {"hearth": statistics.median(one[column] for one in rounds[1:])}
            for column, label in enumerate((START, "MiB", "peak MiB")) if rounds}


def large(run: Run) -> Figures:
    """A zone of 1,050,000 records."""
    zones = {ORIGIN: write_zone(run.folder, 500_000)}
    figures = startup(run, "hearth gdnsd nsd knot", zones)
    figures["parsing alone, ms"] = {"libyaml": timed(run, "parse", zones[ORIGIN]["yaml"])}
    figures[f"on two cores, {START}"] = startup(replace(run, cpus="0,1"), "hearth gdnsd nsd knot", zones)[START]
    figures |= {f"from a master file, {label}": row for label, row in startup(run, "hearth", zones, "master").items()}
    figures |= {f"from an unchanged file, {label}": figures[label] | row for label, row in restart(run, zones).items()}
    queries = write_queries(run.folder / "q", 500_000, 500_000)
    running = run.serve("hearth gdnsd nsd knot", zones)
    figures["CPU ns/query"] = run.race(running, queries)
    running.pop("gdnsd", None)
    return figures | during_reloads(run, running, queries)


def huge(run: Run) -> Figures:
    """Ten times the large zone."""
    return startup(run, "hearth", {ORIGIN: write_zone(run.folder, 5_000_000)})


def many(run: Run) -> Figures:
    """1,000 zones of 10 hosts."""
    zones = {f"z{n}.example.": write_zone(run.folder, 10, f"z{n}.example.") for n in range(1000)}
    queries = run.folder / "all"
    queries.write_bytes(b"".join(write_queries(run.folder / "q", 10, 20, origin).read_bytes() for origin in zones))
    return startup(run, "hearth gdnsd nsd knot", zones) | \
        {"CPU ns/query": run.race(run.serve("hearth gdnsd nsd knot", zones), queries)}


def await_edit(server: MeasuredServer, edit: int) -> None:
    deadline = time.monotonic() + 30
    while not server.ask(f"edit{edit}.{ORIGIN}", "A").answer:
        if time.monotonic() > deadline:
            raise SystemExit(f"{server.kind}: the edit was never served")
        time.sleep(0.0005)


def time_reload(server: MeasuredServer, edit: int) -> float:
    time.sleep(0.1)  # for the server before it to finish tidying up
    began = time.monotonic()
    server.hangup()
    await_edit(server, edit)
    return (time.monotonic() - began) * 1000


def time_reloads(run: Run) -> dict[str, float]:
    running = run.serve("hearth nsd knot bind", {ORIGIN: write_zone(run.folder, 10_000)})
    rounds: list[dict[str, float]] = []
    for edit in range(1, run.rounds * HEATS + 1):
        time.sleep(1.1)  # some peers compare whole seconds of mtime, or reload once a second
        write_zone(run.folder, 10_000, edit=edit)
        rounds.append(each(running, lambda server: time_reload(server, edit)))
    run.stack.close()
    return paired_medians(rounds)


def reload(run: Run) -> Figures:
    """From SIGHUP until an edit to a zone of 21,000 records is served."""
    return {"ms": time_reloads(run), "on two cores, ms": time_reloads(replace(run, cpus="0,1")),
            "parsing alone, ms": {"libyaml": timed(run, "parse", write_zone(run.folder, 10_000)["yaml"])}}


def blocking(run: Run) -> Figures:
    """A block list of a million names. Each server is started three times, and alone."""
    path = run.folder / "list"
    path.write_text("".join(f"0.0.0.0 {host(i)}.tracker{i % 50_000}.example\n" for i in range(1_000_000)))
    setup = Setup(start=ROOT, extra={"block": {"lists": str(path), "answer": "zero"}},
                  flags=[f"--addn-hosts={path}"])
    rounds: dict[str, list[tuple[float, float, float]]] = {}
    for kind in [kind for kind in ("hearth", "dnsmasq") if kind in run.wanted] * min(run.rounds, 3):
        with MeasuredServer(kind, setup, ready=f"{host(999_999)}.tracker49999.example") as server:
            rounds.setdefault(kind, []).append((server.startup_seconds * 1000, server.memory_mib(), server.peak_mib()))
    return {label: {kind: statistics.median(one[column] for one in ones) for kind, ones in rounds.items()}
            for column, label in enumerate((START, "MiB", "peak MiB"))}


def time_update(server: MeasuredServer, number: int) -> float:
    time.sleep(0.2)
    update = dns.update.UpdateMessage(ORIGIN, keyring={dns.name.from_text("k"): base64.b64decode(SECRET)})
    update.add(name := f"{host(number * 3001)}x.{ORIGIN}", 60, "A", "192.0.2.1")
    began = time.monotonic()
    dns.query.udp(update, server.address, 30, server.port)
    if len(server.ask(name, want_dnssec=True).answer) != 2:
        raise SystemExit(f"{server.kind}: the update is not served with its signature")
    return (time.monotonic() - began) * 1000


def signed(run: Run) -> Figures:
    """A zone of 100,000 names, with one P-256 key and NSEC."""
    files = write_zone(run.folder, 90_909)
    setup = Setup(clauses=KNOT_SIGNING.format(secret=SECRET, origin=ORIGIN, file=files["master"]), extra={
        "keys": {"k": {"secret": SECRET}},
        "zones": {"name": ORIGIN, "file": str(files["yaml"]), "sign": True, "update": {"key": "k"}}})
    rounds: dict[str, list[tuple[float, ...]]] = {}
    for kind in [kind for kind in ("hearth", "knot") if kind in run.wanted] * min(run.rounds, 3):
        with MeasuredServer(kind, setup, ready=f"{host(0)}.{ORIGIN}") as server:
            times = [time_update(server, number) for number in range(9)]
            rounds.setdefault(kind, []).append(
                (server.startup_seconds * 1000, statistics.median(times), max(times), server.memory_mib()))
    return {label: {kind: statistics.median(one[column] for one in ones) for kind, ones in rounds.items()}
            for column, label in enumerate((START, "an update, median ms", "an update, slowest ms", "MiB"))}


def idle(run: Run) -> Figures:
    """A minute with no query, after one name has been resolved."""
    run.root("* 3600 A 192.0.2.1\n")
    running = run.start("hearth unbound dnsmasq", lambda kind: Setup(start=ROOT))
    each(running, lambda server: len(server.ask("a.").answer))
    time.sleep(5)
    woken, written = each(running, MeasuredServer.wake_ups), each(running, MeasuredServer.bytes_written)
    time.sleep(60)
    return {"wake-ups a minute": each(running, lambda server: server.wake_ups() - woken[server.kind]),
            "bytes written a day": each(running, lambda server: (server.bytes_written() - written[server.kind]) * 1440)}


def workers(run: Run) -> Figures:
    """One worker and two, on any core, the load's included."""
    zones, queries = {ORIGIN: write_zone(run.folder, 200)["yaml"]}, write_queries(run.folder / "q", 200, 20_000)
    running = {f"hearth-{count}": run.stack.enter_context(
        MeasuredServer("hearth", Setup(port=5300 + count, zones=zones, extra={"workers": count}), cpus="0,1"))
        for count in (1, 2)}
    return {"CPU ns/query": run.race(running, queries), "queries/s": run.race(running, queries, figure="rate")}


WORKS = {work.__name__: work for work in (wait, zone, cached, household, encrypted, cold, large, huge, many, reload,
                                          signed, blocking, workers, idle)}
