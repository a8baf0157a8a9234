"""Writes each target's first inputs into a folder of its own. They come from the other tests."""

import ast
import base64
import functools
import itertools
import re
import struct
import sys
import tempfile
from pathlib import Path

import dns.edns
import dns.message
import dns.update
import dns.zone

from helpers import samples, secure
from helpers.commands import TOP
from helpers.keys import KEY
from helpers.lab import Lab
from helpers.signing import SIGNED, sign

MARK = b"\xff\xfe\xfd\xfc"
RECORDS = [(rdtype, text) for rdtype, texts in samples.SAMPLES.items() for text in texts]
HEAD = "$ORIGIN z.\n" + samples.HEAD
SHARED = [(b"views", b"{name: a, clients: [any, a.z], block: {lists: {from: a, during: Sun}, deny: /a/}}"),
          (b"block.lists", b"[a, 'http://a/']"), (b"resolver.domains", b"{a: 10.0.0.1, 10.0.0.0/9: 'tls://::1#a'}"),
          (b"resolver.trust-anchors", b"'. 0 DS 1 8 9 ab'")]


@functools.cache
def texts():
    """Every string of the unit and system tests, every example in the manual, and the files that are installed."""
    found = [(TOP / name).read_text() for name in ("zones/example.yaml", "etc/hearth.yaml")]
    for path in sorted((TOP / "tests/unit").rglob("*.c")):
        found += samples.c_strings(path.read_text())
    for path in sorted((TOP / "tests/system").rglob("*.py")):
        found += [node.value for node in ast.walk(ast.parse(path.read_text()))
                  if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    for path in sorted((TOP / "docs").glob("*.md")):
        found += re.findall(r"(?s)```\w*\n(.*?)```", path.read_text())
    return list(dict.fromkeys(found))


def matching(pattern):
    return [text for text in texts() if re.search(pattern, text, re.M)]


def record(owner, rdtype, data, rdclass=1, ttl=60):
    """A record on the wire."""
    number = dns.rdatatype.from_text(samples.NEWEST.get(rdtype, rdtype))
    return dns.name.from_text(owner).to_wire() + struct.pack(">HHIH", number, rdclass, ttl, len(data)) + data


def message(answers=(), authority=(), flags=0x8400):
    return struct.pack(">6H", 1, flags, 1, len(answers), len(authority), 0) + b"\1z\0\0\6\0\1" + \
        b"".join([*answers, *authority])


def soa(serial):
    return record("z", "SOA", samples.wire_of("SOA", f"ns.z. h.z. {serial} 2 3 4 5"))


def stored(owner, rdtype, *datas):
    """A record set, as under `state`."""
    content = b"".join(struct.pack(">H", len(data)) + data for data in datas)
    return dns.name.from_text(owner).to_wire() + \
        struct.pack(">HIH", dns.rdatatype.from_text(samples.NEWEST.get(rdtype, rdtype)), 60, len(content)) + content


def stored_zone(records, place):
    """With an SOA, in the order that a zone has."""
    def order(one):
        return one[0].rstrip("."), dns.rdatatype.from_text(one[1]), one[2][:2 * (one[1] == "RRSIG")]
    sets = [list(group) for _, group in itertools.groupby(
        sorted([("z", "SOA", soa(1)[13:]), *records], key=lambda one: (order(one), one[2])), order)]
    return b"".join(stored(*group[0][:2], *(one[2] for one in group)) + place for group in sets)


def queries():
    options = [dns.edns.GenericOption(10, b"12345678"), dns.edns.GenericOption(15, b"\0\1why"),
               dns.edns.ECSOption("10.0.0.0", 8)]
    for name in ("z", "www.z", "a.b.old.z", "x.sub.z", "big.z", "loop.z", "1.0.0.10.in-addr.arpa"):
        query = dns.message.make_query(name, "AAAA", want_dnssec=True, options=options, use_edns=0)
        yield query.to_wire()
    query.use_tsig(KEY)
    yield query.to_wire()


def updates():
    for steps in ([("present", "ns"), ("absent", "new", "A"), ("add", "new", 60, "A", "10.0.0.9")],
                  [("present", "ns", "A", "10.0.0.1"), ("delete", "ns", "A", "10.0.0.1"), ("delete", "a.b.c")],
                  [("replace", "@", 60, "NS", "other"), ("delete", "sub", "NS"), ("add", "*.x", 1, "CNAME", "ns")]):
        update = dns.update.UpdateMessage("z")
        for method, *arguments in steps:
            getattr(update, method)(*arguments)
        yield update.to_wire()


def http_seeds():
    query, frame = message([soa(1)]), secure.frame
    path = "/dns-query?dns=" + base64.urlsafe_b64encode(query).decode()
    get = secure.fields({":method": "GET", ":scheme": "https", ":authority": "a", ":path": path[:99]})
    start = frame(secure.SETTINGS, 0, 0)
    return {
        "listing": [text.replace("'", '"') for text in matching(r"^\[\{'|Host\(")]
        + ['[{"rule": "Host(`a.z`)", "Labels": {%s}}]' % text.replace("'", '"') for text in matching(r"^'\S+': '")]
        + [b"hearth hosts 1\n" + MARK + b"\1a\1z\0s\0\4abcd"],
        "http1": [f"GET {path} HTTP/1.1\r\nAccept: a, */*\r\nX-Forwarded-For: 1.1.1.1, ::1\r\nX-Real-IP: ::\r\n\r\n",
                  b"POST / HTTP/1.1\nContent-Type: application/dns-message\nContent-Length: 30\n\n" + query,
                  "POST http://a/ HTTP/1.0\nTransfer-Encoding: chunked\n\n1;a\nb\n0\nc: d\n\n"],
        "http2": [MARK.join([secure.PREFACE + start, frame(secure.HEADERS, 4, 1, secure.POST),
                             frame(secure.DATA, 1, 1, query), *more, frame(secure.HEADERS, 5, 3, get)])
                  for more in ([], [frame(secure.RST_STREAM, 0, 1, bytes(4))], [frame(secure.GOAWAY, 0, 0, bytes(8))])],
        "forwarder": [MARK.join([start, frame(secure.HEADERS, 4, 1, b"\x88"), frame(secure.DATA, 1, 1, query), last])
                      for last in (frame(secure.RST_STREAM, 0, 5, bytes(4)), frame(secure.GOAWAY, 0, 0, bytes(8)))]}


def seeds(lab):
    signed = [sign(lab, "z.", SIGNED, "ED25519", options)[0] for options in ([], ["-n", "-p"])]
    signed_records = [[(str(name), dns.rdatatype.to_text(rdata.rdtype), rdata.to_wire()) for name, _, rdata in
                       dns.zone.from_text(text, "z", relativize=False).iterate_rdatas() if rdata.rdtype != 6]
                      for text in signed]
    typed = [("x.z", rdtype, samples.wire_of(rdtype, text)) for rdtype, text in RECORDS]
    groups = [[record(*one) for one in group] for group in [[one] for one in typed] + signed_records]
    keys = [sign(lab, "z.", "@ NS ns", name)[0] for name in ("RSASHA256", "ECDSAP256SHA256", "ECDSAP384SHA384",
                                                             "ED25519", "ED448")]
    zones = [dns.zone.from_text(text, "z") for text in keys]
    lists = matching(r"^(\|\||0\.0\.0\.0 |address=|\s*local-zone|/\^)|CNAME \.$")
    return http_seeds() | {
        "message": [*queries(), *map(message, groups)],
        "record": [f"{rdtype} {text}" for rdtype, text in RECORDS],
        "native": matching(r"records:") + [f"records:\n  x: {{{rdtype}: '{text}'}}" for rdtype, text in RECORDS],
        "master": signed + matching(r" SOA ") + [HEAD + text for text in matching(r"^\$| (A|TXT|CNAME) ")]
        + [f"{HEAD}x {rdtype} {text}" for rdtype, text in RECORDS],
        "octodns": [text for text in matching(r"\btype: ") if "records:" not in text],
        "config": matching(r"^(listen|zones|resolver|cache|keys|views|block|hosts|log|workers|tls|proxies):"),
        "list": lists + [text.encode("utf-16", "replace") for text in lists],
        "leases": matching(r"10\.0\.0\.\d+[\s/]") + [
            head.splitlines()[0] + row for head in matching(r"\Aaddress,") for row in (
                "\n10.0.0.1,02:00,,3600,4000000000,1,0,0,tv,0,\n", "\nfd00::5,0,3600,9,1,1,0,1,128,0,0,tv.,,0,,1,0\n")],
        "keys": matching(r"^PrivateKey") + [b"hearth signatures 1\n" + MARK + bytes(160), Path(
            secure.certificate(lab.folder, "pem") + ".key").read_text()]
        + [f"hearth {kind}-keys 1\n{'A' * 91}= 1 2 3 4 {'A' * 42}E={end}" for kind in ("public", "private")
           for end in ("", "\n")],
        "allowed": matching(r"^hearth allowed "),
        "journal": [b"hearth journal 1\n" + MARK + stored(*one) + bytes(12) + b"k\0" for one in typed]
        + [b"hearth last-good 1\n" + MARK + b"\1z\0" + bytes(5) + b"/zones\0/z.yaml\0\0\1z.yaml\0" + MARK
           + stored_zone(group, bytes(6)) + MARK
           for group in signed_records]
        + [b"hearth secondary 1\n" + MARK + b"".join(stored(*one) for one in [("z", "SOA", soa(1)[13:]), *group])
           for group in signed_records],
        "follow": [MARK.join([b"hearth follow 1\n", b"c/h.yaml\0", b"s" + key + b"\0{k: " + value + b"}\0",
                              b"t" + bytes(8) + b"hearth allowed 1\n9 a.\n\0", b"b" + bytes(10),
                              b"z" + bytes(17) + b"\1z\0v\0"]) for key, value in SHARED]
        + [b"hearth part 1\n" + MARK + bytes(9) + b"\1\0\1\0\1f\0\2l\0" + MARK
           + stored_zone(group, b"\0\0\0\1\x80\0")
           for group in [*signed_records, [("version.z", "TXT", b"\x012"), ("a.zones.z", "PTR", b"\1a\0")]]],
        "cache": [b"hearth cache 1\n" + MARK + bytes(32) + b"\4" + bytes(14) + MARK + b"\1x\1z\0" + stored(*one)[5:7]
                  + bytes([kind, 0, 1, 0, 0, 0, 60]) + bytes(8) + b"\1" + stored(*one) + MARK + MARK
                  for one in typed for kind in (0, 1, 5)],
        "transfer": [start + MARK + message([soa(2), *steps, *group]) + MARK + message([soa(2)]) for group in groups
                     for start, steps in ((b"", []), (b"i", [soa(1), record("ns.z", "A", b"\n\0\0\1"), soa(2)]))],
        "update": [MARK.join(updates()), *(message(authority=group, flags=0x2800) for group in groups)],
        "signature": [bytes([key.algorithm]) + key.key + MARK + zone.find_rdataset("@", "RRSIG", "SOA")[0].signature
                      for zone in zones for key in zone.find_rdataset("@", "DNSKEY")],
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for target, inputs in seeds(Lab(Path(scratch))).items():
            assert inputs, target
            folder = Path(sys.argv[1]) / target
            folder.mkdir(parents=True, exist_ok=True)
            for number, content in enumerate(inputs):
                (folder / str(number)).write_bytes(
                    content if isinstance(content, bytes) else content.encode(errors="surrogateescape"))
