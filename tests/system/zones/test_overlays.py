"""Overlays: local names in a domain that is also served outside."""

import os

import pytest

from helpers.commands import run, sh
from helpers.keys import KEYS, SECRET, update
from helpers.mock import Mock
from helpers.replies import flags, lines, status, values

PUBLIC = """@ SOA ns.example.org. h 7 3600 600 86400 60\n@ NS ns\nns A 127.0.0.2\n@ A 192.0.2.1\n@ AAAA 2001:db8::1
@ MX 1 mail\n@ TXT spf\n@ CAA 0 issue "ca.example"\n@ HTTPS 1 .\n_dmarc TXT policy\nk._domainkey TXT key\nwww TXT w"""


def start(lab, mode, records="{'@': 10.0.0.1, '*': 10.0.0.1}", **config):
    lab.nsd("127.0.0.2", {"example.org.": PUBLIC})
    return lab.hearth({"example.org.yaml": f"overlay: {mode}\nrecords: {records}"},
                      resolver={"forward": "127.0.0.2"}, **config)


@pytest.mark.parametrize("mode", ["true", "types"])
def test_an_overlay_invents_nothing(lab, mode):
    server = start(lab, mode)
    assert server.serial("example.org") == 7 and server.values("example.org", "NS") == ["ns.example.org."]
    for name in ("example.org", "a.example.org", "a.b.example.org"):
        assert server.values(name) == server.values(name, "ANY") == ["10.0.0.1"]
        for rdtype in ("AAAA", "HTTPS", "SOA", "NS", "TXT"):
            reply = server.ask(name, rdtype)
            assert status(reply) == "NOERROR" and "localhost" not in str(lines(reply.answer + reply.authority))
            assert not reply.answer or rdtype not in ("AAAA", "HTTPS")
    assert server.values("_dmarc.example.org", "TXT") + server.values("k._domainkey.example.org", "TXT") == \
        ['"policy"', '"key"']
    for name in ("_acme-challenge", "_acme-challenge.www"):
        assert status(server.ask(f"{name}.example.org")) == "NXDOMAIN"
    outside = [server.values(*question) for question in (
        ("example.org", "MX"), ("example.org", "CAA"), ("www.example.org", "TXT"))]
    assert outside == ([["1 mail.example.org."], ['0 issue "ca.example"'], ['"w"']] if mode == "types" else [[]] * 3)
    assert f"overlay: {mode}\n" in run("export", server.folder / "zones/example.org.yaml").stdout


def test_an_overlay_of_types_answers_what_it_has(lab):
    server = start(lab, "types", "{'@': {TXT: own}, www: {CNAME: a.b}, a.b: 'fd00::1', '*._tcp': {SRV: 0 0 1 a.b}}")
    assert server.values("example.org", "TXT") + server.values("example.org") == ['"own"', "192.0.2.1"]
    assert server.values("www.example.org", "TXT") == server.values("www.example.org") == ["a.b.example.org."]
    assert status(server.ask("b.example.org")) == "NOERROR" and server.values("x._tcp.example.org", "SRV")
    assert status(server.ask("_x._tcp.example.org", "SRV")) == "NXDOMAIN"


@pytest.mark.parametrize("mode", ["true", "types"])
def test_nsupdate_finds_the_zone_of_an_overlay(lab, mode):
    server = start(lab, mode, "{a: 10.0.0.1}", keys=KEYS,
                   zones_key={"file": "zones/example.org.yaml", "update": {"key": "k"}})
    for name in ("new", "a", "_acme-challenge.a"):
        sh("nsupdate", "-y", f"hmac-sha256:k:{SECRET}",
           input=f"server 127.0.0.1\nupdate add {name}.example.org. 60 TXT x\nsend\n")
        assert server.values(f"{name}.example.org", "TXT") == ['"x"']
    assert "AA" in flags(server.ask("example.org", "SOA", flags=0)) and server.serial("example.org") == 7


@pytest.mark.parametrize("mode", ["true", "types"])
def test_lego_gets_a_wildcard_certificate_while_it_resolves_through_an_overlay(lab, mode):
    lab.knot("127.0.0.2", f"key:\n  - id: k\n    algorithm: hmac-sha256\n    secret: {SECRET}\nacl:\n  - id: k\n"
             "    key: k\n    action: update\nzone:\n  - domain: example.org\n    file: z.zone\n    acl: k",
             "$TTL 60\n@ SOA ns h 1 3600 600 86400 60\n@ NS ns\nns A 127.0.0.2\n")
    lab.hearth({"example.org.yaml": f"overlay: {mode}\nrecords: {{'@': 10.0.0.1, '*': 10.0.0.1, ns: 127.0.0.2}}"},
               resolver={"start": "127.0.0.2"})
    folder = lab.new_folder("acme")
    lab.pebble(folder, "127.0.0.2")
    (folder / "resolv.conf").write_text("nameserver 127.0.0.1\n")
    sh("unshare", "-m", "sh", "-c", "mount --bind resolv.conf /etc/resolv.conf && exec lego --accept-tos --path . "
       "--email a@example.org --server https://127.0.0.1:14000/dir --dns rfc2136 -d '*.example.org' run",
       cwd=folder, timeout=60,
       env={"PATH": os.environ["PATH"], "LEGO_CA_CERTIFICATES": "tls.pem", "RFC2136_NAMESERVER": "127.0.0.2",
            "RFC2136_TSIG_KEY": "k", "RFC2136_TSIG_SECRET": SECRET, "RFC2136_TSIG_ALGORITHM": "hmac-sha256.",
            "RFC2136_POLLING_INTERVAL": "1", "RFC2136_PROPAGATION_TIMEOUT": "10"})
    assert "DNS:*.example.org" in sh("openssl", "x509", "-text", "-in", folder / "certificates/_.example.org.crt")


@pytest.mark.parametrize("mode", ["true", "types"])
def test_an_update_to_an_overlay_changes_only_what_it_names(lab, mode):
    server = start(lab, mode, keys=KEYS, zones_key=["zones", {"name": "example.org", "update": {"key": "k"}}])
    steps = ["add _acme-challenge.app 60 TXT a", "add _s._tcp.files 60 SRV 0 0 1 app", "add m 60 TXT b",
             "add @ 60 NS ns.x."]
    assert update(server, *steps, zone="example.org") == "NOERROR"
    assert [server.values(f"{name}.example.org") for name in ("app", "x.app", "files", "_tcp.files", "m")] == \
        [["10.0.0.1"]] * 3 + [[], ["10.0.0.1"] * (mode == "types")]
    assert server.values("m.example.org", "TXT") + server.values("example.org", "NS") == ['"b"', "ns.x."]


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
