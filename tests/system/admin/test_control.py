"""The running server's commands, metrics and health."""

import json
import os
import re
import socket
import stat
import subprocess

from helpers import hierarchy
from helpers.commands import HEARTH, TOP, get, sh
from helpers.mock import Mock
from helpers.servers import until

ZONE = """records:
  nas: 192.168.1.10
  www: {CNAME: x.apps}
  "*.apps": {CNAME: nas}
  shop: {CNAME: www.shop.com.}
"""
HOME = {"home.arpa.yaml": ZONE}


def test_reload_prints_the_changes_or_the_mistakes(lab):
    server = lab.hearth(HOME)
    assert server.command("reload").stdout == "no zone has changed\n"
    assert server.command("reload", "--dry-run").stdout == "no zone would change\n"
    server.write("home.arpa.yaml", ZONE.replace(".10", ".11"))
    assert "+ nas.home.arpa." in server.command("reload", "--dry-run").stdout
    assert server.values("nas.home.arpa") == ["192.168.1.10"]
    result = server.command("reload")
    assert (result.returncode, server.values("nas.home.arpa")) == (0, ["192.168.1.11"])
    assert result.stdout == f"home.arpa: +1 -1 records, serial {server.serial()}\n" \
        "- nas.home.arpa.\t3600\tIN\tA\t192.168.1.10\n+ nas.home.arpa.\t3600\tIN\tA\t192.168.1.11\n"
    server.write("home.arpa.yaml", ZONE.replace(".10", ".300"))
    assert server.command("reload", "--dry-run").returncode == 1
    result = server.command("reload")
    assert result.returncode == 1 and "home.arpa.yaml:2:8: error" in result.stderr and "last good" in result.stderr
    server.write("home.arpa.yaml", ZONE)
    for changes, words in (({"listen": "192.0.2.1"}, "no such address"), ({"user": "nobody"}, "takes a restart"),
                           ({"cahce": 1}, "did you mean 'cache'")):
        server.configure(**changes)
        assert (result := server.command("reload")).returncode == 1 and words in result.stderr


def test_status(lab):
    Mock(lab, "127.0.0.2")
    server = lab.hearth(HOME | {"bad.yaml": "records: {a: \"x\\e\"}"}, resolver={"forward": ["127.0.0.9", "127.0.0.2"]})
    for name in ("nas.home.arpa", "a.example", "a.example"):
        server.ask(name)
    server.write("home.arpa.yaml", "[")
    server.reload()
    state = json.loads(server.command("status", "--json").stdout)
    assert [(zone["name"], zone["state"], zone.get("records")) for zone in state["zones"]] == \
        [("bad", "failed", None), ("home.arpa", "stale", 6)]
    assert (state["queries"]["cache"], state["queries"]["upstream"], state["cache"]["entries"]) == (1, 1, 1)
    assert {up["address"]: up["state"] for up in state["upstreams"]} == {"127.0.0.9": "failing", "127.0.0.2": "up"}
    assert state["queries_per_second"]["minute"] > 0 and state["reloads"] == {"ok": 0, "rejected": 1}
    text = server.command("status").stdout
    assert f"home.arpa: serial {server.serial()}" in text and "bad.yaml:1:14: error" in text and "\x1b" not in text


def test_flush(lab):
    upstream = Mock(lab, "127.0.0.2")
    server = lab.hearth(resolver={"forward": "127.0.0.2"})
    for words, asked in ((["A.example"], 3), ([], 5), ([], 8)):
        for name in ("a.example", "x.a.example", "ba.example"):
            server.ask(name)
        assert len(upstream.asked) == asked and "dropped" in server.command("flush", *words).stdout


def test_explain(lab):
    hierarchy.start(lab)
    server = lab.hearth(HOME, resolver={"start": hierarchy.ROOT})

    def why(*words):
        result = server.command("explain", *words)
        assert result.returncode == 0
        return result.stdout.replace(f"{server.folder}/zones/home.arpa.yaml", "FILE")
    assert why("WWW.home.arpa").endswith("""192.168.1.10

Why:
  www.home.arpa: zone home.arpa, FILE:3
  x.apps.home.arpa: zone home.arpa, by the wildcard *.apps.home.arpa, FILE:4
  nas.home.arpa: zone home.arpa, FILE:2
""")
    assert "the automatic PTR for nas.home.arpa, FILE:2" in why("192.168.1.10")
    assert "FILE:5" in (text := why("shop.home.arpa")) and "Querying 127.0.3.1 for www.shop.com\n" in text
    assert re.search(r"www.shop.com: the cache, \d+s old, with \dm", why("www.shop.com"))
    assert "REFUSED" in (text := why("www.shop.com", "--client", "8.8.8.8")) and "resolver.allow" in text
    server.ask("www.dead.com")
    assert "Querying 127.0.9.9 for www.dead.com\n    127.0.9.9 (for dead.com): Connection refused" in \
        why("www.dead.com")
    server.write("home.arpa.yaml", ZONE + "  new: 1.2.3\n")
    server.reload()
    assert "last good version" in (text := why("new.home.arpa")) and "FILE:6:8: error" in text


def test_the_socket_is_private_found_anywhere_and_not_stolen(lab):
    server = lab.hearth(HOME, state="deep/" * 30)
    path = server.folder / ("deep/" * 30) / "control"
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    lab.hearth(address="127.0.0.2", state=str(path.parent)).wait_for("another hearth uses")
    assert "home.arpa" in server.command("status").stdout
    server.configure(state="moved")
    server.reload()
    assert server.command("status").returncode == 0 and not path.exists()
    server.stop()
    assert (result := server.command("status")).returncode == 1 and "cannot reach a running hearth" in result.stderr


def test_a_caller_may_leave_or_talk_nonsense_and_the_server_may_stop(lab):
    upstream = Mock(lab, "127.0.0.2", lambda query: None)
    server = lab.hearth(resolver={"forward": "127.0.0.2"})
    os.chdir(server.folder)
    for request in (b"explain a. A ::1\n", b"reload\n", b"x" * 9999, b"\n", b"flush \\\n", b""):
        with socket.socket(socket.AF_UNIX) as caller:
            caller.connect("state/control")
            caller.send(request)
    waiting = subprocess.Popen([HEARTH, "explain", "b", "-c", "hearth.yaml"], stderr=subprocess.PIPE, text=True)
    until(lambda: "b. A" in upstream.asked)
    server.stop()
    assert "the server stopped" in waiting.communicate()[1] and waiting.returncode == 1


def test_metrics_and_health(lab):
    Mock(lab, "127.0.0.2")
    server = lab.hearth(HOME | {"odd.yaml": "zone: 'q\\\"b\\\\s'\nrecords: {}"}, http="127.0.0.1:8053", workers=2,
                        resolver={"forward": "127.0.0.2"})
    for question in ("nas.home.arpa A", "no.home.arpa TYPE999", "a.example A", "a.example A"):
        server.ask(*question.split())
    server.ask("nas.home.arpa", tcp=True)
    assert get("/healthz") == (200, "ok\n") and get("/other")[0] == 404
    server.write("bad.yaml", "[")
    server.configure(workers=1)
    server.reload()
    text = get("/metrics")[1]
    sh("promtool", "check", "metrics", input=text)
    samples = dict(line.rsplit(" ", 1) for line in text.splitlines() if not line.startswith("#"))
    assert {'hearth_queries_total{source="zone",rcode="NOERROR",type="A"}': "2",
            'hearth_queries_total{source="zone",rcode="NXDOMAIN",type="other"}': "1",
            'hearth_queries_total{source="cache",rcode="NOERROR",type="A"}': "1",
            'hearth_queries_total{source="upstream",rcode="NOERROR",type="A"}': "1", "hearth_cache_entries": "1",
            'hearth_reloads_total{result="rejected"}': "1", "hearth_zones_failed": "1"}.items() <= samples.items()
    assert int(samples["hearth_query_duration_seconds_count"]) == \
        sum(int(value) for key, value in samples.items() if key.startswith("hearth_queries_total"))
    manual = (TOP / "docs/monitoring.md").read_text()
    assert set(re.findall(r"# TYPE (\w+)", text)) == \
        set(re.findall(r"`(hearth_(?!follow|certificate|signing)\w+)`", manual))
    assert get("/healthz") == (503, "bad is not loaded\n")


def test_idle_http_clients_are_bounded(lab):
    server = lab.hearth(http="127.0.0.1:8053")
    idle = [socket.create_connection(("127.0.0.1", 8053)) for _ in range(300)]
    assert get("/healthz")[0] == 200 and len(idle) == 300
    until(lambda: len(os.listdir(f"/proc/{server.process.pid}/fd")) < 100)


def test_a_reload_opens_the_socket_that_the_start_could_not(lab):
    (lab.folder / "parent").write_text("a file, where a folder is needed")
    server = lab.hearth(state=str(lab.folder / "parent/state"))
    assert server.wait_for("no control socket") and server.command("status").returncode == 1
    (lab.folder / "parent").unlink()
    server.reload()
    assert server.command("status").returncode == 0


def test_a_client_may_have_an_international_name(lab):
    server = lab.hearth({"z.yaml": "records: {küche: 10.0.0.2}"}, views={"name": "kitchen", "clients": "10.0.0.2"})
    assert "kitchen" in server.command("explain", "--client", "küche.z", "z").stdout
