"""Starts hearth and real peers for a test."""

import json
import os
import signal
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

import dns.exception
import dns.flags
import dns.message
import dns.query
import dns.rcode
import yaml

TOP = Path(__file__).resolve().parents[2]
HEARTH = str(Path(os.environ.get("HEARTH", TOP / "hearth")).resolve())
SANITIZED = b"__asan_init" in Path(HEARTH).read_bytes() or b"__tsan_init" in Path(HEARTH).read_bytes()
SOA = "@ 3600 SOA ns.invalid. contact.invalid. 1 3600 600 86400 60\n"


def run(*arguments, **options):
    """Runs a hearth command to its end."""
    options.setdefault("timeout", 60)
    options.setdefault("errors", "replace")
    result = subprocess.run([HEARTH, *map(str, arguments)], capture_output=True, **options)
    assert result.returncode in (0, 1, 2) and "Sanitizer" not in str(result.stderr), result.stderr
    assert "runtime error" not in str(result.stderr)
    return result


def sh(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def dig(*arguments):
    """The lines of dig's short answer from 127.0.0.1."""
    return sh("dig", "@127.0.0.1", "+short", *arguments).splitlines()


def get(path, **headers):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                urllib.request.Request(f"http://127.0.0.1:8053{path}", headers=headers), timeout=15) as reply:
            return reply.status, reply.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


def until(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)
    return result


def values(reply):
    """The data of the answer section: sets in their order, each sorted."""
    return [text for rrset in reply.answer for text in sorted(rdata.to_text() for rdata in rrset)]


def lines(section):
    return sorted(line for rrset in section for line in rrset.to_text().splitlines())


def status(reply):
    return dns.rcode.to_text(reply.rcode())


def flags(reply):
    return dns.flags.to_text(reply.flags).split()


def extended_error(reply):
    """The code and text of the reply's Extended DNS Error."""
    wire, = [option.to_wire() for option in reply.options if option.otype == 15]
    return int.from_bytes(wire[:2], "big"), wire[2:].decode()


class Server:
    def __init__(self, command, folder, address, port=53, **options):
        self.folder, self.address, self.port = folder, address, port
        with open(folder / "log", "ab") as log:
            options.setdefault("stderr", log)
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, start_new_session=True,
                                            **options)

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def wait_for(self, words):
        return until(lambda: words in self.log())

    def ask(self, name, rdtype="A", *, tcp=False, source=None, timeout=12, address=None, **options):
        options.setdefault("use_edns", 0)
        query = dns.message.make_query(name, rdtype, **options)
        send = dns.query.tcp if tcp else dns.query.udp
        return send(query, address or self.address, port=self.port, timeout=timeout, source=source)

    def values(self, name, rdtype="A", **options):
        return values(self.ask(name, rdtype, **options))

    def wait_until_answering(self, name="localhost."):
        def answers():
            assert self.process.poll() is None, self.log()
            try:
                return self.ask(name, "SOA", timeout=0.02, flags=0)
            except (dns.exception.Timeout, OSError):
                return False
        until(answers)
        return self

    def stop(self):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Hearth(Server):
    def write(self, name, text):
        """Replaces a file of the zones folder in one step."""
        (self.folder / "new").write_text(text)
        (self.folder / "new").rename(self.folder / "zones" / name)

    def configure(self, **changes):
        path = self.folder / "hearth.yaml"
        path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | changes))

    def reload(self):
        """Sends SIGHUP, and returns what the reload logged."""
        start = len(self.log())
        self.process.send_signal(signal.SIGHUP)
        until(lambda: "reloaded" in self.log()[start:] or self.process.poll() is not None)
        return self.log()[start:]

    def command(self, name, *arguments):
        return run(name, "-c", self.folder / "hearth.yaml", *arguments)

    def serial(self, zone="home.arpa"):
        return self.ask(zone, "SOA").answer[0][0].serial

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def memory_kib(self):
        return int(Path(f"/proc/{self.process.pid}/status").read_text().split("RssAnon:")[1].split()[0])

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
        (folder / "hearth.yaml").write_text(yaml.safe_dump(defaults | config))
        return self.start_hearth(folder, address, port, flags)

    def start_hearth(self, folder, address="127.0.0.1", port=53, flags=()):
        (folder / "log").write_text("")
        server = self.keep(Hearth([HEARTH, "serve", "-c", folder / "hearth.yaml", *flags], folder, address, port))
        return server.wait_until_answering()

    def restart(self, server):
        server.stop()
        return self.start_hearth(server.folder, server.address, server.port)

    def pebble(self, folder, dns_server):
        """An ACME server on 127.0.0.1:14000, whose certificate is tls.pem in the folder."""
        sh("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=x", "-addext",
           "subjectAltName=IP:127.0.0.1", "-keyout", "tls.key", "-out", "tls.pem", cwd=folder)
        (folder / "pebble.json").write_text(json.dumps(
            {"pebble": {"listenAddress": "127.0.0.1:14000", "certificate": "tls.pem", "privateKey": "tls.key"}}))
        environment = {"PATH": os.environ["PATH"], "PEBBLE_VA_NOSLEEP": "1", "PEBBLE_WFE_NONCEREJECT": "0"}
        self.keep(Server(["pebble", "-config", "pebble.json", "-dnsserver", f"{dns_server}:53"], folder, "",
                         cwd=folder, env=environment)).wait_for("Listening on")

    def nsd(self, address, zones, port=53, options="", clauses=""):
        """`zones` maps origins to master files; one without an SOA gets one. `options` are for each zone."""
        folder = self.new_folder("nsd")
        config = f"""server:
            ip-address: {address}@{port}
            server-count: 1
            username: ""
            database: ""
            pidfile: ""
            zonelistfile: "{folder}/list"
            xfrdfile: "{folder}/xfrd"
            xfrdir: "{folder}"
            minimal-responses: yes
            rrl-ratelimit: 0
            rrl-size: 1
            remote-control:
            control-enable: no
            {clauses}
            """
        for number, (origin, text) in enumerate(zones.items()):
            if text is not None:
                (folder / f"{number}.zone").write_text(f"$TTL 3600\n{'' if 'SOA' in text else SOA}{text}\n")
            config += f'zone:\n name: "{origin}"\n zonefile: "{folder}/{number}.zone"\n{options}\n'
        (folder / "nsd.conf").write_text(config)
        server = self.keep(Server(["nsd", "-d", "-c", folder / "nsd.conf"], folder, address, port))
        server.wait_until_answering(next(iter(zones)))
        assert "error" not in server.log(), server.log()
        return server

    def knot(self, address, config, zone=None):
        """The zone `z`, from that master file if one is given."""
        folder = self.new_folder("knot")
        if zone:
            (folder / "z.zone").write_text(zone)
        (folder / "knot.conf").write_text(
            f"server:\n  listen: {address}@53\n  rundir: {folder}\n  udp-workers: 1\n  tcp-workers: 1\n"
            f"database:\n  storage: {folder}\ntemplate:\n  - id: default\n    storage: {folder}\n{config}\n")
        return self.keep(Server(["knotd", "-c", folder / "knot.conf"], folder, address)).wait_until_answering()

    def unbound(self, address, root=None, options="", clauses=""):
        folder = self.new_folder("unbound")
        (folder / "hints").write_text(f". 3600000 NS ns.root.\nns.root. 3600000 A {root or '127.0.0.254'}\n")
        modules = "" if "trust-anchor" in options else 'module-config: "iterator"'
        (folder / "unbound.conf").write_text(f"""server:
            interface: {address}
            username: ""
            chroot: ""
            directory: "{folder}"
            pidfile: ""
            use-syslog: no
            do-ip6: no
            do-not-query-localhost: no
            root-hints: hints
            {modules}
            {options}
            remote-control:
            control-enable: no
            {clauses}
            """)
        return self.keep(Server(["unbound", "-d", "-c", folder / "unbound.conf"], folder, address)) \
            .wait_until_answering()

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
