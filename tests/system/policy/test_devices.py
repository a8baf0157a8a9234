"""Hosts on a link of their own, each in a network namespace, with a MAC address and changing IPv6 addresses."""

import json
import os
import subprocess
import time

import pytest

from helpers.commands import HEARTH, sh
from helpers.mock import Mock
from helpers.servers import Server, until

OPEN = "192.0.2.1\n"
VIEWS = [{"name": "by-mac", "clients": "02:00:00:00:00:01", "block": {"deny": "one.example"}},
         {"name": "by-name", "clients": ["tablet.home.arpa", "tv.home.arpa"], "block": {"deny": "two.example"}}]


class Host:
    def __init__(self, lab, number):
        self.pid = lab.keep(Server(["unshare", "--net", "sleep", "600"], lab.new_folder("host"), "")).process.pid
        until(lambda: os.readlink(f"/proc/{self.pid}/ns/net") != os.readlink("/proc/thread-self/ns/net"))
        sh("ip", "link", "add", f"port{number}", "master", "lan", "up", "type", "veth",
           "peer", "eth0", "address", f"02:00:00:00:00:0{number}", "netns", self.pid)
        self.run("ip", "link", "set", "eth0", "up")
        self.run("ip", "address", "add", f"10.0.0.{number}/24", "dev", "eth0")

    def run(self, *command):
        return sh("nsenter", "-t", self.pid, "--net", *command)

    def move_to(self, address):
        self.run("ip", "-6", "address", "flush", "scope", "global")
        self.run("ip", "address", "add", f"{address}/64", "dev", "eth0", "nodad")

    def blocked(self, server="fd00::53", *options):
        """The first query decides, as each name is asked once."""
        return [name for name in ("one", "two")
                if self.run("dig", f"@{server}", "+short", "+tries=1", f"{name}.example", *options) != OPEN]


@pytest.fixture
def server(lab):
    sh("sysctl", "-q", "net.ipv6.conf.default.accept_dad=0")
    sh("ip", "link", "add", "lan", "address", "02:00:00:00:00:53", "up", "type", "bridge", "mcast_snooping", "0")
    for address in ("10.0.0.53/24", "fd00::53/64"):
        sh("ip", "address", "add", address, "dev", "lan")
    (lab.folder / "leases").write_text("4000000000 02:00:00:00:00:02 10.0.0.2 tablet *\n")
    Mock(lab, "127.0.0.2", port=5300)
    return lab.hearth({"home.arpa.yaml": "records: {tv: 10.0.0.3}"}, listen=["0.0.0.0", "::"], views=VIEWS,
                      resolver={"forward": "127.0.0.2:5300"}, block={"deny": "ads.example"},
                      hosts={"file": str(lab.folder / "leases"), "zone": "home.arpa"})


def test_each_device_gets_its_own_answers_from_every_new_address(lab, server):
    hosts = {Host(lab, number): blocked for number, blocked in enumerate((["one"], ["two"], ["two"], []), 1)}
    time.sleep(1.1)  # the tv was away when hearth started, and is looked for once a second
    for day, options in enumerate(([], ["+tcp"], [])):
        for number, (host, blocked) in enumerate(hosts.items(), 1):
            host.move_to(f"fd00::{day + 1}:{number}")
            assert host.blocked("fd00::53", *options) == blocked == host.blocked("10.0.0.53")
    rows = [json.loads(line) for line in server.command("queries", "--client", "tablet", "--json").stdout.splitlines()]
    assert {row["client"] for row in rows} == {"10.0.0.2", "fd00::1:2", "fd00::2:2", "fd00::3:2"}
    assert {(row["device"], row["view"]) for row in rows} == {("tablet.home.arpa", "by-name")}
    assert "by-mac" in server.command("explain", "one.example", "--client", "02:00:00:00:00:01").stdout
    lab.restart(server)
    assert [host.blocked() for host in hosts] == list(hosts.values())


def test_an_address_that_changes_hands_changes_its_view(lab, server):
    child, parent = Host(lab, 1), Host(lab, 4)
    child.move_to("fd00::99")
    assert child.blocked() == ["one"]
    child.move_to("fd00::98")
    parent.move_to("fd00::99")
    assert parent.blocked() == []


def test_an_allowed_name_outlasts_a_restart_and_ends_by_itself(lab, server):
    follower = lab.keep(Server([HEARTH, "queries", "-f", "--blocked", "-c", server.folder / "hearth.yaml"],
                               lab.new_folder("queries"), "", stderr=subprocess.DEVNULL))
    assert server.values("a.ads.example") == [] and follower.wait_for("a.ads.example A  NXDOMAIN")
    assert "allow: [ads.example]" in server.command("allow", "ads.example").stdout
    server.reload()
    server = lab.restart(server)
    assert server.values("b.ads.example") == ["192.0.2.1"] and "ads.example" in server.command("status").stdout
    server.command("allow", "ads.example", "2s")
    until(lambda: not server.values("c.ads.example"))
    assert follower.wait_for("c.ads.example") and "b.ads.example" not in follower.log()


def test_names_of_one_label_go_to_the_router(lab):
    outside, router = Mock(lab, "127.0.0.2"), Mock(lab, "127.0.0.3")
    server = lab.hearth(resolver={"forward": "127.0.0.2", "domains": {"*": "127.0.0.3"}})
    assert server.values("printer") == server.values("a.example") == ["192.0.2.1"]
    server.ask("com", "DS"), server.ask("localhost")
    assert (router.asked, outside.asked) == (["printer. A"], ["a.example. A", "com. DS"])
