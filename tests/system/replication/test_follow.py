"""Two hearths, one of which follows the other."""

import contextlib
import itertools
import json
import shutil
import time

import dns.flags
import dns.query
import dns.tsig
import dns.update
import pytest

from helpers.commands import get, sh
from helpers.keys import KEYS, SECRET, update
from helpers.mock import Mock, answer
from helpers.replies import flags, lines, status
from helpers.servers import until

HOME = "records:\n  zeta: 10.0.0.1\n  alpha: 10.0.0.1\n  nas: [10.0.0.2, 'fd00::2']\n  '*.apps': {CNAME: nas}\n"
FILES = {"zones/home.arpa.yaml": HOME, "zones/shop.example.yaml": "overlay: types\nrecords: {www: 10.0.0.3}",
         "vpn.yaml": "zone: home.arpa\nrecords: {nas: 100.64.0.2}", "only.yaml": "zone: only.example\nrecords: {}",
         "ads.txt": "# ads\nads.example\n/^track[0-9]/", "kids.txt": "games.example",
         "leases": "4000000000 02:00:00:00:00:07 10.0.0.77 tablet *\n4000000000 02:00:00:00:00:08 10.0.0.8 tv *\n"}
NAMES = """home.arpa nas.home.arpa tv.home.arpa new.home.arpa a.apps.home.arpa apps.home.arpa shop.example
    www.shop.example only.example ads.example track1.example bad.example games.example open.example a.corp printer
    private.example use-application-dns.net 1.0.0.10.in-addr.arpa 8.0.0.10.in-addr.arpa 9.0.0.10.in-addr.arpa
    0.0.10.in-addr.arpa 2.0.64.100.in-addr.arpa""".split()
CLIENTS = ["127.0.0.9", "127.0.0.66", "10.0.0.77", "10.0.0.78", "127.0.1.1"]
UPDATER = dns.tsig.Key("u", SECRET)


def upstream(last):
    def respond(query):
        name = query.question[0].name
        address = "10.9.9.9" if "private" in str(name) else f"198.41.0.{last}"
        return answer(query, *[f"{name} 5 A {address}"] * (query.question[0].rdtype == 1), flags=dns.flags.RA)
    return respond


def follow(lab, address="127.0.0.2", zones=None, **config):
    return lab.hearth(zones, address=address, keys=KEYS, follow={"primary": "127.0.0.1", "key": "k"},
                      rate_limit=0, **{"resolver": None} | config)


@pytest.fixture
def primary(lab):
    Mock(lab, "127.0.0.3", upstream(3)), Mock(lab, "127.0.0.4", upstream(4))
    sh("ip", "route", "add", "local", "10.0.0.64/26", "dev", "lo")
    server = lab.hearth(rate_limit=0)
    for name, text in FILES.items():
        (server.folder / name).write_text(text)
    server.configure(
        keys=KEYS | {"u": {"secret": SECRET}}, transfer={"to": "127.0.0.2", "key": "k"}, http="127.0.0.1:8053",
        zones=["zones", {"name": "home.arpa", "update": {"key": "u"}}], hosts={"file": "leases", "zone": "home.arpa"},
        resolver={"forward": "127.0.0.3", "domains": {"corp": "127.0.0.4", "*": "127.0.0.4"}, "rebinding": True,
                  "allow": ["127.0.0.0/24", "10.0.0.0/24"]},
        block={"lists": "ads.txt", "deny": ["bad.example"], "answer": "zero", "bypass": True},
        views=[{"name": "vpn", "clients": "127.0.0.66", "zones": ["vpn.yaml", "only.yaml"], "block": False},
               {"name": "kids", "clients": "tablet.home.arpa", "block": {"lists": "kids.txt"}}])
    assert "error" not in server.reload()
    return server


def answers(server):
    """All but the TTLs of outside names, which count down."""
    found = {}
    for name, rdtype, client in itertools.product(NAMES, ("A", "AAAA", "PTR", "SOA"), CLIENTS):
        reply = server.ask(name, rdtype, source=client)
        for rrset in (reply.answer + reply.authority) * ("AA" not in flags(reply)):
            rrset.ttl = 0
        found[name, rdtype, client] = status(reply), flags(reply), lines(reply.answer), lines(reply.authority)
    return found


def state(server):
    return json.loads(server.command("status", "--json").stdout)


def agree(primary, follower):
    until(lambda: [one["state"] for one in state(primary)["followers"]] == ["agrees"])
    assert answers(follower) == answers(primary)
    return until(lambda: state(follower)["follow"]["state"] == "agrees")


def kill(lab, server):
    server.process.kill()
    server.process.wait()
    lab.running.remove(server)


@contextlib.contextmanager
def partition():
    sh("nft", "-f", "-", input="table ip t { chain c { type filter hook input priority 0\n"
       "ip saddr {127.0.0.1, 127.0.0.2} ip daddr {127.0.0.1, 127.0.0.2} drop\n}\n}")
    yield
    sh("nft", "flush", "ruleset")


def test_a_pair_answers_alike_after_each_kind_of_change(lab, primary):
    follower = follow(lab)
    assert agree(primary, follower)
    assert [follower.values(name, source="10.0.0.77") for name in ("games.example", "a.corp", "www.shop.example")] == \
        [["0.0.0.0"], ["198.41.0.4"], ["10.0.0.3"]]
    for name, text in (("zones/home.arpa.yaml", HOME.replace("zeta", "z").replace("alpha", "zeta")),
                       ("ads.txt", "open.example"), ("vpn.yaml", "zone: home.arpa\nrecords: {new: 10.0.0.9}"),
                       ("leases", "4000000000 02:00:00:00:00:07 10.0.0.78 tablet *\n")):
        (primary.folder / name).write_text(text)
        primary.reload()
        assert agree(primary, follower)
    for command in (["allow", "open.example"], ["pause", "1h"], ["pause", "0"]):
        before = answers(follower)
        primary.command(*command)
        assert agree(primary, follower) and answers(follower) != before
    (primary.folder / "zones/shop.example.yaml").unlink()
    primary.configure(views=None, resolver={"forward": "127.0.0.4"})
    primary.reload()
    assert agree(primary, follower)
    assert len(list(follower.folder.glob("state/*.part"))) == 2 and "error" not in follower.log()


def test_a_pair_answers_alike_after_kills_and_a_partition(lab, primary):
    follower = follow(lab)
    primary.command("allow", "ads.example")
    assert agree(primary, follower)
    before = answers(primary)
    kill(lab, primary), kill(lab, follower)
    follower = lab.start_hearth(follower.folder, follower.address)
    assert answers(follower) == before
    until(lambda: "AWAY; the copy is" in follower.command("status").stdout)
    (primary.folder / "ads.txt").write_text("open.example")
    primary = lab.start_hearth(primary.folder)
    assert agree(primary, follower)
    with partition():
        primary.write("home.arpa.yaml", HOME + "  new: 10.0.0.9")
        primary.reload()
        until(lambda: state(follower)["follow"]["state"] == "away")
        assert follower.values("new.home.arpa", source="127.0.0.9") == []
        assert state(primary)["followers"][0]["state"] != "agrees"
    assert agree(primary, follower)
    assert 'hearth_follower_agrees{follower="127.0.0.2"} 1' in get("/metrics")[1]
    primary.stop()
    follower.configure(http="127.0.0.1:8053")
    follower.reload()
    until(lambda: "hearth_follow_agrees 0\n" in get("/metrics")[1])
    assert "hearth_follow_age_seconds " in get("/metrics")[1] and get("/healthz")[0] == 200


def test_an_update_goes_through_to_the_primary_and_explain_names_its_lines(lab, primary):
    follower = follow(lab)
    until(lambda: follower.values("nas.home.arpa"))
    for tcp, name in ((False, "a"), (True, "b")):
        assert update(follower, f"add {name} 60 A 10.0.0.9", key=UPDATER, zone="home.arpa", tcp=tcp) == "NOERROR"
        assert primary.values(f"{name}.home.arpa") == until(lambda: follower.values(f"{name}.home.arpa"))
    assert update(follower, "add c 60 A 10.0.0.9", key=None, zone="home.arpa") == "REFUSED"
    assert update(follower, "add c 60 A 10.0.0.9", zone="home.arpa") == "REFUSED"
    for name in ("nas.home.arpa", "a.home.arpa", "tv.home.arpa", "ads.example", "bad.example"):
        ours, theirs = (server.command("explain", name).stdout for server in (follower, primary))
        assert ours.replace("  that is on the primary, 127.0.0.1\n", "") == theirs != ours
    primary.stop()
    message = dns.update.UpdateMessage("home.arpa", keyring=UPDATER)
    assert status(dns.query.udp(message, follower.address, 10)) == "SERVFAIL"


def test_what_the_follower_has_itself_wins_and_is_named(lab, primary):
    primary.write("secret.example.yaml", "records: {a: 10.0.0.5}")
    primary.configure(zones=["zones", {"name": "secret.example", "transfer": "127.0.0.8"}])
    primary.reload()
    follower = follow(lab, zones={"home.arpa.yaml": "records: {nas: 10.7.7.7}"}, resolver={"forward": "127.0.0.4"})
    until(lambda: follower.values("ads.example") == ["0.0.0.0"])
    follower.write("home.arpa.yaml", "records: {nas: 10.8.8.8}")
    primary.command("pause", "1m")
    until(lambda: follower.values("ads.example") == ["198.41.0.4"])
    assert follower.values("nas.home.arpa", source="127.0.0.66") == ["10.7.7.7"]
    assert follower.values("a.secret.example") == ["198.41.0.4"]
    assert sorted(state(follower)["follow"]["not_taken"]) == ["home.arpa", "resolver.forward", "secret.example"]
    assert follower.wait_for("wins over the primary's") and follower.wait_for("leaves this server out")


def test_no_secret_and_nothing_unsigned_goes_out(lab, primary):
    primary.configure(block={"lists": ["http://me:hunter2@127.0.0.1:9/list", "ads.txt"]})
    primary.reload()
    follower = follow(lab)
    until(lambda: follower.values("nas.home.arpa"))
    kept = b"".join(path.read_bytes() for path in follower.folder.glob("state/*") if path.is_file())
    assert b"hunter2" not in kept and SECRET.encode() not in kept and "cannot fetch" not in follower.log()
    for name in ("catalog.invalid", "v1.hearth.catalog.invalid", "home.arpa"):
        assert status(primary.ask(name, "AXFR", tcp=True, source="127.0.0.2")) == "REFUSED"
    assert follow(lab, "127.0.0.5").wait_for("REFUSED")


def test_damage_under_state_and_a_primary_that_has_lost_its_files_cost_no_zone(lab, primary):
    follower = follow(lab)
    assert agree(primary, follower)
    follower.stop()
    for path in follower.folder.glob("state/*.part"):
        path.write_bytes(path.read_bytes()[:-9])
    follower = lab.start_hearth(follower.folder, follower.address)
    until(lambda: follower.values("nas.home.arpa"))
    assert agree(primary, follower)
    primary.stop()
    primary.configure(zones="zones", hosts=None)
    shutil.rmtree(primary.folder / "zones")
    (primary.folder / "zones").mkdir()
    lab.start_hearth(primary.folder)
    assert follower.wait_for("SERVFAIL") and follower.values("nas.home.arpa") == ["10.0.0.2"]


def test_one_primary_with_1000_zones_brings_ten_followers_up_to_date(lab):
    addresses = [f"127.0.1.{n}" for n in range(1, 11)]
    zones = {f"z{n}.example.yaml": f"records: {{www: 10.{n // 250}.0.{n % 250}}}" for n in range(1000)}
    primary = lab.hearth(zones, keys=KEYS, transfer={"to": addresses, "key": "k"})
    followers = [follow(lab, address) for address in addresses]
    for edit in ("10.3.0.249", "10.9.9.9"):
        primary.write("z999.example.yaml", f"records: {{www: {edit}}}")
        primary.reload()
        until(lambda: time.sleep(0.2) or [one["state"] for one in state(primary)["followers"]] == ["agrees"] * 10, 120)
        assert all(follower.values("www.z999.example") == [edit] for follower in followers)
    assert len(state(followers[0])["zones"]) == 1000 and "warning" not in primary.log()


def test_a_view_of_the_followers_own_over_a_signed_zone_is_warned_of_once(lab):
    primary = lab.hearth({"home.arpa.yaml": HOME}, keys=KEYS, transfer={"to": "127.0.0.2", "key": "k"},
                         zones_key=["zones", {"name": "home.arpa", "sign": True}])
    (lab.folder / "own.yaml").write_text(FILES["vpn.yaml"])
    follower = follow(lab, views={"name": "own", "clients": "127.0.0.66", "zones": str(lab.folder / "own.yaml")},
                      resolver={"enabled": False})
    assert follower.wait_for("home.arpa is signed elsewhere")
    primary.write("home.arpa.yaml", HOME + "  new: 10.0.0.9\n")
    primary.reload()
    until(lambda: follower.values("new.home.arpa"))
    assert follower.times_logged("is signed elsewhere") == 1


def test_a_refusal_that_repeats_is_logged_once(lab):
    primary = lab.hearth({"home.arpa.yaml": HOME}, keys=KEYS, transfer={"to": "127.0.0.2", "key": "k"})
    for name in ("home.arpa",) * 4 + ("other.example",):
        assert status(primary.ask(name, "AXFR", tcp=True)) == "REFUSED"
    assert primary.wait_for("other.example: turned down AXFR from 127.0.0.1: there is no such zone here")
    assert primary.times_logged("home.arpa: turned down") == 1
