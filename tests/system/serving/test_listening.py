"""Addresses that come late, go away, or share a port."""

import json
import shutil
import socket
import tempfile
from pathlib import Path

import dns.exception
import pytest

from helpers.commands import TOP, get, sh
from helpers.servers import until

ZONE = {"z.yaml": "records: {nas: 10.0.0.1}"}


def answers(server, address, timeout=12):
    try:
        return all(server.values("nas.z", address=address, tcp=tcp, timeout=timeout) for tcp in (False, True))
    except (OSError, dns.exception.Timeout):
        return False


def absent(server):
    return json.loads(server.command("status", "--json").stdout)["absent_addresses"]


@pytest.mark.parametrize("late", ["10.8.0.1", "fd00::1"])
@pytest.mark.parametrize("when", ["start", "reload"])
def test_an_address_is_answered_on_once_it_appears(lab, late, when):
    config = {"listen": [late, "127.0.0.1"], "http": f"[{late}]:8053" if ":" in late else f"{late}:8053"}
    server = lab.hearth(ZONE, **(config if when == "start" else {}))
    if when == "reload":
        server.configure(**config)
        assert (result := server.command("reload")).returncode == 0 and f"waiting for {late}" in result.stderr
    assert server.wait_for(f"waiting for {late}") and absent(server) == [late] and answers(server, "127.0.0.1")
    assert f"waiting for {late}" in server.command("status").stdout
    for action in ("add", "delete", "add"):
        sh("ip", "address", action, late, "dev", "lo", *["nodad"] * (":" in late))
    until(lambda: answers(server, late, 0.5))
    socket.create_connection((late, 8053)).close()
    assert absent(server) == []


def test_the_interface_of_a_link_local_address_may_come_late(lab):
    server = lab.hearth(ZONE, listen=["127.0.0.1", "fe80::1%vpn"])
    assert server.wait_for("no interface 'vpn'") and absent(server) == ["fe80::1"]
    sh("ip", "link", "add", "vpn", "up", "type", "veth", "peer", "name", "other")
    sh("ip", "link", "set", "other", "up")
    sh("ip", "address", "add", "fe80::1/64", "dev", "vpn", "nodad")
    server.wait_for("listening on fe80::1")
    assert sh("dig", "@fe80::1%vpn", "+short", "nas.z") == "10.0.0.1\n"


def test_an_address_that_works_is_given_up_only_once_its_successor_does(lab):
    server = lab.hearth(ZONE)
    server.configure(listen="10.8.0.1")
    assert server.command("reload").returncode == 1 and answers(server, "127.0.0.1")
    sh("ip", "address", "add", "10.8.0.1", "dev", "lo")
    until(lambda: answers(server, "10.8.0.1", 0.5))
    assert not answers(server, "127.0.0.1", 0.5)


def test_the_shipped_config_starts_on_a_kernel_without_ipv6(lab, faulty):
    server = lab.hearth(ZONE)
    shutil.copy(TOP / "etc/hearth.yaml", server.folder)
    server.configure(state="state", resolver={"enabled": False})
    server, _ = faulty(server, no_ipv6=1)
    assert answers(server, "127.0.0.1") and server.wait_for("has no IPv6") and server.command("reload").returncode == 0


@pytest.mark.parametrize("user", [{}, {"user": "nobody"}])
def test_a_wildcard_and_a_single_address_are_swapped_on_reload(lab, user):
    if user and "4294967295" not in Path("/proc/self/uid_map").read_text():
        pytest.skip("needs a second user")
    with tempfile.TemporaryDirectory() as folder:
        lab.folder = Path(folder)
        lab.folder.chmod(0o755)
        server = lab.hearth(ZONE, http="127.0.0.1:8053", **user)
        for address in ("0.0.0.0", "127.0.0.1") * 2:
            server.configure(listen=address, http=f"{address}:8053")
            assert (result := server.command("reload")).returncode == 0, result.stderr
            assert answers(server, "127.0.0.1")
            assert answers(server, "127.0.0.2") if address == "0.0.0.0" else not answers(server, "127.0.0.2", 0.5)
            assert get("/healthz")[0] == 200 and f"{address}:8053" in sh("ss", "-Hltn")
            with socket.socket(type=socket.SOCK_DGRAM) as rival, pytest.raises(OSError, match="in use"):
                rival.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                rival.bind(("127.0.0.1", 53))
        lab.close()


def test_a_swap_that_fails_leaves_all_as_it_was(lab):
    server = lab.hearth(ZONE, http="127.0.0.1:8053")
    with socket.create_server(("127.0.0.2", 53)), socket.create_server(("127.0.0.2", 8053)):
        server.configure(listen="0.0.0.0", http="0.0.0.0:8053")
        assert (result := server.command("reload")).returncode == 1 and result.stderr.count("in use") == 2
        assert answers(server, "127.0.0.1") and get("/healthz")[0] == 200


def test_a_busy_http_port_does_not_stop_dns(lab):
    with socket.create_server(("127.0.0.1", 8053)):
        server = lab.hearth(ZONE, http="127.0.0.1:8053")
        assert answers(server, "127.0.0.1") and server.wait_for("in use")
    server.wait_for("serving HTTP")
    assert get("/healthz")[0] == 200
