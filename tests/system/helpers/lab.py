"""The servers of one test."""

import contextlib
import json
import os
import select
import signal
import socket
import subprocess
from pathlib import Path

import dns.inet
import dns.message
import yaml

from helpers import peers
from helpers.commands import HEARTH, run, sh
from helpers.replies import values
from helpers.servers import Server, until

SOA = "@ 3600 SOA ns.invalid. contact.invalid. 1 3600 600 86400 60\n"


def config_text(config):
    """A key whose value is None is left out."""
    return yaml.safe_dump({key: value for key, value in config.items() if value is not None})


class Peer(Server):
    def values(self, name, rdtype="A", **options):
        return values(self.ask(name, rdtype, **options))


class Hearth(Peer):
    def wait_until_answering(self, name="localhost.", rdtype="SOA", with_data=False):
        """Slow to ask again once the port is open, as queries queue during a start, and each is counted."""
        if with_data:
            return super().wait_until_answering(name, rdtype, with_data)
        query = dns.message.make_query(name, rdtype, use_edns=0, flags=0).to_wire()

        def answered():
            with socket.socket(dns.inet.af_for_address(self.address), socket.SOCK_DGRAM) as probe, \
                    contextlib.suppress(OSError):
                probe.connect((self.address, self.port))
                probe.send(query)
                for _ in range(100):
                    if select.select([probe], [], [], 0.1)[0] or self.process.poll() is not None:
                        break
                return probe.recv(512, socket.MSG_DONTWAIT)

        until(lambda: answered() or self.process.poll() is not None, 40)
        if self.process.poll() is not None:
            raise RuntimeError(f"it did not start: {self.log()[-2000:]}")
        return self

    def wait_until_started(self):
        """The workers answer before the start is over. At its end, hearth lets signals through."""
        def holds_signals():
            return self.process_figure("SigBlk", base=16) & 1 << (signal.SIGHUP - 1)

        until(lambda: self.process.poll() is not None or not holds_signals(), 40)
        assert self.process.poll() is None, self.log()
        return self

    def write(self, name, text):
        """Replaces a file of the zones folder in one step."""
        (self.folder / "new").write_text(text)
        (self.folder / "new").rename(self.folder / "zones" / name)

    def configure(self, **changes):
        path = self.folder / "hearth.yaml"
        path.write_text(config_text(yaml.safe_load(path.read_text()) | changes))

    def reload(self):
        """Sends SIGHUP, and returns what the reload logged."""
        start = len(self.log())
        self.hangup()
        until(lambda: "reloaded" in self.log()[start:] or self.process.poll() is not None)
        return self.log()[start:]

    def times_logged(self, words):
        """The log has a thread of its own, so a line may come after the reply."""
        self.wait_for(words)
        return self.log().count(words)

    def command(self, name, *arguments):
        return run(name, "-c", self.folder / "hearth.yaml", *arguments)

    def serial(self, zone="home.arpa"):
        return self.ask(zone, "SOA").answer[0][0].serial

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def process_figure(self, name, base=10):
        return int(Path(f"/proc/{self.process.pid}/status").read_text().split(f"{name}:")[1].split()[0], base)

    def memory_kib(self):
        return self.process_figure("RssAnon")

    def stop(self):
        self.process.terminate()
        assert self.process.wait(20) == 0, self.log()


class Lab:
    def __init__(self, folder):
        self.folder, self.running, self.count = folder, [], 0

    def new_folder(self, kind):
        self.count += 1
        folder = self.folder / f"{kind}{self.count}"
        folder.mkdir()
        return folder

    def keep(self, server):
        self.running.append(server)
        return server

    def hearth(self, zones=None, *, address="127.0.0.1", port=53, flags=(), **config):
        """`zones` maps file names to their text; `zones_key` is the config's. The resolver is off by default."""
        folder = self.new_folder("hearth")
        (folder / "zones").mkdir()
        for name, text in (zones or {}).items():
            (folder / "zones" / name).write_text(text)
        listen = f"[{address}]:{port}" if ":" in address else f"{address}:{port}"
        defaults = {"listen": listen, "zones": "zones", "state": "state", "resolver": {"enabled": False}}
        config = {key.removesuffix("_key").replace("_", "-"): value for key, value in config.items()}
        (folder / "hearth.yaml").write_text(config_text(defaults | config))
        return self.start_hearth(folder, address, port, flags)

    def start_hearth(self, folder, address="127.0.0.1", port=53, flags=(), waits_for_start=True):
        (folder / "log").write_text("")
        server = self.keep(Hearth([HEARTH, "serve", "-c", folder / "hearth.yaml", *flags], folder, address, port))
        server.wait_until_answering()
        return server.wait_until_started() if waits_for_start else server

    def restart(self, server):
        server.stop()
        return self.start_hearth(server.folder, server.address, server.port)

    def pebble(self, folder, dns_server):
        """An ACME server on 127.0.0.1:14000, whose certificate is tls.pem in the folder."""
        sh("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=x", "-addext",
           "subjectAltName=IP:127.0.0.1", "-keyout", "tls.key", "-out", "tls.pem", cwd=folder)
        (folder / "pebble.json").write_text(json.dumps(
            {"pebble": {"listenAddress": "127.0.0.1:14000", "certificate": "tls.pem", "privateKey": "tls.key"}}))
        # On several threads, Pebble 2.4 can deadlock when an order is polled just as it is completed.
        environment = {"PATH": os.environ["PATH"], "PEBBLE_VA_NOSLEEP": "1", "PEBBLE_WFE_NONCEREJECT": "0",
                       "GOMAXPROCS": "1"}
        self.keep(Server(["pebble", "-config", "pebble.json", "-dnsserver", f"{dns_server}:53"], folder, "",
                         cwd=folder, env=environment)).wait_for("Listening on")

    def peer(self, kind, folder, setup, name="localhost."):
        server = self.keep(Peer(peers.COMMANDS[kind](setup, folder), folder, setup.address, setup.port))
        return server.wait_until_answering(name)

    def nsd(self, address, zones, port=53, options="", clauses=""):
        """`zones` maps origins to master files; one without an SOA gets one. `options` are for each zone."""
        folder = self.new_folder("nsd")
        files = {origin: folder / f"{number}.zone" for number, origin in enumerate(zones)}
        for origin, text in zones.items():
            if text is not None:
                files[origin].write_text(f"$TTL 3600\n{'' if 'SOA' in text else SOA}{text}\n")
        setup = peers.Setup(address, port, files, options="rrl-size: 1", zone_options=options, clauses=clauses)
        server = self.peer("nsd", folder, setup, next(iter(zones)))
        assert "error" not in server.log(), server.log()
        return server

    def knot(self, address, config, zone=None):
        """The zone `z`, from that master file if one is given."""
        folder = self.new_folder("knot")
        if zone:
            (folder / "z.zone").write_text(zone)
        return self.peer("knot", folder, peers.Setup(address, clauses=config))

    def unbound(self, address, root="127.0.0.254", options="", clauses=""):
        return self.peer("unbound", self.new_folder("unbound"),
                         peers.Setup(address, start=root, options=options, clauses=clauses))

    def close(self):
        failures = []
        for server in reversed(self.running):
            try:
                server.stop()
            except (AssertionError, subprocess.TimeoutExpired) as failure:
                server.process.kill()
                failures.append(failure)
        if failures:
            raise failures[0]
