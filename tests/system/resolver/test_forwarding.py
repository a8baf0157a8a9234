"""Forwarders, over TLS too; domains; several questions; floods and outages."""

import contextlib
import itertools
import socket
import ssl
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import dns.edns
import dns.flags
import dns.message
import dns.query
import dns.rcode
import pytest

from helpers import hierarchy, peers
from helpers.commands import sh
from helpers.mock import Mock, answer, any_address
from helpers.replies import extended_error, flags, status, values
from helpers.secure import certificate
from helpers.servers import until

HOME = {"home.arpa.yaml": "records: {nas: 192.168.1.10, gate.vpn: 10.8.0.1}"}


@pytest.fixture
def ca(lab):
    """An Unbound on 127.0.0.2, with TLS and HTTPS; gives the file that vouches for it."""
    hierarchy.start(lab)
    path = certificate(lab.folder, "right.pem")
    lab.unbound("127.0.0.2", hierarchy.ROOT, f'interface: 127.0.0.2@853\ntls-service-pem: "{path}"\n'
                                             f'tls-service-key: "{path}.key"\nede: yes\ninterface: 127.0.0.2@443')
    return path


def connections(port):
    return sh("ss", "-Htn", "state", "all", f"dport = :{port}").splitlines()


@pytest.mark.parametrize("forward", ["127.0.0.2", "tls://127.0.0.2#dns.example", "TLS://127.0.0.2:853",
                                     "https://127.0.0.2/dns-query#dns.example"])
def test_forwards_to_unbound(lab, ca, forward):
    server = lab.hearth(HOME, resolver={"forward": ["127.0.0.9" if forward[0] == "1" else "tls://127.0.0.9", forward],
                                        "ca-file": ca})
    assert server.values("cdn.shop.com") == ["edge.host.net.", "192.0.2.9"]
    assert status(server.ask("no.shop.com")) == "NXDOMAIN" and len(server.values("big.shop.com", "TXT", tcp=True)) == 20
    with ThreadPoolExecutor(20) as pool:
        assert list(pool.map(lambda n: server.values(f"h{n}.hosts.shop.com"), range(100))) == [["192.0.2.7"]] * 100
    assert len(connections(853) + connections(443)) == (forward[0] != "1")


@pytest.mark.parametrize("name, trusted, words", [("other.example", "right", "hostname mismatch"),
                                                  ("dns.example", "wrong", "self-signed"),
                                                  ("dns.example", None, "self-signed")])
def test_a_wrong_certificate_is_refused(lab, ca, name, trusted, words):
    certificate(lab.folder, "wrong.pem")
    resolver = {"forward": f"tls://127.0.0.2#{name}"} | ({"ca-file": f"{lab.folder}/{trusted}.pem"} if trusted else {})
    server = lab.hearth(resolver=resolver)
    reply = server.ask("www.shop.com")
    assert status(reply) == "SERVFAIL" and words in extended_error(reply)[1] and server.wait_for(words)
    server.configure(resolver={"forward": "tls://127.0.0.2#dns.example", "ca-file": ca})
    server.reload()
    assert server.values("a.hosts.shop.com") == ["192.0.2.7"]


@pytest.mark.parametrize("kind", ["unbound", "dnsdist"])
def test_https_forwarding_outlasts_a_restart(lab, kind):
    path = certificate(lab.folder, "right.pem")
    Mock(lab, "127.0.0.3")

    def start():
        setup = peers.Setup("127.0.0.2", start="127.0.0.3", certificate=path,
                            clauses='forward-zone:\n name: "."\n forward-addr: 127.0.0.3' * (kind == "unbound"))
        return lab.peer(kind, lab.new_folder(kind), setup)
    peer = start()
    server = lab.hearth(resolver={"forward": "https://127.0.0.2:2053/dns-query#dns.example", "ca-file": path})
    for round in range(3):
        with ThreadPoolExecutor(30) as pool:
            assert list(pool.map(server.values, [f"h{n}.r{round}.example" for n in range(150)])) == \
                [["192.0.2.1"]] * 150
        assert len(sh("ss", "-Htn", "dport = :2053").splitlines()) == 1
        peer.stop()
        if round == 1:
            assert status(server.ask("away.example")) == "SERVFAIL"
        peer = start()


def test_https_forwarders_that_fail_are_passed_over(lab, ca):
    wrong = ["https://127.0.0.9", "https://127.0.0.2/elsewhere", "https://127.0.0.1:853"]
    lab.hearth(port=54, listen=["127.0.0.1:54", "tls://127.0.0.1"], tls={"certificate": ca, "key": f"{ca}.key"})
    server = lab.hearth(resolver={"forward": [*wrong, "tls://127.0.0.2"], "ca-file": ca})
    assert server.values("a.hosts.shop.com") == ["192.0.2.7"]
    for forward, words in zip(wrong[1:], ("HTTP status 404", "HTTP/2")):
        server.configure(resolver={"forward": forward, "ca-file": ca})
        server.reload()
        assert words in extended_error(server.ask("b.hosts.shop.com"))[1]


@pytest.mark.parametrize("scheme", ["tls", "https"])
@pytest.mark.parametrize("known_to", ["a zone", "the starting server"])
def test_a_forwarder_by_name_is_looked_up_by_hearth(lab, ca, scheme, known_to):
    root = Mock(lab, "127.0.0.4", lambda query: answer(query, "dns.example. 60 A 127.0.0.2"))
    zones = {"dns.example.yaml": "records: {'@': 127.0.0.2}"} if known_to == "a zone" else {}
    server = lab.hearth(zones, resolver={"forward": f"{scheme}://dns.example", "start": "127.0.0.4", "ca-file": ca})
    assert server.values("a.hosts.shop.com") == ["192.0.2.7"]
    assert bool(root.asked) == (not zones) and not [name for name in root.asked if "com." in name]


def test_a_forwarder_whose_name_is_unknown_is_tried_again(lab, ca):
    root = Mock(lab, "127.0.0.4", lambda query: answer(query, rcode=5))
    server = lab.hearth(resolver={"forward": "https://dns.example", "start": "127.0.0.4", "ca-file": ca})
    assert status(server.ask("a.hosts.shop.com")) == "SERVFAIL"
    assert server.wait_for("cannot look up the forwarder dns.example")
    root.respond = lambda query: answer(query, "dns.example. 60 A 127.0.0.2")
    names = (f"h{n}.hosts.shop.com" for n in itertools.count())
    until(lambda: server.values(next(names)))


def test_falling_back_to_a_listed_plain_server_is_not_silent(lab):
    Mock(lab, "127.0.0.3")
    server = lab.hearth(resolver={"forward": ["tls://127.0.0.3#dns.example", "127.0.0.3"]})
    assert server.values("a.example") == ["192.0.2.1"] and server.wait_for("in clear text")


@pytest.mark.parametrize("then", ["closes", "stalls"])
def test_a_tls_connection_that_dies_is_replaced(lab, then):
    path = certificate(lab.folder, "right.pem")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path, f"{path}.key")
    listener, kept = socket.create_server(("127.0.0.2", 853)), []

    def answer_once_a_connection():
        for round in range(2):
            kept.append(context.wrap_socket(listener.accept()[0], server_side=True))
            dns.query.send_tcp(kept[-1], any_address(dns.query.receive_tcp(kept[-1])[0]))
            if then == "closes" and not round:
                kept[-1].recv(1)
                kept[-1].close()
    threading.Thread(target=answer_once_a_connection, daemon=True).start()
    server = lab.hearth(resolver={"forward": "tls://127.0.0.2", "ca-file": path})
    assert server.values("a.example") == server.values("b.example") == ["192.0.2.1"] and len(kept) == 2


def serve_streams(listener, talk):
    def accept():
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=converse, args=[listener.accept()[0]], daemon=True).start()

    def converse(connection):
        with contextlib.suppress(OSError, EOFError), connection:
            talk(connection)
    threading.Thread(target=accept, daemon=True).start()


def tls_forwarder(path, replies_each):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path, f"{path}.key")

    def talk(connection):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with context.wrap_socket(connection, server_side=True) as stream:
            for _ in range(next(replies_each)):
                dns.query.send_tcp(stream, any_address(dns.query.receive_tcp(stream)[0]))
    serve_streams(socket.create_server(("127.0.0.2", 853)), talk)


@pytest.mark.parametrize("replies", [[1], [3], [0, 2]])
def test_a_tls_forwarder_that_keeps_closing_is_asked_again(lab, replies):
    tls_forwarder(path := certificate(lab.folder, "right.pem"), itertools.cycle(replies))
    server = lab.hearth(resolver={"forward": "tls://127.0.0.2", "ca-file": path})
    with ThreadPoolExecutor(20) as pool:
        assert list(pool.map(lambda n: server.values(f"h{n}.example"), range(60))) == [["192.0.2.1"]] * 60


def test_a_tcp_connection_that_is_closed_before_the_reply_is_tried_again(lab):
    def talk(connection):
        query = dns.query.receive_tcp(connection)[0]
        if next(connections_so_far):
            dns.query.send_tcp(connection, any_address(query))
    connections_so_far = itertools.count()
    Mock(lab, "127.0.0.2", lambda query: answer(query, flags=dns.flags.TC))
    serve_streams(socket.create_server(("127.0.0.2", 53)), talk)
    assert lab.hearth(resolver={"forward": "127.0.0.2"}).values("a.example") == ["192.0.2.1"]


@pytest.mark.parametrize("days, name, finds_time", [
    (-3, "dns.example", True), (-20000, "dns.example", True), (-3, "other.example", False), (99, "dns.example", False)])
def test_a_slow_clock_finds_its_time_server_over_tls_and_nothing_else(lab, faulty, days, name, finds_time):
    tls_forwarder(path := certificate(lab.folder, "right.pem"), itertools.repeat(100))
    server, faults = faulty(lab.hearth(resolver={"forward": f"tls://127.0.0.2#{name}", "ca-file": path}),
                            date_offset=days * 86400)
    for number, time_server in enumerate(("2.debian.pool.ntp.org", "time.cloudflare.com")):
        assert bool(server.values(time_server)) == finds_time
        assert "certificate is refused" in extended_error(server.ask(f"bank{number}.example"))[1]
    faults.date_offset = 0
    assert bool(server.values("shop.example")) == (name == "dns.example")


@pytest.mark.parametrize("extended", [15, 17])
def test_a_filters_refusal_is_not_taken_to_the_next_forwarder(lab, extended):
    def refuse(query):
        reply = answer(query, rcode=dns.rcode.REFUSED)
        reply.use_edns(0, options=[dns.edns.GenericOption(15, struct.pack(">H", extended))])
        return reply
    Mock(lab, "127.0.0.2", refuse)
    second = Mock(lab, "127.0.0.3")
    server = lab.hearth(resolver={"forward": ["127.0.0.2", "127.0.0.3"]})
    assert extended_error(server.ask("ads.example"))[0] == extended and not second.asked


def test_a_start_that_recurses_is_forwarded_to_and_said_once(lab, ca):
    server = lab.hearth(resolver={"start": "127.0.0.2"})
    assert server.values("www.shop.com") + server.values("www.glueless.com") == ["192.0.2.1", "192.0.2.2"]
    assert server.times_logged("is a recursive resolver") == 1


def test_a_forwarders_own_reason_is_passed_on_as_text(lab):
    def fail(query):
        reply = answer(query, rcode=2)
        reply.use_edns(0, options=[dns.edns.GenericOption(15, b"\0\7expired\x1b\xff")])
        return reply
    Mock(lab, "127.0.0.2", fail)
    reply = lab.hearth(resolver={"forward": "127.0.0.2"}).ask("a.example")
    assert extended_error(reply) == (7, "127.0.0.2 (for .) answered SERVFAIL: expired??")


@pytest.mark.parametrize("through", ["itself", "router"])
def test_a_loop_is_cut_and_reported(lab, through):
    server = lab.hearth(HOME, resolver={"forward": "127.0.0.1" if through == "itself" else "127.0.0.2"})
    lab.unbound("127.0.0.2", clauses="forward-zone:\n name: .\n forward-addr: 127.0.0.1")
    reply = server.ask("a.example")
    assert status(reply) == "SERVFAIL" and "forwarding loop" in extended_error(reply)[1]
    assert server.wait_for("warning: forwarding loop") and server.values("nas.home.arpa")


def test_domains_share_names_with_zones_and_pointers(lab):
    router = Mock(lab, "127.0.0.3", lambda query: answer(query, f"{query.question[0].name} 60 PTR router."))
    outside = Mock(lab, "127.0.0.2")
    server = lab.hearth(HOME | {"a.b.test.yaml": "records: {}"}, resolver={
        "forward": "127.0.0.2", "domains": dict.fromkeys(["VPN.home.arpa.", "1.168.192.in-addr.arpa"], "127.0.0.3")})
    assert server.values("10.1.168.192.in-addr.arpa", "PTR") == ["nas.home.arpa."]
    assert server.values("11.1.168.192.in-addr.arpa", "PTR") == server.values("x.vpn.home.arpa", "PTR") == ["router."]
    assert server.values("gate.vpn.home.arpa") == ["10.8.0.1"]
    assert router.asked == ["11.1.168.192.in-addr.arpa. PTR", "x.vpn.home.arpa. PTR"]
    for name, rcode in (("11.2.168.192.in-addr.arpa", "NXDOMAIN"), ("8.10.in-addr.arpa", "NOERROR"),
                        ("b.test", "NOERROR"), ("c.test", "NXDOMAIN")):
        assert status(reply := server.ask(name, "PTR")) == rcode and len(reply.authority) == 1
    assert not outside.asked


def test_a_reload_keeps_the_cache_but_for_rerouted_names(lab):
    first, second = Mock(lab, "127.0.0.2"), Mock(lab, "127.0.0.3")
    server = lab.hearth(resolver={"forward": "127.0.0.2"})
    for forward in ("127.0.0.2", "127.0.0.3", "127.0.0.3"):
        assert server.values("x.a") == server.values("x.b") == ["192.0.2.1"]
        server.configure(resolver={"forward": forward, "domains": {"b": "127.0.0.3"}})
        server.reload()
    assert (first.asked, second.asked) == (["x.a. A", "x.b. A"], ["x.b. A", "x.a. A"])


def three_questions(server):
    """The last name ends in a pointer to the first."""
    wire = struct.pack(">6H", 77, 0x100, 3, 0, 0, 0) + b"\3out\4home\4arpa\3com\0\0\1\0\1" + \
        b"\3NAS\4home\4arpa\0\0\1\0\1" + b"\4more\xc0\x0c\0\1\0\1"
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(12)
        client.sendto(wire, (server.address, 53))
        return dns.message.from_wire(client.recv(4096))


def test_several_questions_are_refused_or_split(lab):
    upstream = Mock(lab, "127.0.0.2")
    assert status(three_questions(lab.hearth(HOME, resolver={"forward": "127.0.0.2"}))) == "FORMERR"
    names = ["out.home.arpa.com.", "NAS.home.arpa.", "more.out.home.arpa.com."]
    for server in (lab.hearth(HOME, address="127.0.0.3", flags=["--resolver", "127.0.0.2:53"]),
                   lab.hearth(HOME, address="127.0.0.4", multi_question="split", resolver={"forward": "127.0.0.2"})):
        reply = three_questions(server)
        assert (reply.id, status(reply), values(reply)) == (77, "NOERROR", ["192.0.2.1", "192.168.1.10", "192.0.2.1"])
        assert [str(rrset.name) for rrset in reply.question] == [str(rrset.name) for rrset in reply.answer] == names
    assert [len(query.question) for query in upstream.queries] == [1] * 4


def test_a_flood_of_hopeless_names_starves_nobody(lab):
    Mock(lab, "127.0.0.3", lambda query: time.sleep(0.3) or any_address(query))
    server = lab.hearth(HOME, resolver={"forward": "127.0.0.3", "domains": {"dead": "127.0.0.2"}})
    with socket.socket(type=socket.SOCK_DGRAM) as silent, socket.socket(type=socket.SOCK_DGRAM) as flooder:
        silent.bind(("127.0.0.2", 53))
        template = dns.message.make_query("00000000.dead", "A", use_edns=0).to_wire()
        with ThreadPoolExecutor() as pool:
            for n in range(6000):
                flooder.sendto(template[:13] + b"%08d" % n + template[21:], (server.address, 53))
                if n % 100 == 0:
                    assert server.values("nas.home.arpa") == ["192.168.1.10"]
                if n == 2000:
                    other = pool.submit(server.values, "slow.example", source="127.0.0.77")
            assert other.result() == ["192.0.2.1"]
        assert "too many of this client's" in extended_error(dns.message.from_wire(flooder.recv(4096)))[1]


def test_a_name_in_use_is_fetched_before_it_expires(lab):
    upstream = Mock(lab, "127.0.0.2", lambda query: any_address(query, ttl=5))
    server = lab.hearth(resolver={"forward": "127.0.0.2"}, log={"queries": True})
    server.ask("idle.example")
    until(lambda: server.ask("busy.example") and len(upstream.asked) > 2)
    assert upstream.asked[1:] == ["busy.example. A"] * 2
    assert server.times_logged("busy.example. A NOERROR upstream") == 1


def test_with_the_upstream_gone_zones_and_stale_names_answer(lab):
    upstream = Mock(lab, "127.0.0.2", lambda query: any_address(query, ttl=1))
    server = lab.hearth(HOME, resolver={"start": "127.0.0.2"})
    server.ask("a.example")
    upstream.respond = lambda query: None
    time.sleep(1.1)
    reply = server.ask("a.example")
    assert (values(reply), reply.answer[0].ttl, extended_error(reply)[0]) == (["192.0.2.1"], 30, 3)
    assert "AA" in flags(server.ask("nas.home.arpa"))


def test_cold_names_resolve_with_a_fifth_of_the_packets_lost(lab):
    hierarchy.start(lab)
    server = lab.hearth(resolver={"start": hierarchy.ROOT})
    sh("nft", "-f", "-", input="table ip loss { chain in { type filter hook input priority 0\n" + "".join(
        f"ip {side} 127.0.1.0-127.0.3.255 numgen random mod 5 0 counter drop\n" for side in ("saddr", "daddr")) +
       "}\n}")
    with ThreadPoolExecutor(50) as pool:
        resolved = list(pool.map(lambda n: server.values(f"h{n}.hosts.shop.com"), range(1000))).count(["192.0.2.7"])
    dropped = sum(int(part.split()[0]) for part in sh("nft", "list", "ruleset").split("packets")[1:])
    print(f"{resolved} of 1000 resolved, with {dropped} packets dropped")
    assert resolved >= 990 and dropped > 300


def test_a_forwarder_that_is_passed_over_is_named_in_the_log(lab):
    Mock(lab, "127.0.0.3")
    server = lab.hearth(resolver={"forward": ["127.0.0.2", "127.0.0.3"]})
    assert all(server.values(f"n{n}.example") for n in range(3))
    assert server.times_logged("the forwarder 127.0.0.2 is not answering, so queries go to 127.0.0.3") == 1


def test_queries_over_tls_are_padded_and_have_no_cookie(lab):
    path = certificate(lab.folder, "right.pem")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path, path + ".key")
    server = lab.hearth(resolver={"forward": "tls://127.0.0.2#dns.example", "ca-file": path})
    names = {"a.com": 128, f"{'a' * 63}.{'b' * 30}.com": 256, f"{'a' * 63}." * 3 + "b" * 57 + ".com": 384}
    with socket.create_server(("127.0.0.2", 853)) as listener, ThreadPoolExecutor(1) as pool:
        replies = pool.map(server.values, names)
        with context.wrap_socket(listener.accept()[0], server_side=True) as stream, stream.makefile("rb") as file:
            for size in names.values():
                assert struct.unpack(">H", file.read(2)) == (size,)
                query = dns.message.from_wire(file.read(size))
                assert [option.otype for option in query.options] == [dns.edns.PADDING]
                dns.query.send_tcp(stream, any_address(query))
            assert list(replies) == [["192.0.2.1"]] * 3
