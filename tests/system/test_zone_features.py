"""DNAME, automatic PTRs, overlays, signed zones and watching."""

import os
import time

import dns.reversename
import pytest

from mock import Mock, answer
from servers import flags, lines, sh, status, until, values
from signing import sign


def pointer(server, address):
    return server.ask(dns.reversename.from_address(address), "PTR")


def test_dname_agrees_with_nsd(lab):
    zone = f"@ SOA a b 1 2 3 4 5\nold 60 DNAME new\nx.new A 10.0.0.1\nout DNAME a.b.\nlong DNAME {'l' * 63}.{'l' * 63}"
    nsd, hearth = lab.nsd("127.0.0.2", {"z.": zone}), lab.hearth({"z.zone": f"$TTL 3600\n{zone}"})
    for question in [("X.old.z", "A"), ("x.old.z", "MX"), ("no.old.z", "A"), ("old.z", "A"), ("old.z", "DNAME"),
                     ("x.out.z", "A"), (f"{'x' * 63}.{'x' * 63}.long.z", "A")]:
        ours, theirs = hearth.ask(*question), nsd.ask(*question)
        assert (status(ours), ours.answer, ours.authority) == (status(theirs), theirs.answer, theirs.authority)


def test_automatic_pointers(lab):
    server = lab.hearth({
        "a.yaml": "records:\n  '*': 10.0.0.1\n  x.b: [10.0.0.1, 'fd00::1', 127.0.0.1]\n  b: [10.0.0.1, 8.8.8.8]\n"
                  "  '@': {A: [10.0.0.1, 10.0.0.5], ttl: 7}",
        "all.yaml": "reverse: all\nrecords: {a: [9.9.9.9, 10.0.0.1]}", "m.zone": "a A 10.0.0.3",
        "none.yaml": "reverse: false\nrecords: {a: 10.0.0.2}", "o.yaml": "a: {type: A, value: 10.0.0.4}"})
    for address, name in (("10.0.0.1", "x.b.a."), ("fd00::1", "x.b.a."), ("9.9.9.9", "a.all.")):
        assert values(reply := pointer(server, address)) == [name] and "AA" in flags(reply)
    assert lines(pointer(server, "10.0.0.5").answer) == ["5.0.0.10.in-addr.arpa. 7 IN PTR a."]
    for address in ("8.8.8.8", "10.0.0.2", "10.0.0.3", "10.0.0.4", "127.0.0.1"):
        assert status(pointer(server, address)) == "REFUSED"
    assert status(reply := server.ask("1.0.0.10.in-addr.arpa", "TXT")) == "NOERROR" and not reply.answer
    assert status(server.ask("01.0.0.10.in-addr.arpa", "PTR")) == "REFUSED"


def test_automatic_pointers_share_a_subnet(lab):
    Mock(lab, "127.0.0.2", lambda query: answer(query, f"{query.question[0].name} 60 PTR outside."))
    server = lab.hearth({"a.yaml": "reverse: all\nrecords: {a: 10.0.0.1, b: 10.0.0.2, c: 10.1.1.1, d: 9.9.9.1}",
                         "10.in-addr.arpa.yaml": "records: {1.0.0: {PTR: mine.}, 3.0.0: {PTR: other.}}"},
                        resolver={"start": "127.0.0.2"})
    for address, name in (("10.0.0.1", "mine."), ("10.0.0.2", "b.a."), ("10.0.0.3", "other."), ("9.9.9.1", "d.a."),
                          ("9.9.9.2", "outside.")):
        assert values(pointer(server, address)) == [name]
    assert status(pointer(server, "10.0.0.4")) == "NXDOMAIN"
    assert [status(server.ask(f"1.{n}.10.in-addr.arpa")) for n in (1, 2)] == ["NOERROR", "NXDOMAIN"]


def test_an_overlay_has_only_its_own_names(lab):
    upstream = Mock(lab, "127.0.0.2")
    overlay = "overlay: true\nrecords:\n  a.b: 10.0.0.1\n  '*.w': 10.0.0.2\n  c: {CNAME: www}\n"
    server = lab.hearth({"shop.com.yaml": overlay}, resolver={"start": "127.0.0.2"})
    assert server.values("a.b.shop.com") == ["10.0.0.1"] and server.values("x.w.shop.com") == ["10.0.0.2"]
    assert status(reply := server.ask("a.b.shop.com", "AAAA")) == "NOERROR" and not reply.answer
    assert not upstream.asked
    for name in ("shop.com", "b.shop.com", "www.shop.com", "x.a.b.shop.com"):
        assert values(reply := server.ask(name)) == ["192.0.2.1"] and "AA" not in flags(reply)
    assert server.values("c.shop.com") == ["www.shop.com.", "192.0.2.1"]
    server.write("shop.com.yaml", overlay + "  www: 10.0.0.3\n  '@': 10.0.0.4\n")
    server.reload()
    assert server.values("www.shop.com") + server.values("shop.com") == ["10.0.0.3", "10.0.0.4"]


SIGNED = """@ NS ns\nns A 127.0.0.1\na.b.c A 10.0.0.1\n*.w A 10.0.0.2\n*.cw CNAME ns\nalias CNAME a.b.c\n@ MX 1 ns
plain NS ns.plain\nns.plain A 127.0.0.3\ndeep.er NS ns.plain\nold DNAME c\nMixed TXT x\ngone CNAME nothing"""
QUESTIONS = {"NOERROR": ["z SOA", "z DNSKEY", "z MX", "ns.z A", "ns.z TXT", "b.c.z A", "x.y.w.z A", "x.w.z MX",
                         "*.w.z A", "x.cw.z A", "alias.z A", "alias.z TXT", "plain.z DS", "deep.er.z DS", "er.z A",
                         "a.b.old.z A", "miXed.z TXT"],
             "NXDOMAIN": ["no.z A", "0.z A", "zzz.z A", "x.y.b.c.z A", "x.ns.z A", "gone.z A", "no.old.z A"]}


@pytest.mark.parametrize("denial", [[], ["-n"], ["-n", "-t", "5", "-s", "abcd"]], ids=["NSEC", "NSEC3", "salted"])
def test_a_zone_signed_by_ldns_validates_in_unbound(lab, denial):
    zone, ds = sign(lab, "z.", SIGNED, options=denial)
    hearth, nsd = lab.hearth({"z.zone": zone}), lab.nsd("127.0.0.4", {"z.": zone})
    lab.nsd("127.0.0.3", {"plain.z.": "@ NS ns\nns A 127.0.0.3"})
    unbound = lab.unbound("127.0.0.2", options=f'trust-anchor: "{ds}"\naggressive-nsec: no',
                          clauses="stub-zone:\n name: z\n stub-addr: 127.0.0.1")
    assert "warning" not in hearth.log().replace("warning: the target nothing.z", "")
    for rcode, questions in QUESTIONS.items():
        for question in map(str.split, questions):
            reply = unbound.ask(*question, want_dnssec=True)
            assert (status(reply), "AD" in flags(reply)) == (rcode, True), question
            ours, theirs = (server.ask(*question, want_dnssec=True) for server in (hearth, nsd))
            assert lines(ours.answer) == lines(theirs.answer)
            # Behind a DNAME, NSD 4.6 leaves out the NSEC record that covers the name.
            assert set(lines(ours.authority)) <= set(lines(theirs.authority)) or question[0] == "no.old.z", question
    assert values(reply := unbound.ask("ns.plain.z", want_dnssec=True)) == ["127.0.0.3"] and "AD" not in flags(reply)
    assert len(hearth.ask("no.z").authority) == len(hearth.ask("ns.z").answer) == 1
    assert len(hearth.values("z", "RRSIG", tcp=True)) >= 5
    for owner in [line.split()[0] for line in zone.splitlines() if "\tNSEC3\t" in line]:
        assert status(hearth.ask(owner, "NSEC3")) == "NXDOMAIN"


def test_an_opt_out_zone_has_the_proofs_that_nsd_gives(lab, tmp_path):
    (tmp_path / "z").write_text(f"$TTL 60\n@ SOA a b 1 2 3 4 60\n{SIGNED}\n")
    sh("dnssec-keygen", "-a", "ED25519", "-f", "KSK", "z", cwd=tmp_path)
    sh("dnssec-signzone", "-Sz", "-3", "-", "-A", "-o", "z", "z", cwd=tmp_path)
    zone = (tmp_path / "z.signed").read_text()
    hearth, nsd = lab.hearth({"z.zone": zone}), lab.nsd("127.0.0.4", {"z.": zone})
    for question in (("plain.z", "DS"), ("x.plain.z", "A"), ("deep.er.z", "DS"), ("x.deep.er.z", "A"), ("no.z", "A")):
        ours, theirs = (lines(server.ask(*question, want_dnssec=True).authority) for server in (hearth, nsd))
        assert ours == theirs and any(" NSEC3 " in line for line in ours)


def host(number):
    return f"records:\n  a: 10.0.0.{number}\n"


def serves(server, number):
    return until(lambda: server.values("a.z") == [f"10.0.0.{number}"])


def test_watch_notices_each_way_of_saving(lab):
    server = lab.hearth({"z.yaml": host(1)}, watch=True)
    folder, path = server.folder, server.folder / "zones/z.yaml"
    path.write_text(host(2))
    serves(server, 2)
    server.write("z.yaml", host(3))
    serves(server, 3)

    # A link to a link to a folder, as Kubernetes mounts a config map.
    for number in (4, 5):
        (folder / f"v{number}").mkdir()
        (folder / f"v{number}/z.yaml").write_text(host(number))
    (folder / "data").symlink_to("v4")
    path.unlink()
    path.symlink_to("../data/z.yaml")
    serves(server, 4)
    (folder / "next").symlink_to("v5")
    (folder / "next").rename(folder / "data")
    serves(server, 5)
    (folder / "v5/z.yaml").write_text(host(6))
    serves(server, 6)

    path.write_text("$INCLUDE ../part\n")
    server.wait_for("No such file")
    (folder / "part").write_text("a A 10.0.0.7\n")
    serves(server, 7)
    server.configure(zones="v4")
    serves(server, 4)


def test_watch_waits_for_the_end_of_a_write_and_ignores_other_files(lab):
    server = lab.hearth({"z.yaml": host(1)}, watch=True, log={"queries": True})
    with open(server.folder / "zones/z.yaml", "w") as file:
        file.write(host(2)[:-1])
        file.flush()
        time.sleep(0.5)
        assert server.values("a.z") == ["10.0.0.1"]
        file.write("2\n")
    serves(server, 22)
    server.write(".z.yaml.swp", "x")
    os.utime(server.folder / "log")
    time.sleep(0.5)
    assert server.log().count("reloaded") == 1


def test_a_reload_that_removes_most_of_a_zone_warns(lab):
    server = lab.hearth({"z.yaml": host(1) + "  b: 10.0.0.2\n  c: 10.0.0.3\n  d: 10.0.0.4\n"})
    server.write("z.yaml", host(1) + "  b: 10.0.0.2\n  c: 10.0.0.3\n")
    assert "warning" not in server.reload()
    server.write("z.yaml", host(1))
    assert "warning: z: most of the zone is gone" in server.reload()
