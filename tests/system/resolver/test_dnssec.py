"""Validation, beside Unbound, over a hierarchy that ldns has signed."""

import re
from pathlib import Path

import dns.flags
import dns.query
import pytest

from helpers.commands import HEARTH, TOP, run
from helpers.lab import Hearth
from helpers.mock import Mock
from helpers.replies import extended_error, flags, lines, status, values
from helpers.signing import sign

ROOT, TLD, LEAVES, SPARE = "127.0.1.1", "127.0.2.1", "127.0.3.1", "127.0.3.2"
BODY = """@ NS ns.com.\nwww A 192.0.2.1\nMixed MX 1 Www\na.b TXT x\n*.w A 192.0.2.2\n*.c CNAME www\nold DNAME b
out CNAME www.plain.com.\nacross CNAME x.w.ed25519.com.\nbad CNAME www.tampered.com.\ngone CNAME no.ed25519.com."""
QUESTIONS = ["www A", "www TXT", "mixed MX", "b A", "no A", "x.no A", "x.y.w A", "x.w TXT", "x.c A", "a.old TXT",
             "out A",
             "across A", "bad A", "gone A", "@ DNSKEY", "@ DS", "@ SOA", "www DS", "www ANY", "out CNAME"]
ALGORITHMS = ["RSASHA1", "RSASHA1-NSEC3-SHA1", "RSASHA256", "RSASHA512", "ECDSAP256SHA256", "ECDSAP384SHA384",
              "ED25519", "ED448"]
# Each way to break a zone, with a question that shows it and its Extended DNS Error.
BROKEN = {"expired": ("www", 7), "early": ("www", 8), "tampered": ("www", 6), "unsigned": ("www", 10),
          "wrong-ds": ("www", 9), "no-proof": ("no", 12), "no-proof3": ("no", 12), "stripped-ds": ("www", 12),
          "no-keys": ("www", 9)}


def without(text, pattern):
    return re.sub(rf"(?m)^.*(?:{pattern}).*\n", "", text)


def sign_leaves(lab):
    """Maps each label under com to its zone and DS records."""
    def signed(label, *arguments, **options):
        return sign(lab, f"{label}.com.", BODY, *arguments, **options)
    zones = {name.lower(): signed(name.lower(), name, ["-n"] * (n % 2)) for n, name in enumerate(ALGORITHMS)}
    zones |= {"plain": (BODY, ""), "island": (signed("island")[0], ""), "opt-out": signed("opt-out", options=["-np"]),
              "salted": signed("salted", options=["-n", "-t", "20", "-s", "beef"]),
              "rolling": signed("rolling", "ED25519 ED25519 RSASHA256"),
              "expired": signed("expired", options=["-i", "20200101", "-e", "20210101"]),
              "early": signed("early", options=["-i", "20370101", "-e", "20380101"]),
              "wrong-ds": (signed("wrong-ds")[0], signed("wrong-ds")[1])}
    for label, options, zone_edit, ds_edit in [
            ("tampered", [], lambda z: z.replace("192.0.2.1", "192.0.2.66"), str),
            ("unsigned", [], lambda z: without(z, r"^www.*RRSIG\tA "), str),
            ("no-proof", [], lambda z: without(z, r"\tNSEC\s"), str),
            ("no-proof3", ["-n"], lambda z: without(z, r"\tNSEC3\s"), str),
            ("no-keys", [], lambda z: without(z, r"\tDNSKEY\s"), str), ("stripped-ds", [], str, str),
            ("odd-algorithm", [], str, lambda ds: ds.replace(" 13 2 ", " 200 2 ")),
            ("odd-digest", [], str, lambda ds: ds.replace(" 13 2 ", " 13 200 "))]:
        zone, ds = signed(label, options=options)
        zones[label] = zone_edit(zone), ds_edit(ds)
    return zones


def start_hierarchy(lab, leaves, denial=(), server=LEAVES, times=()):
    """Returns the path of the root's DS record."""
    delegations = "".join(f"{label} NS ns.{label}\nns.{label} A {server}\n{ds}\n" for label, (_, ds) in leaves.items())
    com, com_ds = sign(lab, "com.", f"@ NS ns\nns A {TLD}\n{delegations}", options=[*denial, *times])
    root, root_ds = sign(lab, ".", f"@ NS ns.root.\nns.root. A {ROOT}\ncom NS ns.com.\nns.com. A {TLD}\n{com_ds}",
                         "RSASHA256", times)
    zones = {f"{label}.com.": zone for label, (zone, _) in leaves.items()}
    com = without(com, r"^stripped-ds\.com\..*\tDS\s")
    lab.nsd(ROOT, {".": root})
    lab.nsd(TLD, {"com.": com} | (zones if server == TLD else {}))
    if server != TLD:
        lab.nsd(server, zones)
    (lab.folder / "root.ds").write_text(root_ds + "\n")
    return str(lab.folder / "root.ds")


def verdict(server, name, rdtype):
    reply = server.ask(name, rdtype, want_dnssec=True, tcp=True)
    return status(reply), "AD" in flags(reply)


@pytest.mark.parametrize("way", ["NSEC", "NSEC3", "opt-out", "one server", "forwarded"])
def test_agrees_with_unbound_on_rcode_and_ad(lab, way):
    leaves = sign_leaves(lab)
    anchor = start_hierarchy(lab, leaves, {"NSEC3": ["-n"], "opt-out": ["-np"]}.get(way, []),
                             TLD if way == "one server" else LEAVES)
    unbound = lab.unbound("127.0.0.2", ROOT, f'trust-anchor-file: "{anchor}"\naggressive-nsec: no')
    lab.unbound("127.0.0.3", ROOT)
    route = {"forward": "127.0.0.3"} if way == "forwarded" else {"start": ROOT}
    hearth = lab.hearth(resolver=route | {"trust-anchors": anchor})
    for label, (host, code) in BROKEN.items():
        reply = hearth.ask(f"{host}.{label}.com")
        assert (label, status(reply), extended_error(reply)[0]) == (label, "SERVFAIL", code)
    questions = [(f"{host}.{label}.com".lstrip("@."), rdtype)
                 for label in leaves for host, rdtype in map(str.split, QUESTIONS)] + [("no.com", "A"), ("no", "A")]
    theirs = {question: verdict(unbound, *question) for question in questions}
    assert {question: (ours, theirs[question]) for question in questions
            if (ours := verdict(hearth, *question)) != theirs[question]} == {}
    assert all(theirs[f"www.{name.lower()}.com", "A"] == ("NOERROR", True) for name in ALGORITHMS)


@pytest.fixture
def anchor(lab):
    good, bad = (sign(lab, f"{label}.com.", BODY) for label in ("good", "bad"))
    return start_hierarchy(lab, {"good": good, "bad": (bad[0].replace("192.0.2.1", "192.0.2.66"), bad[1])})


def test_what_each_kind_of_client_gets(lab, anchor):
    server = lab.hearth(resolver={"start": ROOT, "trust-anchors": anchor})
    unchecked = dns.flags.RD | dns.flags.CD
    for _ in range(2):
        assert values(reply := server.ask("www.bad.com", flags=unchecked | dns.flags.AD)) == ["192.0.2.66"]
        assert "AD" not in flags(reply) and status(server.ask("www.bad.com")) == "SERVFAIL"
    assert server.values("www.good.com", flags=unchecked) == ["192.0.2.1"]
    for options, has_ad, records in (({}, False, 1), ({"flags": dns.flags.RD | dns.flags.AD}, True, 1),
                                     ({"want_dnssec": True}, True, 2)):
        reply = server.ask("www.good.com", **options)
        assert ("AD" in flags(reply), len(lines(reply.answer))) == (has_ad, records)
    assert len(server.ask("no.good.com").authority) == 1 and not server.ask("x.w.good.com").authority

    # A validator behind hearth gets all that it needs, whether or not hearth validates.
    lab.hearth(address="127.0.0.3", resolver={"start": ROOT})
    for number, upstream in ((4, "127.0.0.1"), (5, "127.0.0.3")):
        behind = lab.unbound(f"127.0.0.{number}", options=f'trust-anchor-file: "{anchor}"',
                             clauses=f"forward-zone:\n name: .\n forward-addr: {upstream}")
        assert all(verdict(behind, f"{host}.good.com", "A")[1] for host in ("www", "no", "x.w", "x.c", "a.old", "b"))


def test_bogus_data_is_asked_of_another_server(lab):
    zone, ds = sign(lab, "z.com.", BODY + "\n" + "".join(f"h{n} A 192.0.2.1\n" for n in range(20)))
    anchor = start_hierarchy(lab, {"z": (zone.replace("192.0.2.1", "192.0.2.66"), f"{ds}\nns.z A {SPARE}")})
    lab.nsd(SPARE, {"z.com.": zone})
    server = lab.hearth(resolver={"start": ROOT, "trust-anchors": anchor})
    assert [server.values(f"h{n}.z.com") for n in range(20)] == [["192.0.2.1"]] * 20


def test_the_settings_and_their_changes(lab, anchor):
    base = {"start": ROOT, "trust-anchors": anchor}
    server = lab.hearth(resolver=base)
    for resolver, good, bad in ((base, True, "SERVFAIL"), (base | {"insecure": "bad.com"}, True, "NOERROR"),
                                (base, True, "SERVFAIL"), (base | {"dnssec": False}, False, "NOERROR"),
                                (base, True, "SERVFAIL"), ({"start": ROOT}, False, "NOERROR")):
        server.configure(resolver=resolver)
        server.reload()
        assert (verdict(server, "www.good.com", "A")[1], status(server.ask("www.bad.com"))) == (good, bad)


def test_the_root_anchors_are_ianas_and_the_systems(lab, anchor):
    published = re.findall(r"DS (.*)", Path("/usr/share/dns/root.ds").read_text())
    assert re.findall(r'DS (\d+ 8 2 \w+)', (TOP / "src/config/anchors.c").read_text()) == published
    server = lab.hearth(resolver={"start": ROOT, "dnssec": True})
    assert extended_error(server.ask("www.good.com")) == (9, "no key of . matches its DS record or trust anchor")
    server.stop()
    command = f"mount --bind {anchor} /usr/share/dns/root.key && exec {HEARTH} serve -c {server.folder}/hearth.yaml"
    server = lab.keep(Hearth(["unshare", "-m", "sh", "-c", command], server.folder, "127.0.0.1")).wait_until_answering()
    assert verdict(server, "www.good.com", "A") == ("NOERROR", True)


def test_private_names_and_overlays_are_never_bogus(lab, anchor):
    lab.nsd("127.0.4.1", {"corp.": "* A 10.0.0.3", "lab.lan.": "* A 10.0.0.2", "home.": "* A 10.0.0.4"})
    lab.unbound("127.0.0.3", ROOT, 'local-zone: "home." transparent\nlocal-data: "other.home. A 10.0.0.4"')
    zones = {"lan.yaml": "records: {nas: 10.0.0.1, lab: {NS: ns}, ns: 127.0.4.1, out: {CNAME: www.good.com.}}",
             "good.com.yaml": "overlay: true\nrecords: {'@': 10.0.0.5}", "home.yaml": "overlay: true\nrecords: {}"}
    server = lab.hearth(zones, resolver={"forward": "127.0.0.3", "trust-anchors": anchor,
                                         "domains": {"corp": "127.0.4.1"}})
    for name in ("nas.lan", "x.lab.lan", "x.corp", "other.home", "good.com", "out.lan"):
        assert (name, *verdict(server, name, "A")) == (name, "NOERROR", False)
    assert verdict(server, "www.good.com", "A") == ("NOERROR", True)


def test_a_forwarder_that_strips_signatures_gets_one_line(lab, anchor):
    def strip(query):
        query.ednsflags = 0
        return dns.query.udp(query, "127.0.0.3", timeout=5)
    lab.unbound("127.0.0.3", ROOT)
    Mock(lab, "127.0.0.2", strip)
    server = lab.hearth(resolver={"forward": "127.0.0.2", "trust-anchors": anchor})
    assert [extended_error(server.ask(name))[0] for name in ("www.good.com", "www.bad.com", "no")] == [10] * 3
    server.wait_for("set resolver.dnssec to false")
    assert server.times_logged("warning") == 1 and "replies from 127.0.0.2" in server.log()


def test_explain_and_trace_show_the_chain_and_where_it_broke(lab, anchor):
    server = lab.hearth(resolver={"start": ROOT, "trust-anchors": anchor})
    assert "DNSSEC: secure, signed by good.com, whose DS is signed by com, whose DS is signed by the root, a trust " \
        "anchor" in server.command("explain", "www.good.com").stdout
    broken = "the signature over www.bad.com A does not match the data"
    assert all(broken in server.command("explain", "www.bad.com").stdout for _ in range(2))
    trace = server.command("query", "--trace", "www.bad.com")
    assert re.findall(r"(\S+ \w+) is (\w+):", trace.stdout) == [
        *((link, "secure") for link in (". DNSKEY", "com DS", "com DNSKEY", "bad.com DS", "bad.com DNSKEY")),
        ("www.bad.com A", "bogus")]
    assert trace.returncode == 1 and broken in trace.stderr
    assert run("query", "--trace", f"@{ROOT}", "www.bad.com").returncode == 0


@pytest.mark.parametrize("denial", [[], ["-n", "-p"]])
def test_a_slow_clock_finds_its_time_server_and_nothing_else(lab, denial):
    """The clock is right here, and every signature is from the future."""
    future = ["-i", "20370101", "-e", "20380101"]
    body = "@ NS ns.com.\nwww A 192.0.2.1\ntime A 192.0.2.2\nntp CNAME www.plain.com.\nntp2 A 192.0.2.3"
    zone, ds = sign(lab, "signed.com.", body, options=future)
    leaves = {"signed": (zone.replace("192.0.2.3", "192.0.2.66"), ds), "plain": (body, "")}
    server = lab.hearth(resolver={"start": ROOT, "trust-anchors": start_hierarchy(lab, leaves, denial, times=future)})
    for _ in range(2):
        for name, address in (("time.signed.com", "192.0.2.2"), ("time.plain.com", "192.0.2.2"),
                              ("ntp.signed.com", "192.0.2.1")):
            reply = server.ask(name, want_dnssec=True)
            assert address in values(reply) and "AD" not in flags(reply) and extended_error(reply)[0] == 8
        for name, error in (("www.signed.com", 8), ("www.plain.com", 8), ("ntp2.signed.com", 6)):
            assert (status(reply := server.ask(name)), extended_error(reply)[0]) == ("SERVFAIL", error)
    assert server.times_logged("this machine's clock is behind") == 1
