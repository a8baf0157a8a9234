"""Hostile clients and a failing machine. Zone answers over UDP go on through each, in bounded memory."""

import contextlib
import ctypes
import itertools
import json
import os
import resource
import signal
import socket
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dns.exception
import dns.message
import pytest

from helpers.commands import SANITIZED, get, sh
from helpers.keys import KEYS, transferred, update
from helpers.mock import Mock
from helpers.replies import status, values
from helpers.servers import until

CAP_KIB = 32 << 10
UPDATABLE = [{"file": "zones/z.yaml", "update": {"key": "k"}, "transfer": {"key": "k"}}]


def zone(version=0):
    return f"records: {{nas: 10.0.0.1, big: {{TXT: {'x' * 50000}}}, version: {{TXT: v{version}}}}}"


def start(lab, **config):
    lab.mock = Mock(lab, "127.0.0.2")
    defaults = {"resolver": {"forward": "127.0.0.2"}, "http": "127.0.0.1:8053", "keys": KEYS, "zones_key": UPDATABLE}
    return lab.hearth({"z.yaml": zone()}, **defaults | config)


@contextlib.contextmanager
def answering(server):
    """Caps the server's memory, and asks it for a zone name from start to end. The sanitizers cannot run capped."""
    resource.setrlimit(resource.RLIMIT_NOFILE, 2 * [resource.getrlimit(resource.RLIMIT_NOFILE)[1]])
    before, done, replies = server.process_figure("VmHWM"), threading.Event(), []
    if not SANITIZED:
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA,
                         2 * [server.process_figure("VmData") + 2 * CAP_KIB << 10])

    def ask():
        try:
            replies.append(server.values("nas.z", timeout=5))
        except (dns.exception.Timeout, OSError) as error:
            replies.append(error)

    def keep_asking():
        while not done.wait(0.005):
            ask()
        ask()
    thread = threading.Thread(target=keep_asking)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
    assert replies and [reply for reply in replies if reply != ["10.0.0.1"]] == []
    assert SANITIZED or server.process_figure("VmHWM") - before < CAP_KIB


def connect(stack, port, count=1):
    return [stack.enter_context(socket.create_connection(("127.0.0.1", port), 10)) for _ in range(count)]


def framed(name, rdtype):
    wire = dns.message.make_query(name, rdtype).to_wire()
    return struct.pack(">H", len(wire)) + wire


def flood(server, names):
    """As fast as the server reads them."""
    template = dns.message.make_query("12345678.example", "TXT").to_wire()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as client:
        client.bind(("127.0.0.77", 0))
        for number in names:
            client.sendto(template.replace(b"12345678", b"%08d" % number), ("127.0.0.1", 53))
            if number % 100 == 0:
                server.ask("nas.z")


@pytest.mark.parametrize("port, drip, most", [(53, b"\xff\xffabc", 512), (8053, b"GET /", 64)])
def test_thousands_of_idle_and_dripping_clients(lab, port, drip, most):
    server = start(lab)
    usual = server.descriptors()
    with answering(server), contextlib.ExitStack() as stack:
        clients = connect(stack, port, 3000)
        for byte in drip:
            for client in clients[::2]:
                with contextlib.suppress(OSError):
                    client.send(bytes([byte]))
        assert server.values("nas.z", tcp=True) and get("/healthz")[0] == 200
        until(lambda: server.descriptors() <= usual + most)
    until(lambda: server.descriptors() <= usual)


def test_clients_that_never_read(lab):
    server = start(lab)
    with answering(server), contextlib.ExitStack() as stack:
        for port, request in ((53, framed("big.z", "TXT")),
                              (8053, b"GET /page/records?name=z HTTP/1.1\r\nHost: localhost\r\n\r\n")):
            for client in connect(stack, port, 20):
                client.setblocking(False)
                with contextlib.suppress(OSError):
                    for _ in range(100):
                        client.send(request * 1000)
        assert server.values("nas.z", tcp=True) and get("/healthz")[0] == 200


def test_a_flood_of_names_that_nobody_answers(lab):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.3", 53))
        server = start(lab, resolver={"forward": "127.0.0.2", "domains": {"example": "127.0.0.3"}})
        with answering(server):
            flood(server, range(30_000))
            assert server.values("shop.com") == ["192.0.2.1"]
            assert int(get("/metrics")[1].split("\nhearth_pending_queries ")[1].split()[0]) <= 1024


def test_a_full_cache(lab):
    lab.nsd("127.0.0.3", {".": f"@ NS ns\n*.example. TXT {'y' * 250} {'y' * 250}"})
    server = start(lab, resolver={"start": "127.0.0.3"}, cache={"size": "1MiB"})
    with answering(server):
        flood(server, range(20_000))
        until(lambda: "hearth_pending_queries 0\n" in get("/metrics")[1])
        cache = json.loads(server.command("status", "--json").stdout)["cache"]
        assert 0.9 * 2**20 < cache["bytes"] <= 2**20
        assert server.values("new.example", "TXT") and "the cache" in \
            server.command("explain", "new.example", "TXT").stdout


def cpu_ticks(server):
    return sum(map(int, Path(f"/proc/{server.process.pid}/stat").read_text().split()[13:15]))


def test_no_descriptors_left(lab):
    server = start(lab)
    assert update(server, "add earlier 60 A 10.0.0.3") == "NOERROR"
    soft, hard = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
    with answering(server):
        with contextlib.ExitStack() as stack:
            resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (3, hard))
            connect(stack, 53, 5), connect(stack, 8053, 5)
            server.write("z.yaml", zone(1))
            assert "Too many open files" in server.reload() and server.values("version.z", "TXT") == ['"v0"']
            assert status(server.ask("shop.com")) == update(server, "add new 60 A 10.0.0.2") == "SERVFAIL"
            assert server.values("earlier.z") == ["10.0.0.3"]
            spent = cpu_ticks(server)
            time.sleep(1)
            assert cpu_ticks(server) - spent < 50, "it spins on the connections that it cannot accept"
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (soft, hard))
        server.reload()
        assert server.values("version.z", "TXT", tcp=True) == ['"v1"'] and get("/healthz")[0] == 200
        assert server.values("other.com") == ["192.0.2.1"] and update(server, "add new 60 A 10.0.0.2") == "NOERROR"


@pytest.mark.parametrize("fault, words", [("full", "No space left"), ("read-only", "Read-only")])
def test_a_state_that_stops_taking_writes(lab, fault, words):
    state = lab.new_folder("state")
    assert ctypes.CDLL(None).unshare(0x20000) == 0  # a mount namespace
    sh("mount", "--make-rprivate", "/")
    sh("mount", "-t", "tmpfs", "-o", "size=64k", "tmpfs", state)
    try:
        server = start(lab, state=str(state))
        assert update(server, "add kept 60 A 10.0.0.2") == "NOERROR"
        with answering(server):
            if fault == "full":
                with pytest.raises(OSError):
                    (state / "filler").write_bytes(bytes(1 << 20))
            else:
                sh("mount", "-o", "remount,ro", state)
            serial = server.serial("z")
            server.write("z.yaml", zone(1))
            assert words in server.reload() and server.values("version.z", "TXT") == ['"v1"']
            assert update(server, "add lost 60 A 10.0.0.3") == "SERVFAIL" and not server.values("lost.z")
            sh("mount", "-o", "remount,rw,size=8m", state)
            assert update(server, "add later 60 A 10.0.0.4") == "NOERROR"
        server.stop()
        server = lab.start_hearth(server.folder)
        assert [bool(server.values(f"{name}.z")) for name in ("kept", "lost", "later")] == [True, False, True]
        assert server.serial("z") > serial
    finally:
        sh("umount", "-l", state)


def test_signals_in_bursts(lab):
    server = start(lab)
    with answering(server):
        for version in range(1, 101):
            server.write("z.yaml", zone(version))
            for _ in range(100):
                server.process.send_signal(signal.SIGHUP)
        until(lambda: server.values("version.z", "TXT") == ['"v100"'])


def reload_by_socket(server):
    """What it says, if it has the memory to say anything."""
    with socket.socket(socket.AF_UNIX) as control, contextlib.suppress(ConnectionError), \
            contextlib.chdir(server.folder):
        control.settimeout(20)
        control.connect("state/control")
        control.sendall(b"reload\n")
        return control.makefile("rb").read()


@pytest.mark.parametrize("run_length", [1, 10**9])
def test_allocations_that_fail_during_a_reload(lab, faulty, run_length):
    """Each allocation in turn fails, alone or with all after it. HEARTH_EXHAUSTIVE=1 skips none."""
    def edit(version):
        server.write("z.yaml", f"records: {{nas: 10.0.0.1, version: &v {{TXT: v{version}}}, twin: *v}}")
        server.write("m.zone", f"@ 60 SOA ns h {version + 1} 2 3 4 5\n@ NS ns\nns A 10.0.0.1\nversion TXT v{version}")
        server.write("o.yaml", f"version: {{type: TXT, value: v{version}}}")
        (lab.folder / "view.yaml").write_text(f"zone: z\nrecords: {{seen: {{TXT: v{version}}}}}")
        (lab.folder / "list").write_text(f"ads.example\nv{version}.example")

    def versions():
        assert status(server.ask("ads.example")) == "NXDOMAIN"
        assert server.values("tv.z") == ["10.0.0.5"] and server.values("added.z") == ["10.0.0.6"]
        return {value for name in ("version.z", "twin.z", "seen.z", "version.m", "version.o")
                for value in server.values(name, "TXT") or [name]}

    server = start(lab, zones_key=[*UPDATABLE, "zones"])
    edit(0)
    (lab.folder / "hosts").write_text("10.0.0.5 tv")
    server.configure(views=[{"name": "v", "clients": "any", "zones": "../view.yaml"}], block={"lists": "../list"},
                     hosts=[{"file": "../hosts", "zone": "z"}])
    assert update(server, "add added 60 A 10.0.0.6") == "NOERROR"
    server, faults = faulty(server)
    step = 1 if os.environ.get("HEARTH_EXHAUSTIVE") else 23
    with answering(server):
        for version, number in enumerate(range(0, 100_000, step), 1):
            edit(version)
            faults.fail_from = faults.allocations + number
            faults.fail_until = faults.fail_from + run_length
            reload_by_socket(server)
            faults.fail_until, has_failed = 0, faults.allocations > faults.fail_from
            assert versions() <= {f'"v{version - 1}"', f'"v{version}"'}, (number, server.log()[-1500:])
            assert reload_by_socket(server).startswith(b"0 "), (number, server.log()[-1500:])
            assert versions() == {f'"v{version}"'}, (number, server.log()[-1500:])
            if not has_failed:
                break
    assert 500 < number < 99_000 and "out of memory" in server.log()
    assert "tv.z. 60 IN A 10.0.0.5" in transferred(server)


def test_memory_that_runs_out_with_the_first_answer(lab, faulty):
    server, faults = faulty(start(lab, workers=1), threads_run_ahead=1)
    faults.fail_until = 10**9
    server.wait_until_started()
    faults.fail_until = faults.threads_run_ahead = 0
    assert update(server, "add new 60 A 10.0.0.2") == "NOERROR" and server.values("shop.com") == ["192.0.2.1"]


def test_allocations_that_fail_while_a_large_file_is_read_ahead(lab, faulty):
    def edit(version):
        server.write("z.yaml", "records:\n" + "".join(f"  host{i}: {{TXT: v{version}}}\n" for i in range(100))
                     + "#" * 300_000)

    def versions():
        return {value for i in (0, 50, 99) for value in server.values(f"host{i}.z", "TXT") or ["none"]}

    server = start(lab)
    edit(0)
    server, faults = faulty(server)
    for version, number in enumerate(range(0, 100_000, 1 if os.environ.get("HEARTH_EXHAUSTIVE") else 37), 1):
        edit(version)
        faults.fail_from = faults.allocations + number
        faults.fail_until = faults.fail_from + 1
        reload_by_socket(server)
        faults.fail_until, has_failed = 0, faults.allocations > faults.fail_from
        assert versions() in ({f'"v{version - 1}"'}, {f'"v{version}"'}), number
        assert reload_by_socket(server).startswith(b"0 ") and versions() == {f'"v{version}"'}, number
        if not has_failed:
            break
    assert 500 < number < 99_000 and "out of memory" in server.log()


def test_allocations_that_fail_during_a_request(lab, faulty):
    """A request may go unanswered, but is never answered wrongly, and leaves nothing broken."""
    def resolve(serial):
        reply = server.ask(f"a{serial}.shop.com", tcp=serial % 2, timeout=0.2)
        assert status(reply) == "SERVFAIL" or values(reply) == ["host.", "192.0.2.7"]
        return status(reply) == "NOERROR"

    def change(serial):
        if is_done := update(server, f"add new{serial} 60 A 10.0.0.2", timeout=0.2) == "NOERROR":
            acknowledged.append(f"new{serial}.z")
        return is_done

    def transfer(_):
        assert len(transferred(server, timeout=0.2)) >= 6 + len(acknowledged)
        return True

    def browse(_):
        return "10.0.0.1" in sh(
            "sh", "-c", "curl -sm 0.2 --noproxy '*' 'http://127.0.0.1:8053/page/explain?name=nas.z' || true")

    def outcome(request, number):
        """None if a slow machine gave up on the request before it came to that allocation."""
        faults.fail_from = faults.allocations + number
        faults.fail_until = faults.fail_from + 1
        is_done = False
        with contextlib.suppress(dns.exception.DNSException, EOFError, ConnectionError):
            is_done = request(next(serials))
        faults.fail_until = 0
        return "failed" if faults.allocations > faults.fail_from else "spared" if is_done else None

    lab.nsd("127.0.0.3", {".": "@ NS ns\n*.shop.com. CNAME host.\nhost. 0 A 192.0.2.7"})
    server, faults = faulty(start(lab, resolver={"start": "127.0.0.3"}))
    acknowledged, serials = [], itertools.count()
    with answering(server):
        for request in (resolve, change, transfer, browse):
            for number in range(10_000):
                if until(lambda: outcome(request, number)) == "spared":
                    break
            assert 10 < number < 9000, request.__name__
    assert update(server, "add last 60 A 10.0.0.2") == "NOERROR"
    until(lambda: server.values("b.shop.com"))
    server.stop()
    server = lab.start_hearth(server.folder)
    assert all(server.values(name) == ["10.0.0.2"] for name in [*acknowledged, "last.z"])


def test_a_clock_that_jumps(lab, faulty):
    server, faults = faulty(start(lab))
    serials = [server.serial("z")]
    with answering(server):
        server.ask("shop.com")
        for version, offset in enumerate((-int(time.time()) + 100, 86400 * 3650, -3600, 0), 1):
            faults.date_offset = offset
            server.write("z.yaml", zone(version))
            server.reload()
            serials.append(server.serial("z"))
            assert 280 < server.ask("shop.com").answer[0].ttl <= 300 and server.values(f"new{version}.com")
    assert all(0 < (later - earlier) % 2**32 < 2**31 for earlier, later in zip(serials, serials[1:]))
    assert serials[2] > time.time() + 86400 and lab.mock.asked.count("shop.com. A") == 1


@pytest.mark.parametrize("cause", ["update", "lease"])
def test_a_stuck_disk_holds_up_no_query(lab, faulty, cause):
    (lab.folder / "leases").write_text("")
    server, faults = faulty(start(lab, hosts={"file": "../leases", "zone": "z"}))
    assert server.command("reload").returncode == 0 and update(server, "add first 60 TXT x") == "NOERROR"
    faults.disk_is_stuck = 1
    try:
        with ThreadPoolExecutor() as pool:
            if cause == "update":
                pending = pool.submit(update, server, "add tv 60 A 10.0.0.5")
            else:
                (lab.folder / "leases").write_text("10.0.0.5 tv\n")
            until(lambda: faults.stuck_calls)
            assert server.values("miss.example", timeout=3) == ["192.0.2.1"] and server.values("nas.z", tcp=True)
            assert get("/healthz")[0] == 200 and server.command("status").returncode == 0
            assert cause != "update" or not pending.done()
            faults.disk_is_stuck = 0
    finally:
        faults.disk_is_stuck = 0
    until(lambda: server.values("tv.z") == ["10.0.0.5"])


@pytest.mark.parametrize("start_of_request", [
    b"POST / HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n",
    b"GET / HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n",
    b"GET / HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nTrailer: ",
    b"GET / HTTP/1.1\r\nHost: ", b"GET /"])
def test_an_endless_line_of_http_is_hung_up_on(lab, start_of_request):
    server = start(lab)
    with socket.create_connection(("127.0.0.1", 8053), 3) as client, contextlib.suppress(ConnectionError):
        client.sendall(start_of_request + b"0" * 40000)
        while client.recv(4096):
            pass
    assert get("/healthz")[0] == 200 and server.values("miss.example") == ["192.0.2.1"]
