"""Generated zones and queries give the same answers from hearth as from NSD."""

import random

import dns.rdatatype
import pytest
import yaml

from helpers.replies import flags, lines, status

LABELS = ["a", "b", "c", "*"]
TYPES = ["A", "AAAA", "NS", "CNAME", "MX", "SOA", "TXT", "PTR", "SRV", "DS", "HTTPS"]
ORIGINS = ["zone.example.", "c.c.zone.example.", "other.example."]


def some_name(rng, origin, depth=3):
    return "".join(f"{rng.choice(LABELS)}." for _ in range(rng.randint(0, depth))) + origin


def some_data(rng, rdtype):
    target = some_name(rng, rng.choice(ORIGINS + ["outside.example."]), 2)
    return {"A": f"10.0.0.{rng.randrange(4)}", "AAAA": f"fd00::{rng.randrange(4)}", "TXT": f"text{rng.randrange(4)}",
            "MX": f"{rng.randrange(3)} {target}", "SRV": f"1 2 3 {target}"}.get(rdtype, target)


def generate(rng, origin):
    """Maps owner to type to (ttl, values)."""
    soa = f"ns.{origin} contact.{origin} 5 3600 600 86400 {rng.choice([30, 9000])}"
    zone = {origin: {"SOA": (600, [soa]), "NS": (600, [f"a.{origin}"])}}
    for _ in range(25):
        owner = some_name(rng, origin)
        if owner in zone:
            continue
        kind = rng.random()
        types = ["CNAME"] if kind < 0.3 else ["NS"] if kind < 0.4 and owner[0] != "*" else \
            rng.sample(["A", "AAAA", "MX", "TXT", "PTR", "SRV"], rng.randint(1, 3))
        # NSD keeps all zones in one tree, so the nested zone's names are left to it.
        if origin == ORIGINS[0] and f".{owner}".endswith(f".{ORIGINS[1]}"):
            continue
        zone[owner] = {t: (rng.choice([0, 60, 3600]), sorted({some_data(rng, t) for _ in range(1 + (t != "CNAME"))}))
                       for t in types}
    if origin == ORIGINS[0]:
        zone[ORIGINS[1]] = {"NS": (600, [f"a.{ORIGINS[1]}"])}
    return zone


def as_master(zone):
    return "\n".join(f"{owner} {ttl} {rdtype} {value}" for owner, sets in zone.items()
                     for rdtype, (ttl, data) in sets.items() for value in data)


def as_yaml(origin, zone):
    return yaml.safe_dump({"zone": origin, "records": {
        owner: [{"type": rdtype, "ttl": ttl, "values": data} for rdtype, (ttl, data) in sets.items()]
        for owner, sets in zone.items()}})


def essence(reply):
    referral = any(rrset.rdtype == dns.rdatatype.NS for rrset in reply.authority)
    cut = reply.authority[0].name if referral else None
    glue = [rrset for rrset in reply.additional if referral and rrset.name.is_subdomain(cut)]
    return (status(reply), "AA" in flags(reply),
            *([line.lower() for line in lines(section)] for section in (reply.answer, reply.authority, glue)))


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_nsd(lab, seed):
    rng = random.Random(seed)
    zones = {origin: generate(rng, origin) for origin in ORIGINS}
    nsd = lab.nsd("127.0.0.2", {origin: as_master(zone) for origin, zone in zones.items()})
    hearth = lab.hearth({f"{origin}yaml": as_yaml(origin, zone) for origin, zone in zones.items()})
    outcomes = set()
    for _ in range(500):
        name, rdtype = some_name(rng, rng.choice(ORIGINS), 4), rng.choice(TYPES)
        name = "".join(rng.choice([c, c.upper()]) for c in name)
        expected = essence(nsd.ask(name, rdtype))
        assert essence(hearth.ask(name, rdtype)) == expected, (name, rdtype)
        outcomes.add((expected[0], bool(expected[2])))
    assert len(outcomes) >= 3


def test_dname_agrees_with_nsd(lab):
    zone = f"@ SOA a b 1 2 3 4 5\nold 60 DNAME new\nx.new A 10.0.0.1\nout DNAME a.b.\nlong DNAME {'l' * 63}.{'l' * 63}"
    nsd, hearth = lab.nsd("127.0.0.2", {"z.": zone}), lab.hearth({"z.zone": f"$TTL 3600\n{zone}"})
    for question in [("X.old.z", "A"), ("x.old.z", "MX"), ("no.old.z", "A"), ("old.z", "A"), ("old.z", "DNAME"),
                     ("x.out.z", "A"), (f"{'x' * 63}.{'x' * 63}.long.z", "A")]:
        ours, theirs = hearth.ask(*question), nsd.ask(*question)
        assert (status(ours), ours.answer, ours.authority) == (status(theirs), theirs.answer, theirs.authority)
