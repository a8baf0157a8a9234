"""Port 53 when another program is there first."""

import contextlib
import socket

from helpers.commands import dig, run, sh
from helpers.peers import Setup
from helpers.servers import until

HOME = {"home.arpa.yaml": "records: {nas: 192.168.1.10}"}


@contextlib.contextmanager
def holding(*addresses):
    """As systemd-resolved does."""
    with contextlib.ExitStack() as stack:
        for address in addresses:
            udp = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            udp.bind((address, 53))
            stack.enter_context(socket.create_server((address, 53)))
        yield


def test_beside_a_stub_resolver_it_serves_every_other_address(lab):
    for address in ("192.0.2.1", "192.0.2.9"):
        sh("ip", "address", "add", f"{address}/32", "dev", "lo")
    with holding("127.0.0.53", "127.0.0.54", "192.0.2.9"):
        server = lab.hearth(HOME, listen=["0.0.0.0", "::"])
        for address in ("127.0.0.1", "192.0.2.1", "::1"):
            assert server.values("nas.home.arpa", address=address) == ["192.168.1.10"]
            assert server.values("nas.home.arpa", address=address, tcp=True) == ["192.168.1.10"]
        assert server.wait_for("not listening on 192.0.2.9") and "systemd-resolved" in server.log()
    sh("ip", "address", "add", "192.0.2.2/32", "dev", "lo")
    server.wait_for("listening on 192.0.2.2 port")
    assert server.command("reload").returncode == 0
    with holding("127.0.0.53"):
        until(lambda: dig("nas.home.arpa") == ["192.168.1.10"])


def test_the_program_that_has_the_port_is_named(lab):
    peer = lab.peer("dnsmasq", lab.new_folder("dnsmasq"), Setup())
    (lab.folder / "hearth.yaml").write_text("{state: state, resolver: {enabled: false}}")
    result = run("serve", "-c", lab.folder / "hearth.yaml")
    assert result.returncode == 1 and f"dnsmasq (process {peer.process.pid}) has it on 127.0.0.1" in result.stderr
