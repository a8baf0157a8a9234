"""Answers from zones."""

import pytest

from servers import TOP, extended_error, flags, lines, sh, status, values

ZONE = """
zone: home.arpa
ttl: 1h
soa: {minimum: 120}
records:
  "@": {NS: ns1, MX: [10 mail, {preference: 20, exchange: mx.example.org.}]}
  ns1: [192.168.1.2, "fd00::2"]
  mail: {A: 192.168.1.25, ttl: 5m}
  nas: 192.168.1.10
  www: {CNAME: nas}
  "*.apps": {CNAME: www}
  host.deep.down: 192.168.1.11
  broken: {CNAME: nothing}
  out: {CNAME: example.org.}
  ping: {CNAME: pong}
  pong: {CNAME: ping}
  inner: {CNAME: x.nested.home.arpa.}
  _smb._tcp: {SRV: 0 0 445 nas}
  lab: {NS: [ns.lab, ns1]}
  ns.lab: 192.168.2.1
"""
NESTED = "zone: nested.home.arpa\nrecords: {x: 10.0.0.1}"


@pytest.fixture
def server(lab):
    return lab.hearth({"home.yaml": ZONE, "nested.yaml": NESTED})


def test_answers_are_authoritative_and_echo_the_case(server):
    reply = server.ask("NaS.HoMe.ArPa")
    assert flags(reply) == ["QR", "AA", "RD"]
    assert reply.question[0].name.to_text() == "NaS.HoMe.ArPa."
    assert lines(reply.answer) == ["NaS.HoMe.ArPa. 3600 IN A 192.168.1.10"]


@pytest.mark.parametrize("name, rdtype, rcode", [
    ("none", "A", "NXDOMAIN"), ("x.nas", "A", "NXDOMAIN"), ("nas", "AAAA", "NOERROR"), ("nas", "HTTPS", "NOERROR"),
    ("deep.down", "A", "NOERROR"), ("apps", "A", "NOERROR"), ("lab", "DS", "NOERROR")])
def test_denials_carry_the_soa_with_the_negative_ttl(server, name, rdtype, rcode):
    reply = server.ask(f"{name}.home.arpa", rdtype)
    assert (status(reply), reply.answer, "AA" in flags(reply)) == (rcode, [], True)
    soa, = reply.authority
    assert (soa.name.to_text(), soa.ttl, soa[0].mname.to_text()) == ("home.arpa.", 120, "ns1.home.arpa.")


def test_alias_chains(server):
    assert server.values("a.b.apps.home.arpa") == ["www.home.arpa.", "nas.home.arpa.", "192.168.1.10"]
    assert server.values("www.home.arpa", "CNAME") == ["nas.home.arpa."]
    assert server.values("inner.home.arpa") == ["x.nested.home.arpa.", "10.0.0.1"]
    assert server.values("ping.home.arpa") == ["pong.home.arpa.", "ping.home.arpa."]
    dangling, outward = server.ask("broken.home.arpa"), server.ask("out.home.arpa")
    assert (status(dangling), values(dangling)) == ("NXDOMAIN", ["nothing.home.arpa."])
    assert (status(outward), values(outward)) == ("NOERROR", ["example.org."])


def test_additional_addresses(server):
    assert lines(server.ask("home.arpa", "MX").additional) == ["mail.home.arpa. 300 IN A 192.168.1.25"]
    assert len(lines(server.ask("home.arpa", "NS").additional)) == 2
    assert lines(server.ask("_smb._tcp.home.arpa", "SRV").additional) == ["nas.home.arpa. 3600 IN A 192.168.1.10"]


def test_referral_with_glue(server):
    reply = server.ask("ns.lab.home.arpa")
    assert (flags(reply), reply.answer) == (["QR", "RD"], [])
    assert [line.split()[-1] for line in lines(reply.authority)] == ["ns.lab.home.arpa.", "ns1.home.arpa."]
    assert [line.split()[-1] for line in lines(reply.additional)] == ["192.168.2.1", "192.168.1.2", "fd00::2"]


def test_closest_zone_wins_and_gets_an_ns(server):
    assert server.ask("no.nested.home.arpa").authority[0].name.to_text() == "nested.home.arpa."
    assert server.values("nested.home.arpa", "NS") == ["localhost."]


def test_any_gets_one_set(server):
    assert len(server.ask("ns1.home.arpa", "ANY").answer) == 1
    assert server.values("www.home.arpa", "ANY") == ["nas.home.arpa."]


def test_outside_names_are_refused_with_the_reason(server):
    reply = server.ask("example.org")
    assert (status(reply), flags(reply)) == ("REFUSED", ["QR", "RD"])
    assert "turned off" in extended_error(reply)[1]


def test_dig_reads_the_example_zone(lab):
    lab.hearth({"example.yaml": (TOP / "zones/example.yaml").read_text()})
    assert sh("dig", "@127.0.0.1", "+short", "www.home.arpa", "AAAA") == "nas.home.arpa.\nfd00::10\n"
    assert sh("dig", "@127.0.0.1", "+short", "+tcp", "home.arpa", "MX") == "10 mail.home.arpa.\n"
