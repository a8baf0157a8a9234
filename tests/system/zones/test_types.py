"""Every record type, as text and on the wire."""

import re
import socket

import dns.message
import pytest

from helpers.commands import TOP
from helpers.samples import NEWEST, SAMPLES, export, wire_of

COMPRESSED = {"NS", "MD", "MF", "CNAME", "MB", "MG", "MR", "PTR", "MINFO", "MX"}
TABLE = re.findall(r'^    \{"(\w+)", \d+,', (TOP / "src/dns/rrtype.c").read_text(), re.M)


def test_every_type_has_samples_and_is_in_the_manual():
    assert set(TABLE) - set(SAMPLES) == {"SOA"}
    assert set(TABLE) <= set(re.findall(r"\w+", (TOP / "docs/zones.md").read_text()))


@pytest.mark.parametrize("rdtype", SAMPLES)
def test_text_and_wire_agree_with_dnspython(tmp_path, rdtype):
    """The text and dnspython's bytes must print alike, as text that dnspython reads as those bytes."""
    wires = [wire_of(rdtype, text) for text in SAMPLES[rdtype]]
    (tmp_path / "z.zone").write_text("".join(
        f"a{n:07} {rdtype} {text}\nb{n:07} {rdtype} \\# {len(wire)} {wire.hex()}\n"
        for n, (text, wire) in enumerate(zip(SAMPLES[rdtype], wires))))
    printed = {line.split(".")[0]: line.split("\t")[4] for line in export(tmp_path / "z.zone").splitlines()}
    for n, wire in enumerate(wires):
        assert printed[f"a{n:07}"] == printed[f"b{n:07}"] and wire_of(rdtype, printed[f"a{n:07}"]) == wire
        assert printed[f"a{n:07}"].startswith("\\#") == (rdtype in ("NULL", "TYPE65280"))


def test_only_the_types_of_rfc_1035_are_compressed(lab):
    named = {rdtype: texts[-1 if rdtype == "NAPTR" else 0] for rdtype, texts in SAMPLES.items()}
    named = {rdtype: text for rdtype, text in named.items() if "example." in text and rdtype not in ("NS", "CAA")}
    server = lab.hearth({"example.zone": "".join(f"{rdtype} {rdtype} {text}\n" for rdtype, text in named.items())})
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(5)
        for rdtype, text in named.items():
            query = dns.message.make_query(f"{rdtype}.example", NEWEST.get(rdtype, rdtype))
            client.sendto(query.to_wire(), (server.address, 53))
            reply = client.recv(4096)
            assert reply[7] == 1 and (wire_of(rdtype, text) not in reply) == (rdtype in COMPRESSED), rdtype
