"""A model of the internet: signed zones on real NSD servers, behind addresses that each have a distance."""

from __future__ import annotations

import asyncio
import contextlib
import random
import socket
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

# A zone and its parent need separate servers, or there would be no referral.
TIERS = {"root": "127.0.1.1", "top": "127.0.1.2", "leaf": "127.0.1.3", "edge": "127.0.1.4"}
TOP_SHARES = {"com.": 6, "net.": 2, "org.": 2}
FIRST_ROOT = "a.root-servers.net."
DAY, EDGE_TTL = 86400, 20
HOSTS, NETWORKS, SIGNED_SHARE, DIRECT_SHARE = 12, 4, 0.2, 0.5
Servers = dict[str, str]  # name -> address


@dataclass
class Zone:
    tier: str
    nearest_ms: float
    is_signed: bool = False
    lines: list[str] = field(default_factory=list)


@dataclass
class Site:
    name: str
    address: str
    is_secure: bool
    limit_ms: float  # one round trip to the nearest server of each zone on its way, below the root
    has_edge: bool = False


class Internet:
    def __init__(self, seed: int, sites: int) -> None:
        self.random = random.Random(seed)
        self.addresses: dict[str, tuple[str, float]] = {}  # -> tier, round trip in ms
        self.zones: dict[str, Zone] = {}
        roots = self.place("root", [f"{letter}.root-servers.net." for letter in "abcdefghijklm"], 8, 160)
        self.start = roots[FIRST_ROOT]
        self.add_zone(".", "root", roots, True).lines += [f"{name} {DAY} A {roots[name]}" for name in roots]
        for top in TOP_SHARES:
            servers = self.place("top", [f"{letter}.nic.{top}" for letter in "abcdefgh"], 10, 160)
            self.add_zone(top, "top", servers, True)
        self.add_zone("root-servers.net.", "root", roots)
        hosts = [self.add_host(f"dnshost{number}") for number in range(HOSTS)]
        for number in range(NETWORKS):
            self.add_zone(f"cdn{number}.net.", "leaf", self.random.choice(hosts))
            edge = f"edge.cdn{number}.net."
            self.add_zone(edge, "edge", self.place("edge", [f"n{n}.{edge}" for n in range(4)], 8, 60))
        popularity = [1 / rank for rank in range(1, HOSTS + 1)]
        self.sites = [self.add_site(number, self.random.choices(hosts, popularity)[0]) for number in range(sites)]

    def place(self, tier: str, names: list[str], nearest_ms: float, farthest_ms: float) -> Servers:
        """Distances are spread evenly on a logarithmic scale."""
        servers = {}
        for name in names:
            high, low = divmod(len(self.addresses), 250)
            servers[name] = f"127.1.{high}.{low + 1}"
            self.addresses[servers[name]] = tier, nearest_ms * (farthest_ms / nearest_ms) ** self.random.random()
        return servers

    def add_zone(self, origin: str, tier: str, servers: Servers, is_signed: bool = False) -> Zone:
        cut = [f"{origin} {DAY} NS {name}" for name in servers]
        cut += [f"{name} {DAY} A {address}" for name, address in servers.items() if name.endswith(f".{origin}")]
        soa = f"{origin} 3600 SOA {next(iter(servers))} contact.invalid. 1 3600 600 {DAY} 900"
        nearest_ms = min(self.addresses[address][1] for address in servers.values())
        self.zones[origin] = Zone(tier, nearest_ms, is_signed, [soa, *cut])
        if origin != ".":
            self.parent(origin).lines += cut
        return self.zones[origin]

    def parent(self, origin: str) -> Zone:
        return self.zones[origin.partition(".")[2] or "."]

    def add_host(self, name: str) -> Servers:
        """A DNS host names its four servers under two top levels, so most referrals to it lack some glue."""
        servers: Servers = {}
        for top in self.random.sample(list(TOP_SHARES), 2):
            pair = self.place("leaf", [f"ns{number}.{name}.{top}" for number in (1, 2)], 10, 140)
            self.add_zone(f"{name}.{top}", "leaf", pair)
            servers |= pair
        return servers

    def add_site(self, number: int, host: Servers) -> Site:
        top = self.random.choices(list(TOP_SHARES), list(TOP_SHARES.values()))[0]
        name, address = f"www.site{number}.{top}", f"198.18.{number // 250}.{number % 250 + 1}"
        zone = self.add_zone(f"site{number}.{top}", "leaf", host, self.random.random() < SIGNED_SHARE)
        limit_ms = self.zones[top].nearest_ms + zone.nearest_ms
        if self.random.random() < DIRECT_SHARE:
            zone.lines.append(f"{name} 3600 A {address}")
            return Site(name, address, zone.is_signed, limit_ms)
        origin = f"cdn{self.random.randrange(NETWORKS)}.net."
        network, edge, target = self.zones[origin], self.zones[f"edge.{origin}"], f"e{number}.a.edge.{origin}"
        zone.lines.append(f"{name} 3600 CNAME {name}{origin}")
        network.lines.append(f"{name}{origin} 3600 CNAME {target}")
        edge.lines.append(f"{target} {EDGE_TTL} A {address}")
        return Site(name, address, False, limit_ms + network.nearest_ms + edge.nearest_ms, True)

    def write(self, folder: Path) -> dict[str, dict[str, Path]]:
        """Gives each tier's zone files. The root's DS goes to the file `anchor`."""
        def run(*command: str) -> str:
            return subprocess.check_output(command, cwd=folder, text=True).strip()

        files: dict[str, dict[str, Path]] = {tier: {} for tier in TIERS}
        # Children come first, as a parent signs their DS records.
        for origin, zone in reversed(self.zones.items()):
            path = folder / f"db.{origin}zone"
            path.write_text("".join(f"{line}\n" for line in zone.lines))
            files[zone.tier][origin] = Path(f"{path}.signed") if zone.is_signed else path
            if not zone.is_signed:
                continue
            key = run("ldns-keygen", "-k", "-a", "ECDSAP256SHA256", origin)
            run("ldns-signzone", *(["-n", "-p", "-t", "0"] if zone.tier == "top" else []), str(path), key)
            ds = run("ldns-key2ds", "-n", "-2", f"{key}.key")
            if origin == ".":
                (folder / "anchor").write_text(f"{ds}\n")
            else:
                self.parent(origin).lines.append(ds)
        return files


class Network:
    """Answers at each address with what its tier's server says, one round trip later."""

    def __init__(self, internet: Internet) -> None:
        self.addresses, self.random = internet.addresses, random.Random(1)
        self.loss, self.queries = 0.0, 0
        self.inner = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.inner.settimeout(2)

    async def open(self, stack: contextlib.ExitStack) -> None:
        stack.enter_context(self.inner)
        for address in self.addresses:
            outer = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            outer.bind((address, 53))
            asyncio.get_running_loop().add_reader(outer, self.relay_datagram, outer, address)
            stack.callback((await asyncio.start_server(self.relay_stream, address, 53)).close)

    def relay_datagram(self, outer: socket.socket, address: str) -> None:
        loop = asyncio.get_running_loop()
        tier, ms = self.addresses[address]
        due = loop.time() + ms / 1000
        query, client = outer.recvfrom(4096)
        self.queries += 1
        if self.random.random() >= self.loss:
            self.inner.sendto(query, (TIERS[tier], 53))
            loop.call_at(due, outer.sendto, self.inner.recv(4096), client)

    async def relay_stream(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        tier, ms = self.addresses[writer.get_extra_info("sockname")[0]]
        await asyncio.sleep(ms / 1000)  # the handshake
        with contextlib.suppress(EOFError, OSError), contextlib.closing(writer), \
                socket.create_connection((TIERS[tier], 53), 2) as inner:
            while size := await reader.readexactly(2):
                inner.sendall(size + await reader.readexactly(int.from_bytes(size, "big")))
                self.queries += 1
                size = inner.recv(2, socket.MSG_WAITALL)
                reply = inner.recv(int.from_bytes(size, "big"), socket.MSG_WAITALL)
                await asyncio.sleep(ms / 1000)
                writer.write(size + reply)
