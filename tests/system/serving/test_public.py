"""hearth on the open internet: cookies, the rate limit, and the tests of RFC 8906."""

import re
import socket

import dns.edns
import dns.message
import dns.query
import pytest

from helpers.commands import get, sh
from helpers.keys import KEY, KEYS
from helpers.replies import flags, status

OUTSIDER = "127.0.9.1"
CLIENT_COOKIE = b"12345678"


@pytest.fixture
def server(lab):
    zone = f"records: {{nas: 192.0.2.1, big: {{TXT: {'x' * 1000}}}}}"
    return lab.hearth({"example.org.yaml": zone}, resolver={"enabled": False, "allow": "127.0.0.1"}, keys=KEYS,
                      rate_limit=20, workers=1, http="127.0.0.1:8053")


def question(cookie=None, name="big.example.org"):
    options = [] if cookie is None else [dns.edns.GenericOption(10, cookie)]
    return dns.message.make_query(name, "TXT", use_edns=0, payload=1232, options=options)


def send(query, how=dns.query.udp):
    return how(query, "127.0.0.1", source=OUTSIDER, timeout=10)


def cookie_of(reply):
    cookie, = [option.to_wire() for option in reply.options if option.otype == 10]
    return cookie


def flood(server, query, source=OUTSIDER):
    """The replies to 400 queries, as bytes."""
    replies = []
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as client:
        client.bind((source, 0))
        for _ in range(20):
            for _ in range(20):
                client.sendto(query.to_wire(), ("127.0.0.1", 53))
            for _ in range(2):
                server.ask("nas.example.org")
            try:
                while True:
                    replies.append(client.recv(2000, socket.MSG_DONTWAIT))
            except BlockingIOError:
                pass
    return replies


def test_cookies(server):
    assert re.search(r"COOKIE: \w{48} \(good\)", sh("dig", "-b", OUTSIDER, "@127.0.0.1", "nas.example.org"))
    signed = question(CLIENT_COOKIE)
    signed.use_tsig(KEY)
    for query in (question(CLIENT_COOKIE), question(CLIENT_COOKIE + bytes(32)), signed):
        for how in (dns.query.udp, dns.query.tcp):
            reply = send(query, how)
            assert reply.answer and cookie_of(reply)[:12] == CLIENT_COOKIE + b"\1\0\0\0"
    assert [option.otype for option in send(question(CLIENT_COOKIE, "elsewhere.example")).options] == [10, 15]
    for size in (0, 7, 9, 15, 41):
        assert [status(send(question(bytes(size)), how)) for how in (dns.query.udp, dns.query.tcp)] == ["FORMERR"] * 2


def test_asking_for_a_cookie_alone(server):
    def alone(cookie):
        query = question(cookie)
        query.question = []
        return send(query)
    cookie = cookie_of(alone(CLIENT_COOKIE))
    assert [status(alone(one)) for one in (CLIENT_COOKIE, cookie, cookie[:-4] + b"evil", None)] == \
        ["NOERROR", "NOERROR", "BADCOOKIE", "FORMERR"]


@pytest.mark.parametrize("cookie", [None, CLIENT_COOKIE, CLIENT_COOKIE + bytes(16)])
def test_a_flood_past_the_limit_gets_less_than_it_sent(server, cookie):
    query = question(cookie)
    replies = flood(server, query)
    short = [wire for wire in replies if len(wire) < 1000]
    limited = 400 - (len(replies) - len(short))
    assert 0 < limited <= 380 and len(short) == (limited + 1) // 2
    assert sum(map(len, short)) < limited * len(query.to_wire())
    slipped = dns.message.from_wire(short[0])
    assert (status(slipped), "TC" in flags(slipped)) == (("BADCOOKIE", False) if cookie else ("NOERROR", True))
    assert f"hearth_rate_limited_total {limited}\n" in get("/metrics")[1]
    assert server.times_logged("limiting UDP replies to the network of 127.0.9.1") == 1
    assert send(query, dns.query.tcp).answer


def test_who_is_not_limited(server):
    def all_answered(*arguments):
        return [len(wire) > 1000 for wire in flood(server, *arguments)] == [True] * 400
    proof = question(cookie_of(send(question(CLIENT_COOKIE))))
    assert all_answered(proof) and all_answered(question(), "127.0.0.1") and not all_answered(proof, "127.0.9.2")
    server.configure(**{"rate-limit": 0})
    server.reload()
    assert all_answered(question())


def test_no_endless_exchange_with_chargen(server):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as chargen:
        chargen.bind((OUTSIDER, 19))
        for wire in (bytes(range(32, 104)), question().to_wire()):
            chargen.sendto(wire, ("127.0.0.1", 53))
        assert dns.message.from_wire(chargen.recv(2000)).answer


# RFC 8906, section 8: dig's arguments; the status; the flags; the EDNS flags, if there is to be an OPT record.
BASIC = "+noedns +noad +norec"
EDNS = "+nocookie +edns=0 +noad +norec"
FUTURE = "+nocookie +edns=1 +noednsneg +noad +norec"
RFC_8906 = [
    (f"{BASIC} soa", "NOERROR", "qr aa", None), (f"{BASIC} type1000", "NOERROR", "qr aa", None),
    (f"{BASIC} +cd soa", "NOERROR", "qr aa cd", None), (f"{BASIC} +ad soa", "NOERROR", "qr aa", None),
    (f"{BASIC} +zflag soa", "NOERROR", "qr aa", None), (f"{BASIC} +rec soa", "NOERROR", "qr aa rd", None),
    (f"{BASIC} +opcode=15 +header-only", "NOTIMP", "qr", None), (f"{BASIC} +tcp soa", "NOERROR", "qr aa", None),
    (f"{EDNS} soa", "NOERROR", "qr aa", ""), (f"{FUTURE} soa", "BADVERS", "qr", ""),
    (f"{EDNS} +ednsopt=100 soa", "NOERROR", "qr aa", ""), (f"{EDNS} +ednsflags=0x40 soa", "NOERROR", "qr aa", ""),
    (f"{FUTURE} +ednsflags=0x40 soa", "BADVERS", "qr", ""), (f"{FUTURE} +ednsopt=100 soa", "BADVERS", "qr", ""),
    (f"{EDNS} +dnssec +bufsize=512 +ignore big.example.org txt", "NOERROR", "qr aa tc", " do"),
    (f"{EDNS} +dnssec soa", "NOERROR", "qr aa", " do"), (f"{FUTURE} +dnssec soa", "BADVERS", "qr", " do"),
    (f"{EDNS} +cookie +nsid +expire +subnet=0.0.0.0/0 soa", "NOERROR", "qr aa", "")]


@pytest.mark.parametrize("source", ["127.0.0.1", OUTSIDER])
def test_rfc_8906(server, source):
    for arguments, rcode, header_flags, edns_flags in RFC_8906:
        text = sh("dig", "-b", source, "@127.0.0.1", *arguments.split(), *["example.org"] * ("big" not in arguments))
        assert f"status: {rcode}," in text and f";; flags: {header_flags};" in text, text
        assert re.findall(r"EDNS: version: 0, flags:(.*?);", text) == [edns_flags] * (edns_flags is not None), text
        assert f"ANSWER: {int(rcode == 'NOERROR' and arguments.endswith('soa'))}," in text, text
        assert "MBZ" not in text and "OPT=100" not in text
