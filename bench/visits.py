"""How long a person waits for a name, on the model of the internet."""

from __future__ import annotations

import asyncio
import contextlib
import statistics
import time
from pathlib import Path

import dns.asyncquery
import dns.flags
import dns.message
import dns.rdatatype

from helpers.peers import Setup
from internet import EDGE_TTL, FIRST_ROOT, TIERS, Internet, Network, Site
from measured import MeasuredServer

Row = dict[str, float]
PORT, SITES, VISITORS, LOSS = 5300, 200, 4, 0.02


async def visit(site: Site) -> float:
    """Asks for three types at once, as a browser does. Gives the ms until the last reply."""
    queries = [dns.message.make_query(site.name, rdtype, use_edns=0, flags=dns.flags.RD | dns.flags.AD)
               for rdtype in ("A", "AAAA", "HTTPS")]
    began = time.monotonic()
    replies = await asyncio.gather(*(dns.asyncquery.udp(query, "127.0.0.1", 12, PORT) for query in queries))
    waited = time.monotonic() - began
    addresses = [str(data) for rrset in replies[0].answer if rrset.rdtype == dns.rdatatype.A for data in rrset]
    is_secure = bool(replies[0].flags & dns.flags.AD)
    if addresses != [site.address] or is_secure != site.is_secure or any(reply.rcode() for reply in replies):
        raise SystemExit(f"a wrong reply for {site.name}:\n{replies[0]}")
    return waited * 1000


async def browse(sites: list[Site]) -> list[float]:
    async def visitor(share: list[Site]) -> list[float]:
        return [await visit(site) for site in share]

    shares = await asyncio.gather(*(visitor(sites[first::VISITORS]) for first in range(VISITORS)))
    return [ms for share in shares for ms in share]


def spread(label: str, waits: list[float]) -> Row:
    return {f"{label}, mean ms": statistics.mean(waits),
            f"{label}, 95th percentile ms": statistics.quantiles(waits, n=20)[-1]}


async def start(kind: str, internet: Internet, state: Path) -> MeasuredServer:
    """In a thread, as the resolver needs the network while it starts."""
    state.mkdir(exist_ok=True)
    setup = Setup(port=PORT, start=internet.start, start_name=FIRST_ROOT, trust_anchor=state.parent / "anchor",
                  state=state)
    return await asyncio.to_thread(MeasuredServer, kind, setup)


async def measure(kind: str, internet: Internet, network: Network, folder: Path) -> Row:
    first, *others = internet.sites
    network.loss = 0
    with await start(kind, internet, folder / kind) as server:
        await asyncio.sleep(1)
        row = {"first visit, ms": await visit(first)}
        network.queries = 0
        row |= spread("new site", await browse(others))
        row["new site, upstream queries"] = network.queries / len(others)
        await asyncio.sleep(EDGE_TTL + 1)
        row["expired record, mean ms"] = statistics.mean(await browse([s for s in internet.sites if s.has_edge]))
        row["MiB"] = server.memory_mib()
        server.process.terminate()
        await asyncio.to_thread(server.process.wait, 10)
    with await start(kind, internet, folder / kind):
        row["after a restart, mean ms"] = statistics.mean(await browse(internet.sites))
    network.loss = LOSS
    with await start(kind, internet, folder / f"{kind}-lossy"):
        await asyncio.sleep(1)
        await visit(first)
        return row | spread(f"new site at {LOSS:.0%} loss", await browse(others))


async def compare(kinds: list[str], seed: int, folder: Path) -> dict[str, Row]:
    """Gives a row for each resolver, and one for the limit."""
    internet = Internet(seed, SITES)
    rows = {"limit": spread("new site", [site.limit_ms for site in internet.sites[1:]])}
    with contextlib.ExitStack() as stack:
        for tier, zones in internet.write(folder).items():
            stack.enter_context(MeasuredServer("nsd", Setup(address=TIERS[tier], zones=zones), cpus="1"))
        network = Network(internet)
        await network.open(stack)
        rows |= {kind: await measure(kind, internet, network, folder) for kind in kinds}
    return rows
