"""UDP, TCP, EDNS, and what malformed queries get."""

import random
import socket
import struct
import subprocess
import time

import dns.edns
import dns.flags
import dns.message
import dns.query
import pytest

from helpers.commands import HEARTH, TOP, run, sh
from helpers.mock import Mock
from helpers.replies import flags, status, values

ZONE = {"home.arpa.yaml": "records:\n  nas: 192.168.1.10\n"
        + f"  some: {[f'10.0.0.{n}' for n in range(50)]}\n  many: {[f'10.0.1.{n}' for n in range(200)]}\n"}
QUESTION = b"\3nas\4home\4arpa\0\0\1\0\1"
OPT = b"\0\0\x29\4\xd0\0\0\0\0\0\0"


def header(flags=0, questions=1, answers=0, additional=0):
    return struct.pack(">6H", 7, flags, questions, answers, 0, additional)


def framed(name, number=0):
    query = dns.message.make_query(name, "A")
    query.id = number
    return struct.pack(">H", len(query.to_wire())) + query.to_wire()


def exchange(wire, expects_silence=False):
    """The reply, or None. Where none is expected a good query follows, so that is seen without waiting."""
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(5)
        client.connect(("127.0.0.1", 53))
        client.send(wire)
        if expects_silence:
            client.send(b"\xab\xcd" + header()[2:] + QUESTION)
        reply = client.recv(4096)
        return None if reply[:2] == b"\xab\xcd" else reply


@pytest.fixture
def server(lab):
    return lab.hearth(ZONE, workers=1)


@pytest.mark.parametrize("wire", [b"", header()[:11], header(0x8000) + QUESTION])
def test_what_is_no_query_gets_no_reply(server, wire):
    assert exchange(wire, expects_silence=True) is None


def test_mangled_queries_get_readable_replies(server):
    rng = random.Random(1)
    for _ in range(2000):
        wire = bytearray(header(additional=1) + QUESTION + OPT)
        for _ in range(rng.randint(1, 3)):
            wire[rng.randrange(4, len(wire))] = rng.choice([0, 1, 12, 0xc0, rng.randrange(256)])
        assert dns.message.from_wire(exchange(wire[:rng.choice([99, rng.randrange(12, 45)])])).id == 7


def test_edns(server):
    assert server.ask("nas.home.arpa", use_edns=False).edns == -1
    reply = server.ask("nas.home.arpa", want_dnssec=True, options=[dns.edns.GenericOption(100, b"x")])
    assert (reply.payload, reply.ednsflags, list(reply.options)) == (1232, dns.flags.DO, [])
    query = dns.message.make_query("nas.home.arpa", "A")
    query.use_edns(1)
    reply = dns.query.udp(query, server.address, timeout=5)
    assert (status(reply), reply.edns, reply.answer) == ("BADVERS", 0, [])


def test_truncation(server):
    for name, options in (("some", {"use_edns": False}), ("some", {"payload": 100}), ("many", {"payload": 4096})):
        reply = server.ask(f"{name}.home.arpa", **options)
        assert "TC" in flags(reply) and not reply.answer
    assert len(server.values("some.home.arpa", payload=1232)) == 50
    assert len(server.values("many.home.arpa", tcp=True)) == 200


def test_names_are_compressed(server):
    assert len(exchange(header() + QUESTION)) == 12 + len(QUESTION) + 16


def test_a_wildcard_listener_replies_from_the_address_asked(lab):
    sh("ip", "address", "add", "fd00::53/128", "dev", "lo", "nodad")
    Mock(lab, "127.0.1.1", port=5300)
    server = lab.hearth(ZONE, listen=["0.0.0.0", "::", "127.0.0.1"], resolver={"start": "127.0.1.1:5300"})
    for number, (address, source) in enumerate((("127.0.0.77", "127.0.0.1"), ("fd00::53", "::1"))):
        for tcp in (False, True):
            assert server.values("nas.home.arpa", address=address, source=source, tcp=tcp) == ["192.168.1.10"]
        assert server.values(f"outside{number}", address=address, source=source) == ["192.0.2.1"]


def test_pipelined_tcp_in_any_pieces_and_after_a_half_close(server):
    stream = b"".join(framed("many.home.arpa", n) for n in range(100))
    with socket.create_connection(("127.0.0.1", 53), timeout=10) as client:
        for start in range(0, len(stream), 777):
            client.sendall(stream[start:start + 777])
        client.shutdown(socket.SHUT_WR)
        assert [dns.query.receive_tcp(client)[0].id for _ in range(100)] == list(range(100))
        assert client.recv(1) == b""


def test_a_slow_name_does_not_hold_up_its_connection(lab):
    Mock(lab, "127.0.1.1", lambda query: None)
    lab.hearth(ZONE, resolver={"start": "127.0.1.1"})
    with socket.create_connection(("127.0.0.1", 53), timeout=5) as client:
        client.sendall(framed("slow.example", 1) + framed("nas.home.arpa", 2))
        assert values(dns.query.receive_tcp(client)[0]) == ["192.168.1.10"]


def test_idle_and_dripping_connections_close_and_the_oldest_makes_room(server):
    clients = [socket.create_connection(("127.0.0.1", 53), timeout=15) for _ in range(513)]
    began = time.monotonic()
    assert clients[0].recv(1) == b"" and time.monotonic() - began < 5
    assert server.values("nas.home.arpa", tcp=True) == ["192.168.1.10"]
    for _ in range(8):
        clients[-1].send(b"\1")
        time.sleep(1)
    assert clients[-1].recv(1) == clients[-2].recv(1) == b""
    assert time.monotonic() - began < 15


@pytest.mark.parametrize("listen, words", [
    ("127.0.0.1", ["in use", "hearth (process", "another hearth"]), ("0.0.0.0", ["in use"]),
    ("192.0.2.1:2053", ["no such address"])])
def test_an_address_that_cannot_be_had_is_explained(server, listen, words):
    result = run("serve", "-c", server.folder / "hearth.yaml", "--listen", listen)
    assert result.returncode == 1 and all(word in result.stderr for word in words)
    assert server.values("nas.home.arpa") == ["192.168.1.10"]


def test_a_port_that_is_not_permitted_is_explained(server):
    result = subprocess.run(["setpriv", "--bounding-set", "-net_bind_service", HEARTH, "serve", "--listen", "127.0.0.2",
                             "-c", server.folder / "hearth.yaml"], capture_output=True, text=True, timeout=20)
    assert result.returncode == 1 and "cap_net_bind_service" in result.stderr


def test_dig_reads_the_example_zone(lab):
    lab.hearth({"example.yaml": (TOP / "zones/example.yaml").read_text()})
    assert sh("dig", "@127.0.0.1", "+short", "www.home.arpa", "AAAA") == "nas.home.arpa.\nfd00::10\n"
    assert sh("dig", "@127.0.0.1", "+short", "+tcp", "home.arpa", "MX") == "10 mail.home.arpa.\n"
