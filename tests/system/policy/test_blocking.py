"""Block lists, from files and from URLs."""

import gzip
import http.server
import json
import os
import threading
import time

import pytest

from helpers.commands import dig, get, run, sh
from helpers.mock import Mock, answer
from helpers.replies import extended_error, flags, status
from helpers.servers import until

LIST = """[Adblock Plus 2.0]
# a comment
! another
127.0.0.1 localhost localhost.localdomain
255.255.255.255\tbroadcasthost
::1 ip6-localhost ip6-loopback
fe80::1%lo0 localhost
0.0.0.0 0.0.0.0
0.0.0.0 one.example two.example # three.example
  Plain.Example.\x20
*.star.example
||rule.example^
@@||good.rule.example^
bücher.example
nas.home.arpa
allowed.example
example.org##.banner
||script.example^$third-party
192.0.2.1 redirected.example
com
"""


def upstream(query):
    name = query.question[0].name.to_text()
    alias = [f"{name} 300 CNAME one.example."] if "cloak" in name else []
    return answer(query, *alias, f"{'one.example.' if alias else name} 300 A 192.0.2.1")


def start(lab, lists="../list.txt", block=(), allow="private", **config):
    lab.mock = Mock(lab, "127.0.0.2", upstream)
    return lab.hearth({"home.arpa.yaml": "records: {nas: 192.168.1.10, ad: {CNAME: two.example.}}"},
                      resolver={"forward": "127.0.0.2", "allow": allow},
                      block={"lists": lists, "allow": "allowed.example", **dict(block)}, **config)


@pytest.fixture
def listed(lab):
    (lab.folder / "list.txt").write_text(LIST)
    return lab.folder / "list.txt"


def lists(server):
    return json.loads(server.command("status", "--json").stdout)["lists"]


def test_the_blocked_answer(lab, listed):
    server = start(lab, http="127.0.0.1:8053")
    assert "EDE: 15 (Blocked)" in sh("dig", "@127.0.0.1", "one.example")
    reply = server.ask("one.example", want_dnssec=True, tcp=True)
    assert (status(reply), reply.authority[0].ttl, "AD" in flags(reply)) == ("NXDOMAIN", 10, False)
    assert 'source="blocked",rcode="NXDOMAIN",type="A"} 2' in get("/metrics")[1]
    server.configure(block={"lists": "../list.txt", "answer": "zero"})
    server.reload()
    assert [dig("one.example", rdtype) for rdtype in ("A", "AAAA", "HTTPS")] == [["0.0.0.0"], ["::"], []]
    reply = server.ask("one.example")
    assert (status(reply), reply.answer[0].ttl, extended_error(reply)[0]) == ("NOERROR", 10, 15)


def test_alias_targets_are_checked_as_they_come_from_upstream(lab, listed):
    server = start(lab)
    for name in 2 * ["cloak.example", "ad.home.arpa"]:
        reply = server.ask(name)
        assert (status(reply), extended_error(reply)[0], len(reply.answer)) == ("NXDOMAIN", 15, 1)
    assert dig("cloak.allowed.example") == ["one.example.", "192.0.2.1"]


def test_pause(lab, listed):
    server = start(lab)
    assert server.command("pause", "1h").returncode == 0
    server.reload()
    assert dig("one.example") == dig("one.example", "+tcp") == ["192.0.2.1"]
    assert "paused" in server.command("status").stdout and "pause" in server.command("explain", "one.example").stdout
    assert server.command("pause", "0").returncode == 0 and dig("one.example") == []
    server.command("pause", "1s")
    until(lambda: not server.values("one.example"))
    assert run("pause", "soon").returncode == run("pause").returncode == 2


def test_check_and_watch_cover_lists(lab, listed):
    server = start(lab, watch=True)
    assert "list.txt: ok, 9 names; 4 lines not understood" in server.command("check").stdout
    listed.write_text("new.example\n")
    until(lambda: not server.values("new.example"))


class Site(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.visits += 1
        self.server.open.wait()
        code, headers, body = self.server.reply if self.path == "/list" else (302, {"Location": "/list"}, b"")
        self.send_response(code)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def site(lab, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    site = http.server.ThreadingHTTPServer(("127.0.0.1", 80), Site)
    site.reply, site.visits, site.open = (200, {}, LIST.encode()), 0, threading.Event()
    threading.Thread(target=site.serve_forever, args=[0.02], daemon=True).start()
    yield site
    site.open.set()
    site.shutdown()


def test_a_url_is_fetched_in_the_background_and_kept(lab, site):
    server = start(lab, "http://127.0.0.1/moved")
    until(lambda: site.visits)
    assert dig("one.example") == ["192.0.2.1"] and not lists(server)[0]["loaded"]
    site.open.set()
    server.wait_for("fetched http://127.0.0.1/moved: 9 names; 4 lines not understood")
    assert dig("one.example") == []
    server.stop()
    server = lab.start_hearth(server.folder)
    assert dig("one.example") == [] and "/moved:9" in server.command("explain", "one.example").stdout
    assert site.visits == 2
    copy, = (server.folder / "state").glob("*.list")
    assert copy.read_text() == "# hearth list 1\n" + LIST


def test_stopping_does_not_wait_for_a_download(lab, site):
    server = start(lab, "http://127.0.0.1/list")
    until(lambda: site.visits)
    server.stop()


@pytest.mark.parametrize("reply, words", [
    ((200, {}, b"new.example\n"), "fetched"),
    ((500, {}, b"new.example\n"), "500"),
    ((200, {}, b"\n<html>\nnew.example\n</html>"), "web page"),
    ((200, {}, b""), "no names"),
    ((200, {"Content-Length": 99}, b"new.example\n"), "remaining"),
    ((200, {"Content-Length": 1 << 30}, b"new.example\n"), "128 MiB"),
    ((200, {"Content-Encoding": "gzip"}, gzip.compress(b"new.example\n" * 100_000)), "fetched"),
    ((200, {"Content-Encoding": "gzip"}, None), "128 MiB"),
    ((302, {"Location": "file:///etc/hosts"}, b""), "file")], ids=lambda value: value if isinstance(value, str) else "")
def test_the_daily_refresh_keeps_the_last_good_list(lab, site, reply, words):
    site.open.set()
    server = start(lab, "http://127.0.0.1/list")
    server.wait_for("fetched")
    server.stop()
    copy, = (server.folder / "state").glob("*.list")
    os.utime(copy, (0, time.time() - 86401))
    site.reply = reply if reply[2] is not None else (*reply[:2], gzip.compress(b"new.example\n" * 12_000_000, 1))
    server = lab.start_hearth(server.folder)
    server.wait_for("fetch")
    assert words in server.log()
    assert (dig("one.example") == [], dig("new.example") == []) == (words != "fetched", words == "fetched")
    assert ("new.example" in copy.read_text()) == (words == "fetched")


def test_the_credentials_of_a_url_are_shown_nowhere(lab, site):
    site.open.set()
    urls = ["http://me:hunter2@127.0.0.1/moved?token=hunter2", "http://me:hunter2@127.0.0.1:81/list"]
    server = lab.hearth(resolver={"forward": "127.0.0.2"}, block={"lists": urls}, http="127.0.0.1:8053")
    server.wait_for("fetched http://***@127.0.0.1/moved?token=***: 9 names")
    server.wait_for("cannot fetch http://***@127.0.0.1:81/list")
    commands = [["status"], ["status", "--json"], ["explain", "one.example"], ["check"], ["reload"]]
    shown = [server.command(*command) for command in commands]
    with open(server.folder / "hearth.yaml", "a") as config:
        config.write(f"oops: [{urls[0]}, {urls[1]}]\n")
    shown += [server.command(*command) for command in reversed(commands)]
    pages = [get(path) for path in ("/page/status", "/page/explain?name=one.example", "/metrics")]
    assert "hunter2" not in str([shown, pages, server.log()]) and {code for code, _ in pages} == {200}


@pytest.mark.parametrize("old, new", [("plain", "plaim"), ("list 1", "lisu 1"), ("star", "st\0r")])
def test_a_damaged_copy_is_fetched_again(lab, site, old, new):
    site.open.set()
    site.reply = (200, {}, LIST.lower().encode())
    server = start(lab, "http://127.0.0.1/list")
    server.wait_for("fetched")
    copy, = (server.folder / "state").glob("*.list")
    whole = copy.read_text()
    copy.write_text(whole.replace(old, new))
    server = lab.restart(server)
    assert server.wait_for("will be fetched again") and server.wait_for("fetched http") and copy.read_text() == whole
