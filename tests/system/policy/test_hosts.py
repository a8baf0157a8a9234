"""Hosts files and DHCP leases as records."""

import socket
import struct
import time

from helpers.commands import dig, sh
from helpers.replies import status
from helpers.servers import Server, until

ZONE = {"home.arpa.yaml": "records: {nas: 192.168.1.10, www: {CNAME: nas}, sub: {NS: nas}}"}


def start(lab, text):
    if text is not None:
        (lab.folder / "leases").write_text(text)
    return lab.hearth(ZONE, hosts=[{"file": "../leases", "zone": "home.arpa"}])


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


def test_leases_expire_and_the_serial_follows(lab):
    server = start(lab, f"1 m 10.0.0.1 past *\n0 m 10.0.0.2 forever *\n{int(time.time()) + 4} m 10.0.0.3 brief *\n")
    serial = server.serial()
    assert [server.values(f"{name}.home.arpa") for name in ("past", "forever", "brief")] == \
        [[], ["10.0.0.2"], ["10.0.0.3"]]
    until(lambda: not server.values("brief.home.arpa"))
    assert dig("-x", "10.0.0.3") == [] and server.serial() > serial
