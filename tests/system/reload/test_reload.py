"""SIGHUP, serials, and starting with something broken."""

import itertools
import signal
import threading

import pytest

from helpers.commands import SANITIZED, run
from helpers.mock import Mock
from helpers.replies import status
from helpers.servers import until


def zone(*records, name="home.arpa"):
    return f"zone: {name}\nrecords:\n" + "".join(f"  {record}\n" for record in records)


GOOD = zone("nas: 10.0.0.1", "old: 10.0.0.2")


def test_an_edit_is_served_and_logged(lab):
    server = lab.hearth({"home.yaml": GOOD})
    before = server.serial()
    server.write("home.yaml", zone("nas: 10.0.0.1", "new: [10.0.0.3, 10.0.0.4]"))
    assert f"home.arpa: +2 -1 records, serial {server.reload() and server.serial()}" in server.log()
    assert server.serial() > before
    assert server.values("new.home.arpa") == ["10.0.0.3", "10.0.0.4"]
    assert status(server.ask("old.home.arpa")) == "NXDOMAIN"


def test_a_large_file_is_read_ahead_with_its_mistakes_in_place(lab):
    hosts = [f"host{i}: &a{i} 10.0.{i >> 8}.{i & 255}" for i in range(12_000)]
    server = lab.hearth({"home.yaml": zone(*hosts, "twin: *a11999")})
    assert server.values("twin.home.arpa") == ["10.0.46.223"]
    server.write("home.yaml", zone(*hosts[:6000], "bad: 10.0.0.300", *hosts[6000:], "*.wild: 10.0.0.1", "tag: !t x"))
    log = server.reload()
    assert all(f"home.yaml:{place}: error" in log for place in ("6003:8", "12004:3", "12005:8")), log
    server.write("home.yaml", zone("early: *nowhere", *hosts, "*.wild: 10.0.0.1"))
    log = server.reload()
    assert "home.yaml:3:10: error" in log and "home.yaml:12004" not in log
    assert server.values("twin.home.arpa") == ["10.0.46.223"]


def test_a_broken_config_stops_a_start_but_not_a_reload(lab):
    server = lab.hearth({"home.yaml": GOOD})
    server.configure(lisetn="127.0.0.2")
    server.write("home.yaml", zone("nas: 10.0.0.5", "old: 10.0.0.2"))
    assert "did you mean 'listen'?" in server.reload()
    assert server.values("nas.home.arpa") == ["10.0.0.5"]
    result = run("serve", "-c", server.folder / "hearth.yaml")
    assert result.returncode == 1 and "unknown key 'lisetn'" in result.stderr


def test_addresses_and_workers_change_while_running(lab):
    server = lab.hearth({"home.yaml": GOOD}, workers=3)
    server.configure(listen=["127.0.0.2"], workers=1)
    server.reload()
    assert server.values("nas.home.arpa", address="127.0.0.2") == ["10.0.0.1"]
    with pytest.raises(ConnectionRefusedError):
        server.ask("nas.home.arpa", tcp=True)
    server.configure(listen=["127.0.0.3", "192.0.2.1"])
    assert "cannot listen on 192.0.2.1" in server.reload()
    assert server.values("nas.home.arpa", address="127.0.0.2") == ["10.0.0.1"]


def test_a_state_that_cannot_be_written_is_a_warning(lab):
    server = lab.hearth({"home.yaml": GOOD}, state="/dev/null/state")
    until(lambda: "warning: cannot write to the state folder" in server.log())
    assert server.values("nas.home.arpa") == ["10.0.0.1"]


def test_a_new_zone_beats_the_cache_and_the_rest_stays(lab):
    upstream = Mock(lab, "127.0.1.1")
    server = lab.hearth(resolver={"start": "127.0.1.1"})
    assert server.values("nas.mine") == server.values("other") == ["192.0.2.1"]
    server.write("mine.yaml", zone("nas: 10.0.0.1", name="mine"))
    server.reload()
    upstream.asked.clear()
    assert (server.values("nas.mine"), server.values("other"), upstream.asked) == (["10.0.0.1"], ["192.0.2.1"], [])


def test_200_reloads_under_load_lose_no_query_and_no_memory(lab):
    hosts = [f"host{n}: 10.1.{n // 250}.{n % 250}" for n in range(2000)]
    Mock(lab, "127.0.1.1")
    server = lab.hearth({"home.yaml": zone("nas: 10.0.0.0", *hosts)}, resolver={"start": "127.0.1.1"}, workers=2)
    done, answered, failures = threading.Event(), [], []

    def load(name, expected, tcp):
        try:
            while not done.wait(0.001):
                assert server.values(name, tcp=tcp, timeout=5) == [expected]
                answered.append(name)
        except Exception as failure:
            failures.append(failure)

    cases = itertools.product((("host7.home.arpa", "10.1.0.7"), ("outside", "192.0.2.1")), (False, True))
    threads = [threading.Thread(target=load, args=(*case, tcp)) for case, tcp in cases]
    for thread in threads:
        thread.start()
    try:
        for n in range(1, 201):
            server.write("home.yaml", zone(f"nas: 10.0.0.{n}", *hosts))
            server.reload()
            assert server.values("nas.home.arpa") == [f"10.0.0.{n}"]
            if n == 20:
                settled = server.memory_kib()
    finally:
        done.set()
        for thread in threads:
            thread.join()
    assert not failures and len(answered) > 200
    # A leaked zone would be 150 KiB a reload. With sanitizers, LeakSanitizer judges at exit.
    assert SANITIZED or server.memory_kib() - settled < 1500


def test_a_burst_of_signals_ends_with_the_last_edit(lab):
    server = lab.hearth({"home.yaml": GOOD})
    for n in range(100):
        server.write("home.yaml", zone(f"nas: 10.0.0.{n}"))
        server.process.send_signal(signal.SIGHUP)
    assert until(lambda: server.values("nas.home.arpa") == ["10.0.0.99"])
