"""Hosts files and DHCP leases as records."""

import json
import re
import socket
import struct
import time

import pytest

from servers import Server, dig, sh, status, until

ZONE = {"home.arpa.yaml": "records: {nas: 192.168.1.10, www: {CNAME: nas}, sub: {NS: nas}}"}
KEA = "address,hwaddr,client_id,valid_lifetime,expire,subnet_id,fqdn_fwd,fqdn_rev,hostname,state,user_context\n"
KEA6 = "address,duid,valid_lifetime,expire,subnet_id,pref_lifetime,lease_type,iaid,prefix_len,fqdn_fwd,fqdn_rev," \
    "hostname,hwaddr,state,user_context,hwtype,hwaddr_source\n"
LATER = 4_000_000_000


def start(lab, text, zone="home.arpa", encoding="utf-8"):
    if text is not None:
        (lab.folder / "leases").write_text(text, encoding)
    return lab.hearth(ZONE, hosts=[{"file": "../leases", "zone": zone}])


def request_lease(number, name):
    """A DHCPREQUEST for 10.9.0.NUMBER, sent as a relay would."""
    packet = struct.pack(">4BI2H12x4s16s192x4B", 1, 1, 6, 1, number, 0, 0, bytes([10, 9, 0, 2]),
                         bytes([2, 0, 0, 0, 0, number]), 99, 130, 83, 99)
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as relay:
        relay.sendto(packet + bytes([53, 1, 3, 50, 4, 10, 9, 0, number, 12, len(name)]) + name.encode() + b"\xff",
                     ("10.9.0.1", 67))


def test_the_leases_of_a_real_dnsmasq(lab):
    sh("ip", "address", "add", "10.9.0.1/24", "dev", "lo")
    server = start(lab, None)
    folder = lab.new_folder("dnsmasq")
    dnsmasq = lab.keep(Server(["dnsmasq", "-d", "-C", "/dev/null", "--port=0", "--dhcp-authoritative", "--no-ping",
                               "--dhcp-range=10.9.0.10,10.9.0.99,255.255.255.0,1h",
                               f"--dhcp-leasefile={lab.folder}/leases"], folder, "10.9.0.1"))
    dnsmasq.wait_for("IP range")
    for number, name in enumerate(["nas", "wpad", "Laptop"], 10):
        request_lease(number, name)
    until(lambda: server.values("laptop.home.arpa"))
    assert dig("laptop.home.arpa") == ["10.9.0.12"] and dig("-x", "10.9.0.12") == ["laptop.home.arpa."]
    assert "wpad" in (lab.folder / "leases").read_text() and dig("wpad.home.arpa") == []
    assert dig("nas.home.arpa") == ["192.168.1.10"] and dig("-x", "10.9.0.10") == []
    assert f"{lab.folder.name}/hearth1/../leases:1" in server.command("explain", "laptop.home.arpa").stdout
    request_lease(12, "renamed")
    until(lambda: server.values("renamed.home.arpa"))
    assert status(server.ask("laptop.home.arpa")) == "NXDOMAIN"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_hosts_file(lab, encoding):
    start(lab, "127.0.0.1 localhost\r\n127.0.1.1 self\r\nff02::1 ip6-allnodes\r\n# 10.0.0.9 old\r\n"
          " 10.0.0.1\tTV tv2 a.b.home.arpa other.example # comment\r\nfd00::1 tv\r\n10.0.0.2 www a.sub.home.arpa",
          encoding=encoding)
    assert [dig(f"{name}.home.arpa") for name in ("tv", "tv2", "a.b")] == 3 * [["10.0.0.1"]]
    assert dig("tv.home.arpa", "AAAA") == ["fd00::1"]
    assert dig("-x", "fd00::1") == dig("-x", "10.0.0.1") == ["tv.home.arpa."]
    assert dig("www.home.arpa") == ["nas.home.arpa.", "192.168.1.10"]
    for name in ("localhost", "self", "ip6-allnodes", "old", "comment", "other", "other.example", "a.sub"):
        assert dig(f"{name}.home.arpa") == []


def test_names_that_are_skipped(lab):
    names = ["*", "WPAD", "wpad.home.arpa", "isatap", "-a", "a_b", "_acme-challenge", "é", "a\\046b", "x" * 64, "@",
             "ok"]
    server = start(lab, "".join(f"{LATER} 02:00:00:00:00:01 10.0.0.{n + 1} {name} *\n" for n, name in enumerate(names))
                   + f"duid 00:01\n{LATER} 77 fd00::7 ok 00:01\n")
    assert json.loads(server.command("status", "--json").stdout)["zones"][0]["records"] == 5 + 2
    assert dig("ok.home.arpa", "AAAA") == ["fd00::7"]


def test_kea(lab):
    def row(number, name, lifetime=3600, state=0):
        return f"10.0.0.{number},02:00:00:00:00:01,,{lifetime},{LATER},1,0,0,{name},{state},\n"
    (lab.folder / "leases.2").write_text(KEA + row(1, "tidied") + row(2, "released"))
    (lab.folder / "six").write_text(KEA6 + f"fd00::5,00:01,3600,{LATER},1,1800,0,1,128,0,0,kept.,,0,,1,0\n"
                                    f"fd01::,00:01,3600,{LATER},1,1800,2,1,56,0,0,kept.,,0,,1,0\n")
    server = start(lab, KEA + row(2, "released", 0) + row(3, "before") + row(3, "after.lan.") +
                   row(4, "declined", state=1))
    server.configure(hosts=[{"file": f"../{name}", "zone": "home.arpa"} for name in ("leases", "six")])
    server.reload()
    assert [dig(f"{name}.home.arpa") for name in ("tidied", "released", "before", "after", "declined")] == \
        [["10.0.0.1"], [], [], ["10.0.0.3"], []]
    assert dig("kept.home.arpa", "AAAA") == ["fd00::5"]


@pytest.mark.parametrize("text, line", [("lease 10.0.0.1 {\n}", 1), ("# a\n10.0.0.1 tv\n10.0.0.256 x", 3),
                                        (KEA.replace("hostname", "host") + "10.0.0.1,,,1,1,1,0,0,a,0,", 2),
                                        ("duid 00:01\nfe80::1%lo0 localhost\n10.0.0.1 " + "a " * 40 + "last", None)])
def test_lines_of_no_known_format_are_reported(lab, text, line):
    server = start(lab, text)
    assert re.findall(r"leases:(\d+): skipping", server.log()) == [str(line)] * bool(line)
    assert dig("last.home.arpa") == ["10.0.0.1"] * (not line)


def test_leases_expire_and_the_serial_follows(lab):
    server = start(lab, f"1 m 10.0.0.1 past *\n0 m 10.0.0.2 forever *\n{int(time.time()) + 4} m 10.0.0.3 brief *\n")
    serial = server.serial()
    assert [server.values(f"{name}.home.arpa") for name in ("past", "forever", "brief")] == \
        [[], ["10.0.0.2"], ["10.0.0.3"]]
    until(lambda: not server.values("brief.home.arpa"))
    assert dig("-x", "10.0.0.3") == [] and server.serial() > serial


def test_a_zone_with_no_file_is_made(lab):
    server = start(lab, "10.0.0.1 tv\n", zone="dhcp.home.arpa")
    assert dig("tv.dhcp.home.arpa") == ["10.0.0.1"] and dig("dhcp.home.arpa", "SOA")
    (lab.folder / "leases").unlink()
    until(lambda: not server.values("tv.dhcp.home.arpa"))


def test_too_many_names_leave_the_last_good_ones(lab):
    server = start(lab, "10.0.0.1 tv\n")
    (lab.folder / "leases").write_text("".join(f"10.0.0.1 h{n}\n" for n in range(70_000)))
    server.wait_for("65,536")
    assert dig("tv.home.arpa") == ["10.0.0.1"] and dig("h1.home.arpa") == []


@pytest.mark.parametrize("files", [["hosts", "leases"], ["leases", "hosts"]])
def test_a_device_cannot_take_a_name_from_a_hosts_file_but_wins_over_a_wildcard(lab, files):
    (lab.folder / "hosts").write_text("192.168.1.2 vault\n")
    (lab.folder / "leases").write_text(f"{LATER} 2:0:0:0:0:1 192.168.1.66 vault *\n{LATER} 1 fd00::66 vault *\n"
                                       f"{LATER} 2:0:0:0:0:2 192.168.1.3 tv *\n")
    server = lab.hearth({"home.arpa.yaml": "records: {'*': 192.168.1.1}"},
                        hosts=[{"file": f"../{file}", "zone": "home.arpa"} for file in files])
    assert server.values("vault.home.arpa") + server.values("vault.home.arpa", "AAAA") == ["192.168.1.2"]
    assert server.values("66.1.168.192.in-addr.arpa", "PTR") == [] and server.values("tv.home.arpa") == ["192.168.1.3"]
