"""Every record type, as text and on the wire."""

import re
import socket

import dns.message
import pytest

from samples import SAMPLES, export, wire_of
from servers import TOP, run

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
        f"text{n} {rdtype} {text}\nwire{n} {rdtype} \\# {len(wire)} {wire.hex()}\n"
        for n, (text, wire) in enumerate(zip(SAMPLES[rdtype], wires))))
    printed = {line.split(".")[0]: line.split("\t")[4] for line in export(tmp_path / "z.zone").splitlines()}
    for n, wire in enumerate(wires):
        assert printed[f"text{n}"] == printed[f"wire{n}"] and wire_of(rdtype, printed[f"text{n}"]) == wire
        assert printed[f"text{n}"].startswith("\\#") == (rdtype in ("NULL", "TYPE65280"))


def test_the_examples_in_the_fixes_are_valid(tmp_path):
    (tmp_path / "z.zone").write_text("".join(f"{rdtype} {rdtype}\n" for rdtype in TABLE))
    examples = re.findall(r"write (\w+) as .*, for example: (.*)", run("check", tmp_path / "z.zone").stderr)
    assert len(examples) == len(TABLE) - 1
    (tmp_path / "z.zone").write_text("".join(f"{'@' if t == 'SOA' else t} {t} {text}\n" for t, text in examples))
    assert run("check", tmp_path / "z.zone").returncode == 0


def test_only_the_types_of_rfc_1035_are_compressed(lab):
    named = {rdtype: texts[-1 if rdtype == "NAPTR" else 0] for rdtype, texts in SAMPLES.items()}
    named = {rdtype: text for rdtype, text in named.items() if "example." in text and rdtype not in ("NS", "CAA")}
    server = lab.hearth({"example.zone": "".join(f"{rdtype} {rdtype} {text}\n" for rdtype, text in named.items())})
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(5)
        for rdtype, text in named.items():
            client.sendto(dns.message.make_query(f"{rdtype}.example", rdtype).to_wire(), (server.address, 53))
            reply = client.recv(4096)
            assert reply[7] == 1 and (wire_of(rdtype, text) not in reply) == (rdtype in COMPRESSED), rdtype


@pytest.mark.parametrize("record, words", [
    ("HTTPS 1 . alpn", "not a value for alpn"), ("HTTPS 1 . port=1 port=2", "given twice"),
    ("HTTPS 1 . mandatory=port", "not there"), ("HTTPS 1 . aplm=h2", "did you mean 'alpn'"),
    ("HTTPS 1 . mandatory=mandatory", "not a value"), ("HTTPS 1 . no-default-alpn", "needs alpn"),
    ("HTTPS 1 . ipv4hint=::1", "not a value"), ("LOC 91 N 0 E 0", "up to 90 degrees"), ("LOC 1 N 1 E", "no altitude"),
    ("SSHFP 1 1 abc", "pairs of hex"), ("DNSKEY 1 3 8 AAA", "base64"), ("CAA 0 is-sue x", "letters and digits"),
    ("RRSIG A 8 1 1 20230230000000 1 1 . AA==", "YYYYMMDD"), ("NSEC . AX", "record types"), ("NULL x", "no text form"),
    (r"A \# 3 000000", "no A record"), (r"TXT \# 1 05", "malformed"), (r"TYPE999 \# 2 00", "1 bytes follow"),
    ("ANY x", "in messages only"), (f"TXT {'x' * 256}", "limit is 255"), ("SRV 0 0 65536 a", "0 to 65535")])
def test_wrong_data_is_named(tmp_path, record, words):
    (tmp_path / "z.zone").write_text(f"a {record}\n")
    result = run("check", tmp_path / "z.zone")
    assert result.returncode == 1 and words in result.stderr
