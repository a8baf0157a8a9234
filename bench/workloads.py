"""The zones and queries that the benchmark uses, and the load that sends them."""

from __future__ import annotations

import json
import random
import struct
import subprocess
from pathlib import Path

import dns.message

from measured import MeasuredServer, program

ORIGIN = "home.example."
CLIENTS = 128


def host(i: int) -> str:
    return f"host{i:07d}"


def write_zone(folder: Path, hosts: int, origin: str = ORIGIN, edit: int = 0) -> dict[str, Path]:
    """The same zone as a master file and as YAML: two records a host, and an alias for every tenth."""
    files = {"master": folder / f"{origin}zone", "yaml": folder / f"{origin}yaml"}
    with open(files["master"], "w") as master, open(files["yaml"], "w") as native:
        master.write(f"$ORIGIN {origin}\n$TTL 3600\n@ SOA ns1 hostmaster {edit + 1} 3600 600 604800 3600\n"
                     f"@ NS ns1\nns1 A 127.0.0.1\nedit{edit} A 192.0.2.1\n")
        native.write(f"zone: {origin}\nttl: 3600\nreverse: false\nrecords:\n  \"@\": {{NS: ns1}}\n"
                     f"  ns1: 127.0.0.1\n  edit{edit}: 192.0.2.1\n")
        for i in range(hosts):
            v4, v6 = f"10.{i >> 16}.{i >> 8 & 255}.{i & 255}", f"fd00::{i >> 16:x}:{i & 0xffff:x}"
            master.write(f"{host(i)} A {v4}\n{host(i)} AAAA {v6}\n")
            native.write(f"  {host(i)}: [{v4}, \"{v6}\"]\n")
            if i % 10 == 0:
                master.write(f"name{i:07d} CNAME {host(i)}\n")
                native.write(f"  name{i:07d}: {{CNAME: {host(i)}}}\n")
    return files


def write_samples(path: Path, origin: str, samples: list[tuple[str, int, int, int]]) -> Path:
    """Each sample is a label as long as a host's, a type, and the rcode and number of answers to expect."""
    template = dns.message.make_query(f"{host(0)}.{origin}", "A", use_edns=0, payload=1232).to_wire()
    name_end = template.index(0, 12) + 1
    path.write_bytes(b"".join(
        struct.pack(">HBB", len(template), rcode, answers) + template[:13] + label.encode() + template[24:name_end]
        + struct.pack(">H", rdtype) + template[name_end + 2:] for label, rdtype, rcode, answers in samples))
    return path


def write_queries(path: Path, hosts: int, count: int, origin: str = ORIGIN, echo: bool = False) -> Path:
    """45% A, 25% AAAA, 10% aliases, 10% no such type, 10% no such name; or queries for the floor to echo."""
    rng = random.Random(1)

    def sample() -> tuple[str, int, int, int]:
        i, kind = rng.randrange(hosts), 85 if echo else rng.randrange(100)
        return ((host(i), 1, 0, 1) if kind < 45 else (host(i), 28, 0, 1) if kind < 70 else
                (f"name{i - i % 10:07d}", 1, 0, 2) if kind < 80 else (host(i), 16, 0, 0) if kind < 90 else
                (f"none{i:07d}", 1, 3, 0))
    return write_samples(path, origin, [sample() for _ in range(count)])


def load(server: MeasuredServer, queries: Path, mode: str = "udp", clients: int = CLIENTS,
         seconds: float = 0.6) -> dict[str, float]:
    """The figures of load.c, and the server's CPU ns a query. One wrong reply ends the benchmark."""
    before = server.cpu_seconds()
    run: dict[str, float] = json.loads(subprocess.check_output(
        ["taskset", "-c", "1", program("load"), mode, str(server.port), queries, str(seconds), str(clients)]))
    # gdnsd stops at a CNAME, so its replies to aliases are shorter than expected.
    if not run["right"] or (run["wrong"] and server.kind != "gdnsd"):
        raise SystemExit(f"{server.kind}: wrong replies: {run}")
    run["answered"] = run["right"] + run["wrong"]
    return run | {"ns": (server.cpu_seconds() - before) * 1e9 / run["answered"],
                  "rate": run["answered"] / run["seconds"]}
