"""Zones that another program has signed."""

import pytest

from helpers.commands import sh
from helpers.replies import flags, lines, status, values
from helpers.signing import SIGNED, sign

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
