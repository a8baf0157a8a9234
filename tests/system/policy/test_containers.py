"""Names from Docker and Traefik, and addresses that follow a prefix."""

import http.server
import json
import shutil
import socket
import threading
import time
import urllib.parse

import pytest
import yaml

from helpers.commands import run, sh
from helpers.docker import Docker
from helpers.keys import KEYS, transferred
from helpers.mock import Mock
from helpers.replies import status
from helpers.servers import Server, until

ZONES = {"home.arpa.yaml": "records: {nas: 192.168.1.10}"}


def source(server):
    return json.loads(server.command("status", "--json").stdout)["hosts"][0]


@pytest.fixture
def docker(lab):
    return Docker(lab, str(lab.folder / "d.sock"))


def follow(lab, docker, zones=ZONES, entry={}, more=(), **config):
    server = lab.hearth(zones, hosts=[{"docker": docker.place, "zone": "home.arpa"} | entry, *more], **config)
    until(lambda: "GET /containers/json" in docker.asked)
    return server


def test_names_come_and_go_with_their_containers(lab, docker):
    server = follow(lab, docker)
    serial = server.serial()
    docker.run("web\x1b", {"hearth.name": "web, nas, bank.example"})
    assert until(lambda: server.values("web.home.arpa")) == ["172.17.0.2"] and server.serial() > serial
    assert server.values("2.0.17.172.in-addr.arpa", "PTR") == ["web.home.arpa."]
    assert server.values("nas.home.arpa") == ["192.168.1.10"] and status(server.ask("bank.example")) == "REFUSED"
    assert "the container web\\x1b at " in server.command("explain", "web.home.arpa").stdout
    assert source(server)["skipped"] == 1 and server.wait_for("is outside the zone") and "\x1b" not in server.log()
    server.reload()
    docker.kill("web\x1b")
    until(lambda: status(server.ask("web.home.arpa")) == "NXDOMAIN")
    assert set(docker.asked) == {"GET /events", "GET /containers/json"} and docker.asked.count("GET /events") == 1


def test_who_wins_a_name(lab, docker):
    (lab.folder / "hosts").write_text("10.0.0.1 printer\n")
    (lab.folder / "leases").write_text("4000000000 02:00:00:00:00:08 10.0.0.2 web *\n")
    docker.run("web", {"hearth.name": "printer web"})
    server = follow(lab, docker, entry={"address": ["10.0.0.9", "fd00::9"]},
                    more=[{"file": str(lab.folder / name), "zone": "home.arpa"} for name in ("leases", "hosts")])
    until(lambda: server.values("web.home.arpa") == ["10.0.0.9"])
    assert server.values("web.home.arpa", "AAAA") == ["fd00::9"] and server.values("printer.home.arpa") == ["10.0.0.1"]
    assert not server.values("printer.home.arpa", "AAAA") and not server.values("9.0.0.10.in-addr.arpa", "PTR")


def test_a_source_that_is_down_keeps_its_names(lab, docker):
    docker.run("web", {"caddy": "web.home.arpa"})
    server = follow(lab, docker)
    until(lambda: server.values("web.home.arpa"))
    serial = server.serial()
    docker.stop()
    assert "No such file" in until(lambda: source(server)["error"])
    server = lab.restart(server)
    assert server.values("web.home.arpa") == ["172.17.0.2"] and server.serial() == serial
    until(lambda: "FAILING" in server.command("status").stdout)
    with socket.socket(socket.AF_UNIX) as left_behind:
        left_behind.bind(docker.place)
    until(lambda: source(server)["error"] == "nothing listens on the socket")
    docker.stop()
    docker.kill("web")
    docker.start()
    until(lambda: not server.values("web.home.arpa") and not source(server)["error"])


@pytest.mark.parametrize("has_events", [False, "held back"])
def test_a_socket_proxy_that_gives_no_events(lab, has_events):
    docker = Docker(lab, ("127.0.0.1", 2375), has_events)
    server = follow(lab, docker, entry={"docker": "tcp://me:hush@127.0.0.1:2375/"})
    docker.run("web", {"hearth.name": "web"})
    until(lambda: server.values("web.home.arpa") and "events cannot be followed" in str(source(server)["error"]))
    assert "hush" not in server.log() + server.command("status").stdout + \
        server.command("explain", "web.home.arpa").stdout


def test_a_source_that_hangs_holds_up_nothing(lab):
    with socket.create_server(("127.0.0.1", 2375)):
        server = lab.hearth(ZONES, hosts=[{kind: "http://127.0.0.1:2375", "zone": "home.arpa", "address": "10.0.0.9"}
                                          for kind in ("docker", "traefik")])
        server.configure(hosts=None)
        assert server.command("reload").returncode == 0


def test_the_names_work_in_an_overlay_and_reach_secondaries(lab, docker):
    Mock(lab, "127.0.0.3")
    server = follow(lab, docker, {"example.org.yaml": "overlay: true\nrecords: {}"} | ZONES, {"zone": "example.org"},
                    [{"docker": docker.place, "zone": "home.arpa"}], keys=KEYS,
                    transfer={"to": ["127.0.0.2", "127.0.0.1"], "key": "k"}, resolver={"forward": "127.0.0.3"})
    follower = lab.hearth(address="127.0.0.2", keys=KEYS, follow={"primary": "127.0.0.1", "key": "k"}, resolver=None)
    docker.run("web", {"hearth.name": "web"})
    for one in (server, follower):
        until(lambda: one.values("web.example.org") == ["172.17.0.2"])
        assert one.values("www.example.org") == ["192.0.2.1"]
        assert "the container web" in one.command("explain", "web.example.org").stdout
    until(lambda: "web.home.arpa. 60 IN A 172.17.0.2" in transferred(server, "home.arpa"))


def test_a_thousand_containers_cost_a_few_snapshots(lab, docker):
    server = follow(lab, docker)
    began, serials = time.monotonic(), set()
    for n in range(1000):
        docker.run(f"c{n}", {"hearth.name": f"c{n}"}, f"172.17.{n // 250}.{n % 250 + 1}")
        serials.add(server.serial())
    until(lambda: serials.add(server.serial()) or source(server)["addresses"] == 1000)
    assert max(len(serials), docker.asked.count("GET /containers/json") / 3) <= 3 + 2 * (time.monotonic() - began)


class Routers(http.server.BaseHTTPRequestHandler):
    """Traefik's paging, as the real one does it."""

    def do_GET(self):
        query = {key: int(value) for key, value in urllib.parse.parse_qsl(urllib.parse.urlparse(self.path).query)}
        routers = [{"name": f"{name}@file", "rule": router["rule"]}
                   for name, router in self.server.routers.items()] if "/http/" in self.path else []
        end = query["page"] * query["per_page"]
        self.send_response(200)
        self.send_header("X-Next-Page", str(query["page"] + 1 if end < len(routers) else 1))
        self.end_headers()
        self.wfile.write(json.dumps(routers[end - query["per_page"]:end]).encode())

    def log_message(self, *_):
        pass


def start_traefik(lab, routers):
    """The real one where it is installed, as Debian has none. Gives the function that sets its routers."""
    if not shutil.which("traefik"):
        api = http.server.HTTPServer(("127.0.0.1", 8080), Routers)
        api.routers = routers
        threading.Thread(target=api.serve_forever, daemon=True).start()
        return lambda routers: setattr(api, "routers", routers)
    folder = lab.new_folder("traefik")

    def write(routers):
        (folder / "new").write_text(yaml.safe_dump({"http": {"routers": routers}}))
        (folder / "new").rename(folder / "routers.yaml")
    write(routers)
    lab.keep(Server(["traefik", "--global.checknewversion=false", "--global.sendanonymoususage=false", "--api.insecure",
                     "--entrypoints.traefik.address=127.0.0.1:8080", "--entrypoints.web.address=127.0.0.1:80",
                     f"--providers.file.directory={folder}"], folder, ""))
    return write


def test_traefiks_routers_in_pages(lab):
    routers = {f"r{n}": {"rule": f"Host(`r{n}.home.arpa`) || Host(`r{n}.example`)", "service": "noop@internal"}
               for n in range(250)}
    server = lab.hearth(ZONES, hosts={"traefik": "http://127.0.0.1:8080/", "zone": "home.arpa", "address": "10.0.0.9"})
    assert until(lambda: source(server)["error"])
    set_routers = start_traefik(lab, routers)
    until(lambda: source(server)["addresses"] == 250)
    assert server.values("r99.home.arpa") == ["10.0.0.9"] and source(server)["skipped"] == 250
    assert "the router r7@file" in server.command("explain", "r7.home.arpa").stdout
    set_routers({"r7": routers["r7"]})
    until(lambda: not server.values("r99.home.arpa"))
    assert server.values("r7.home.arpa")


PREFIXED = 'prefix: v0\nrecords:\n  nas: [192.168.1.10, "::10", "fd00::10"]\n  gate: "::1"\n'


def add_address(address, *options):
    sh("ip", "address", "replace", address, "dev", "v0", *options)


def test_addresses_follow_the_prefix(lab, docker):
    (lab.folder / "home.arpa.yaml").write_text('records: {gate: "::2"}')
    docker.run("web", {"hearth.name": "web"})
    server = follow(lab, docker, {"home.arpa.yaml": PREFIXED}, {"address": "::9"}, keys=KEYS,
                    transfer={"to": "127.0.0.2", "key": "k"},
                    views={"name": "v", "clients": "127.0.0.7", "zones": str(lab.folder / "home.arpa.yaml")})
    follower = lab.hearth(address="127.0.0.2", keys=KEYS, follow={"primary": "127.0.0.1", "key": "k"})
    assert server.values("nas.home.arpa", "AAAA") == ["fd00::10"] and "v0: NONE" in server.command("status").stdout
    assert "v0 has no prefix" in server.command("explain", "gate.home.arpa", "AAAA").stdout
    assert server.wait_for("v0 is no interface")
    sh("ip", "link", "add", "v0", "type", "veth", "peer", "name", "v1")
    add_address("fd00::1/64")
    for prefix in ("2001:db8:1::", "2001:db8:2::"):
        serial = server.serial()
        add_address(f"{prefix}5/64")
        for one in (server, follower):
            until(lambda: one.values("nas.home.arpa", "AAAA") == [f"{prefix}10", "fd00::10"])
            assert sh("dig", f"@{one.address}", "+short", "-x", f"{prefix}10") == "nas.home.arpa.\n"
        assert server.serial() > serial and until(lambda: server.values("web.home.arpa", "AAAA")) == [f"{prefix}9"]
        assert server.values("gate.home.arpa", "AAAA", source="127.0.0.7") == [f"{prefix}2"]
    assert sh("dig", "@127.0.0.1", "+short", "-x", "2001:db8:1::10") == ""
    assert "home.arpa.yaml:3, under the zone's prefix" in server.command("explain", "nas.home.arpa", "AAAA").stdout
    assert "prefix: 'v0'" in run("export", "--format", "yaml", server.folder / "zones/home.arpa.yaml").stdout
    add_address("2001:db8:2::5/64", "preferred_lft", "0")
    until(lambda: server.values("gate.home.arpa", "AAAA") == ["2001:db8:1::1"])
    server.write("home.arpa.yaml", "records: [")
    assert lab.restart(server).values("gate.home.arpa", "AAAA") == ["2001:db8:1::1"]
