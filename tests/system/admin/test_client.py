"""query and decode."""

import json
import re
import socket
import threading

import dns.message
import dns.rdatatype
import pytest

from helpers import hierarchy
from helpers.commands import HEARTH, run, sh
from helpers.mock import Mock, answer, any_address
from helpers.samples import NEWEST, SAMPLES, wire_of
from helpers.servers import until

REPLY = "db4281800001000100000000037777770c6e6f7274686561737465726e036564750000010001c00c000100010000025800049b211144"
LINE = "www.northeastern.edu.\t600\tIN\tA\t155.33.17.68"


def comparable(output):
    """Without the ID, and without what follows the sections."""
    text = output[output.index(";; ->>HEADER"):output.index(";; Query time")]
    return re.sub(r"id: \d+|;; WARNING.*\n", "", text)


def test_query_agrees_with_dig_for_every_type(lab):
    """NSD reads no text of some types, so it gets them all as bytes."""
    wires = [(rdtype, wire_of(rdtype, text)) for rdtype, texts in SAMPLES.items() for text in texts]
    wires = [(f"t{n}.z", rdtype, wire) for n, (rdtype, wire) in enumerate(wires) if wire and rdtype != "NSEC3"]
    wires += [(f"{'0' * 32}.z", "NSEC3", wire_of("NSEC3", SAMPLES["NSEC3"][0])), (f"{'0' * 32}.z", "A", b"1234"),
              (f"{'long' * 9}.z", "TYPE999", bytes(99)), (f"{'x' * 20}.z", "DNSKEY", b"\1\1\3\x08" + bytes(99))]
    lab.nsd("127.0.0.1", {"z.": "".join(
        f"{name}. TYPE{dns.rdatatype.from_text(NEWEST.get(t, t)):d} \\# {len(wire)} {wire.hex()}\n"
        for name, t, wire in wires)})
    for name, rdtype, _ in wires + [("z", "SOA", ""), ("no.z", "A", ""), ("elsewhere", "A", "")]:
        theirs = sh("dig", "@127.0.0.1", "+nocookie", "-t", rdtype, name)
        assert comparable(run("query", "@127.0.0.1", name, rdtype).stdout) == comparable(theirs)


def test_query_options(lab):
    lab.hearth({"z.yaml": "records: {a: [10.0.0.1, 'fd00::1'], bücher: {CNAME: a}, big: {TXT: %s}}" % ("x" * 2000)},
               address="::1", port=2053)
    assert run("query", "bücher.z", "@[::1]:2053", "--short").stdout == "a.z.\n10.0.0.1\n"
    assert run("query", "@::1", "-p", 2053, "-x", "fd00::1", "--short", "--tcp").stdout == "a.z.\n"
    assert "(TCP)" in (big := run("query", "@[::1]:2053", "txt", "big.z").stdout) and big.count("x" * 255) == 7
    reply = json.loads(run("query", "@[::1]:2053", "a.z", "--json").stdout)
    assert (reply["AA"], reply["QNAME"], reply["answerRRs"][0]["rdataA"]) == (1, "a.z.", "10.0.0.1")
    assert "pointer to offset 12: a.z." in run("query", "@[::1]:2053", "a.z", "--hex").stdout
    refused = run("query", "@[::1]:2053", "example.org")
    assert refused.returncode == 0 and "EDE: 20 (Not Authoritative): (the name" in refused.stdout
    nobody = run("query", "@::1", "a.z")
    assert (nobody.returncode, nobody.stdout) == (1, "") and "Connection refused" in nobody.stderr


def test_query_takes_its_servers_from_resolv_conf(lab, tmp_path):
    Mock(lab, "127.0.0.3")
    (tmp_path / "conf").write_text("# nameserver 127.0.0.4\nsearch z\nnameserver 127.0.0.2\r\nnameserver\t127.0.0.3#x")
    assert "SERVER: 127.0.0.3#53" in \
        sh("unshare", "-m", "sh", "-c", f"mount --bind {tmp_path}/conf /etc/resolv.conf && {HEARTH} query a.z")


def test_query_retries_and_ignores_strays():
    def serve():
        server.recv(999)
        wire, peer = server.recvfrom(999)
        query = dns.message.from_wire(wire)
        other_id, other_name = answer(query, rcode=3), answer(dns.message.make_query("b.z", "A"), rcode=3)
        other_id.id, other_name.id = query.id ^ 1, query.id
        for reply in (other_id.to_wire(), other_name.to_wire(), b"x", wire, any_address(query).to_wire()):
            server.sendto(reply, peer)
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 53))
        threading.Thread(target=serve, daemon=True).start()
        assert run("query", "@127.0.0.1", "a.z", "--short").stdout == "192.0.2.1\n"


def test_trace_walks_the_hierarchy(lab):
    def trace_with_no_late_reply():
        result = run("query", f"@{hierarchy.ROOT}", "-p", 5300, "--trace", "--short", "www.glueless.com")
        return "no reply" not in result.stdout and result.stdout

    hierarchy.start(lab, 5300)
    assert re.sub(r":5300|\d+ ms", "", until(trace_with_no_late_reply)) == """\
Querying 127.0.1.1 for www.glueless.com
  referral to com, served by ns.com. ()
Querying 127.0.2.1 for www.glueless.com
  referral to glueless.com, served by ns.host.net. ()
Looking up the name server ns.host.net
    Querying 127.0.1.1 for ns.host.net
      referral to net, served by ns.net. ()
    Querying 127.0.2.1 for ns.host.net
      referral to host.net, served by dns.host.net. ()
    Querying 127.0.3.2 for ns.host.net
      answer: 127.0.3.3 ()
Querying 127.0.3.3 for www.glueless.com
  answer: 192.0.2.2 ()
192.0.2.2
"""
    assert json.loads(run("query", f"@{hierarchy.ROOT}:5300", "--trace", "--json", "no.shop.com").stdout)["RCODE"] == 3
    dead = run("query", f"@{hierarchy.ROOT}:5300", "--trace", "www.dead.com")
    assert dead.returncode == 1 and "127.0.9.9:5300 (for dead.com): Connection refused" in dead.stderr


def test_decode_takes_hex_and_bytes(tmp_path):
    spaced = "\r\n".join(" ".join(re.findall("..", line)) for line in re.findall(".{1,32}", REPLY.upper()))
    (tmp_path / "raw").write_bytes(bytes.fromhex(REPLY))
    (tmp_path / "text").write_text(spaced, encoding="utf-16")
    with open(tmp_path / "raw") as raw:
        results = [run("decode", REPLY), run("decode", *spaced.split()), run("decode", "-", input=spaced),
                   run("decode", "-", stdin=raw), run("decode", tmp_path / "raw"), run("decode", tmp_path / "text")]
    assert [(result.returncode, result.stdout.splitlines()[-1]) for result in results] == [(0, LINE)] * 6
    for operand, words in (("abc", "each byte takes two"), ("xyz", "neither hex"), ("/dev/zero", "65,535")):
        assert (result := run("decode", operand)).returncode == 1 and words in result.stderr


def test_decode_as_json_has_the_members_of_rfc_8427():
    identity = {"NAME": "www.northeastern.edu.", "TYPE": 1, "TYPEname": "A", "CLASS": 1, "CLASSname": "IN"}
    assert json.loads(run("decode", "--json", REPLY).stdout) == {
        "ID": 0xdb42, "QR": 1, "Opcode": 0, "AA": 0, "TC": 0, "RD": 1, "RA": 1, "AD": 0, "CD": 0, "RCODE": 0,
        "QDCOUNT": 1, "ANCOUNT": 1, "NSCOUNT": 0, "ARCOUNT": 0, **{f"Q{key}": identity[key] for key in identity},
        "questionRRs": [identity], "authorityRRs": [], "additionalRRs": [], "messageOctetsHEX": REPLY.upper(),
        "answerRRs": [identity | {"TTL": 600, "rdataA": "155.33.17.68", "RDLENGTH": 4, "RDATAHEX": "9B211144"}]}


@pytest.mark.parametrize("style", [[], ["--hex"], ["--json"]])
def test_decode_fails_on_a_damaged_message_and_shows_what_it_could_read(style):
    result = run("decode", *style, REPLY.replace("c00c", "c026"))
    assert result.returncode == 1 and "offset 38: a compression pointer makes a loop" in result.stderr
    assert "northeastern" in result.stdout
