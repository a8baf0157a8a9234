"""The cache across a restart, and optimistic answers."""

import time

import pytest

from helpers.mock import Mock, answer, any_address
from helpers.replies import extended_error, status
from helpers.servers import until

FORWARD = {"forward": "127.0.0.2"}


@pytest.fixture
def upstream(lab):
    return Mock(lab, "127.0.0.2")


@pytest.fixture
def server(lab, upstream):
    """It has a.com and b.com in its cache."""
    server = lab.hearth(resolver=FORWARD)
    assert server.values("a.com") == server.values("b.com") == ["192.0.2.1"]
    upstream.asked.clear()
    return server


def crash(lab, server):
    server.process.kill()
    server.process.wait()
    lab.running.remove(server)
    return lab.start_hearth(server.folder)


def test_answers_survive_a_restart_in_a_private_file(lab, upstream, server):
    path = server.folder / "state/cache"
    server.reload()
    assert not path.exists()
    server = lab.restart(server)
    assert server.values("a.com") == ["192.0.2.1"] and upstream.asked == []
    assert path.stat().st_mode & 0o777 == 0o600 and path.read_bytes().startswith(b"hearth cache 1\n")
    written = path.stat().st_ino, path.stat().st_mtime_ns
    lab.restart(server)
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == written


def test_a_flush_outlasts_a_crash(lab, upstream, server):
    server = lab.restart(server)
    assert "dropped 1 entry" in server.command("flush", "a.com").stdout
    server = crash(lab, server)
    assert server.values("a.com") == server.values("b.com") and upstream.asked == ["a.com. A"]


def test_turning_it_off_deletes_the_file(lab, upstream, server):
    server = lab.restart(server)
    server.configure(cache={"persist": False})
    server.reload()
    until(lambda: not (server.folder / "state/cache").exists())
    server = lab.restart(server)
    assert server.values("a.com") and upstream.asked == ["a.com. A"] and not (server.folder / "state/cache").exists()


def test_another_upstream_gets_a_fresh_cache(lab, server):
    Mock(lab, "127.0.0.3", lambda query: answer(query, "a.com. 60 A 192.0.2.3"))
    server.configure(resolver={"forward": "127.0.0.3"})
    server = lab.restart(server)
    assert server.values("a.com") == ["192.0.2.3"] and server.wait_for("upstream servers or the DNSSEC settings")


@pytest.mark.parametrize("content", [b"", b"hearth cache 9\n", b"hearth cache 1\n" + b"\xff" * 99, None])
def test_a_damaged_file_costs_only_the_cache(lab, upstream, server, content):
    server.stop()
    path = server.folder / "state/cache"
    path.unlink()
    path.mkdir() if content is None else path.write_bytes(content)
    server = lab.start_hearth(server.folder)
    assert server.values("a.com") == ["192.0.2.1"] and server.wait_for("this costs only cached answers")


def test_a_date_that_jumps_drops_what_was_restored(lab, upstream, server, faulty):
    server, faults = faulty(server)
    assert server.values("a.com") and upstream.asked == []
    faults.date_offset = 86400
    assert server.values("c.com") and server.values("a.com") and upstream.asked == ["c.com. A", "a.com. A"]
    server = lab.restart(server)
    assert server.wait_for("the clock has jumped")


def test_an_expired_answer_goes_out_at_once_and_each_link_is_fetched_again(lab):
    def respond(query):
        alias = query.question[0].name[0] == b"www"
        return answer(query, "www.a.com. 1 CNAME edge.b.com." if alias else f"edge.b.com. {ttl} A {address}")

    ttl, address = 1, "192.0.2.1"
    upstream = Mock(lab, "127.0.0.2", respond)
    server = lab.hearth(resolver=FORWARD, cache={"optimistic": True, "serve-stale": False})
    assert server.values("www.a.com") == ["edge.b.com.", "192.0.2.1"]
    ttl, address = 300, "192.0.2.2"
    upstream.asked.clear()
    time.sleep(1.1)
    reply = server.ask("www.a.com")
    assert str(reply.answer[1][0]) == "192.0.2.1" and reply.answer[1].ttl == 1 and extended_error(reply)[0] == 3
    until(lambda: sorted(upstream.asked) == ["edge.b.com. A", "www.a.com. A"])
    until(lambda: server.values("www.a.com") == ["edge.b.com.", "192.0.2.2"])


def test_a_fetch_that_fails_is_tried_again_but_not_for_every_query(lab):
    upstream = Mock(lab, "127.0.0.2", lambda query: any_address(query, 1))
    server = lab.hearth(resolver=FORWARD, cache={"optimistic": True})
    server.values("a.com")
    upstream.respond = lambda query: answer(query, rcode=2)
    time.sleep(1.1)
    assert [server.values("a.com") for _ in range(50)] == [["192.0.2.1"]] * 50
    until(lambda: len(upstream.asked) > 1)
    assert len(upstream.asked) < 10 and "cache.optimistic" in server.command("explain", "a.com").stdout
    upstream.respond = lambda query: answer(query, rcode=3)
    until(lambda: status(server.ask("a.com")) == "NXDOMAIN")


def test_the_anchor_of_a_zone_that_is_no_longer_signed_is_named(lab):
    Mock(lab, "127.0.0.2", lambda query: answer(query, authority=["corp.com. 60 SOA a. b. 1 2 3 4 5"]))
    (lab.folder / "anchors").write_text(f"corp.com. DS 1 13 2 {'11' * 32}\n")
    server = lab.hearth(resolver=FORWARD | {"trust-anchors": str(lab.folder / "anchors")})
    assert status(server.ask("www.corp.com")) == "SERVFAIL"
    assert server.wait_for("corp.com has a trust anchor but no signed keys") and "strips" not in server.log()
