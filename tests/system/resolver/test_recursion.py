"""Resolving through real servers, and where zones and the resolver meet."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from helpers import hierarchy
from helpers.commands import sh
from helpers.mock import Mock, answer, any_address
from helpers.replies import extended_error, flags, status, values

HOME = {"home.arpa.yaml": """records:
  nas: 192.168.1.10
  shop: {CNAME: www.shop.com.}
  round: {CNAME: inward.shop.com.}
  lab: {NS: ns.lab}
  ns.lab: 127.0.4.1
"""}


def test_resolves_through_a_hierarchy_of_nsd(lab):
    hierarchy.start(lab, port=5353)
    Mock(lab, hierarchy.DEAD, lambda query: None, port=5353)
    server = lab.hearth(resolver={"start": f"{hierarchy.ROOT}:5353", "port": 5353})
    reply = server.ask("WWW.Shop.com")
    assert (values(reply), flags(reply)) == (["192.0.2.1"], ["QR", "RD", "RA"])
    assert reply.answer[0].name.to_text() == "WWW.Shop.com."
    assert server.values("www.glueless.com", tcp=True) == ["192.0.2.2"]
    assert server.values("cdn.shop.com") == ["edge.host.net.", "192.0.2.9"]
    assert server.values("odd.shop.com", "TYPE65280") == ["\\# 3 c00c00"]
    assert all(server.values(f"n{n}.limping.com") == ["192.0.2.3"] for n in range(6))
    assert len(server.values("big.shop.com", "TXT", tcp=True)) == 20
    assert "TC" in flags(server.ask("big.shop.com", "TXT"))
    for name, rdtype, rcode in (("no.shop.com", "A", "NXDOMAIN"), ("www.shop.com", "MX", "NOERROR")):
        reply = server.ask(name, rdtype)
        assert (status(reply), reply.authority[0].name.to_text(), reply.authority[0].ttl) == (rcode, "shop.com.", 60)


def test_a_dead_upstream_fails_by_the_deadline_and_delays_nobody(lab):
    hierarchy.start(lab)
    dead = Mock(lab, hierarchy.DEAD, lambda query: None)
    server = lab.hearth(resolver={"start": hierarchy.ROOT})
    with ThreadPoolExecutor(5) as pool:
        stuck = [pool.submit(server.ask, "www.dead.com", timeout=11) for _ in range(5)]
        time.sleep(0.2)
        assert server.values("www.shop.com") == ["192.0.2.1"]
        assert not any(future.done() for future in stuck)
        assert {status(future.result()) for future in stuck} == {"SERVFAIL"}
    assert extended_error(stuck[0].result()) == (22, f"no reply from {hierarchy.DEAD} (for dead.com)")
    assert len(dead.asked) <= 6


def test_zones_and_the_resolver_complete_each_other(lab):
    hierarchy.start(lab)
    lab.nsd("127.0.4.1", {"lab.home.arpa.": "@ NS ns\nns A 127.0.4.1\npi A 10.0.0.9\nup CNAME nas.home.arpa."})
    server = lab.hearth(HOME, resolver={"start": hierarchy.ROOT})
    for _ in ("resolved", "cached"):
        assert server.values("shop.home.arpa") == ["www.shop.com.", "192.0.2.1"]
        assert server.values("inward.shop.com") == ["nas.home.arpa.", "192.168.1.10"]
        assert server.values("round.home.arpa") == ["inward.shop.com.", "nas.home.arpa.", "192.168.1.10"]
        assert server.values("pi.lab.home.arpa") == ["10.0.0.9"]
        assert server.values("up.lab.home.arpa") == ["nas.home.arpa.", "192.168.1.10"]
        assert "AA" not in flags(server.ask("inward.shop.com")) + flags(server.ask("pi.lab.home.arpa"))
    assert server.ask("pi.lab.home.arpa", flags=0).authority[0].to_text().endswith("NS ns.lab.home.arpa.")


def test_a_local_name_is_never_asked_of_the_outside_nor_taken_from_it(lab):
    upstream = Mock(lab, "127.0.1.1", lambda query: answer(
        query, "trick. 60 CNAME nas.home.arpa.", "nas.home.arpa. 60 A 203.0.113.66"))
    server = lab.hearth(HOME, resolver={"start": "127.0.1.1"})
    for name, rdtype in (("nas", "AAAA"), ("nas", "HTTPS"), ("none", "A")):
        assert server.values(f"{name}.home.arpa", rdtype) == []
    assert server.values("trick") == ["nas.home.arpa.", "192.168.1.10"]
    assert upstream.asked == ["trick. A"]


def test_clients_outside_allow_get_zone_data_only(lab):
    sh("ip", "address", "add", "203.0.113.5/32", "dev", "lo")
    Mock(lab, "127.0.1.1")
    server = lab.hearth(HOME, resolver={"start": "127.0.1.1"})
    assert server.values("www.shop.com") == ["192.0.2.1"]
    for tcp in (False, True):
        refused = server.ask("www.shop.com", source="203.0.113.5", tcp=tcp)
        assert (status(refused), "RA" in flags(refused), extended_error(refused)[0]) == ("REFUSED", False, 18)
        assert server.values("shop.home.arpa", source="203.0.113.5", tcp=tcp) == ["www.shop.com."]
    server.configure(resolver={"start": "127.0.1.1", "allow": "203.0.113.0/24"})
    server.reload()
    assert server.values("www.shop.com", source="203.0.113.5") == ["192.0.2.1"]
    assert status(server.ask("www.shop.com")) == "REFUSED"


def test_the_ipv6_prefixes_of_own_links_are_private(lab):
    sh("ip", "address", "add", "2001:db8:1::1/64", "dev", "lo", "nodad")
    sh("ip", "route", "add", "local", "2001:db8::/32", "dev", "lo")
    sh("sysctl", "-qw", "net.ipv6.ip_nonlocal_bind=1")
    Mock(lab, "127.0.1.1")
    server = lab.hearth(address="::1", resolver={"start": "127.0.1.1"})
    assert status(server.ask("outside", source="2001:db8:1::99")) == "NOERROR"
    assert status(server.ask("outside", source="2001:db8:2::99")) == "REFUSED"


def test_ids_and_ports_vary(lab):
    upstream = Mock(lab, "127.0.1.1")
    server = lab.hearth(resolver={"start": "127.0.1.1"})
    for n in range(100):
        server.ask(f"name{n}")
    for numbers in ([query.id for query in upstream.queries], [port for _, port in upstream.sources]):
        assert len({b - a for a, b in zip(numbers, numbers[1:])}) > 90


def test_the_cache_counts_down_and_keeps_the_most_recently_used(lab):
    upstream = Mock(lab, "127.0.1.1")
    server = lab.hearth(resolver={"start": "127.0.1.1"}, cache={"entries": 2})
    for name in "abacab":
        server.ask(name)
    assert upstream.asked == ["a. A", "b. A", "c. A", "b. A"]
    time.sleep(1.1)
    assert 290 < server.ask("a").answer[0].ttl < 300


def test_answers_come_with_no_cache_at_all(lab):
    upstream = Mock(lab, "127.0.1.1", lambda query: any_address(query, ttl=60))
    server = lab.hearth(resolver={"start": "127.0.1.1"}, cache={"size": 0})
    assert server.values("a") == server.values("a") == ["192.0.2.1"]
    assert len(upstream.asked) == 2


def test_the_default_start_is_the_published_root_servers(lab):
    """This namespace has only loopback, so the roots' addresses are ours to take."""
    hints = Path("/usr/share/dns/root.hints").read_text().splitlines()
    addresses = [line.split()[-1] for line in hints if not line.startswith(";") and " NS " not in line]
    assert len(addresses) == 26
    for address in addresses:
        sh("ip", "address", "add", address, "dev", "lo", *(["nodad"] if ":" in address else []))
    roots = {address: Mock(lab, address, lambda query: answer(query, rcode=5)) for address in addresses}
    assert status(lab.hearth(resolver={}).ask("com", "NS")) == "SERVFAIL"
    assert [address for address, root in roots.items() if not root.asked] == []
