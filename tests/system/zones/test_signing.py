"""Zones with `sign`, beside the checkers of ldns, BIND and Knot, and a validating Unbound."""

import json
import os
import random
import re
import shutil
import threading
import time

import dns.query
import pytest

from helpers.commands import get, sh
from helpers.docker import Docker
from helpers.keys import KEY, KEYS, transferred, update
from helpers.mock import Mock, answer
from helpers.replies import flags, status
from helpers.servers import until

EXHAUSTIVE = "HEARTH_EXHAUSTIVE" in os.environ
DAY = 86400
HEAD = "$TTL 300\n@ SOA ns hostmaster 1 3600 1 1209600 60\n@ NS ns\nns A 127.0.0.1\n"
ZONE = HEAD + f"""www CNAME ns
*.wild TXT wild
a.b.c MX 1 NS.z.
insecure NS ns.insecure
ns.insecure A 10.0.0.1
secure NS ns
secure DS 1 13 2 {"ab" * 32}
old DNAME c
ns CAA 0 issue ";"
"""
QUESTIONS = [("z", "SOA"), ("z", "DNSKEY"), ("z", "CDS"), ("WWW.z", "A"), ("x.y.wild.z", "TXT"), ("x.wild.z", "A"),
             ("b.c.z", "A"), ("a.b.c.z", "MX"), ("ns.z", "AAAA"), ("none.z", "A"), ("x.a.b.c.z", "A"), ("zz.z", "A"),
             ("insecure.z", "DS"), ("secure.z", "DS"), ("a.b.old.z", "MX"), ("ns.z", "CAA")]
SETTING = {"name": "z", "sign": True, "update": {"key": "k"},
           "transfer": {"to": ["127.0.0.1", "127.0.0.2"], "key": "k"}}
NSD_KEY = f'key:\n name: k\n algorithm: hmac-sha256\n secret: "{KEYS["k"]["secret"]}"\n'


def start(lab, zone=ZONE, setting={}, **config):
    return lab.hearth({"z.zone": zone}, keys=KEYS, zones_key=["zones", SETTING | setting], **config)


def verified(server):
    records = transferred(server)[:-1]
    path = server.folder / "transferred"
    path.write_text("\n".join(records) + "\n")
    sh("ldns-verify-zone", path)
    sh("dnssec-verify", "-z", "-o", "z", path)
    sh("kzonecheck", "-d", "on", "-o", "z", path)
    return set(records)


def signatures(records):
    return {line for line in records if " IN RRSIG " in line}


def state(server):
    return json.loads(server.command("status", "--json").stdout)["signing"][0]


def ds_records(server):
    return re.findall(r"(?m)^z\. IN (DS .*)", server.command("ds", "z").stdout)


def validator(lab, server, ds, address="127.0.0.9", source="127.0.0.9"):
    return lab.unbound(address, options=f'trust-anchor: "z. {ds}"\ncache-max-ttl: 0\noutgoing-interface: {source}',
                       clauses=f'stub-zone:\n name: z\n stub-addr: {server.address}')


def assert_validates(unbound, questions=QUESTIONS):
    assert [question for question in questions if "AD" not in flags(unbound.ask(*question, want_dnssec=True))] == []


def random_records(rng):
    """Few labels, so that names often meet, and lie below one another."""
    name = ".".join([rng.choice(["a", "b", "n7", "a", "b", "*"]), *rng.choices("ab", k=rng.randrange(3))])
    if rng.random() < 0.2 and "*" not in name:
        return name, [("NS", "ns.example.")] + [("DS", f"1 13 2 {'ab' * 32}")] * rng.randrange(2)
    return name, rng.choice([[("A", f"10.0.0.{rng.randrange(9)}")], [("TXT", "x"), ("CAA", '0 issue "a"')],
                             [("CNAME", "NS.z.")], [("TYPE65280", r"\# 1 00")], [("SSHFP", f"4 2 {'cd' * 32}")]])


@pytest.mark.parametrize("seed", [1, 2])
def test_random_edits_and_updates_pass_three_checkers(lab, seed):
    """The second zone is large enough for changes to be layers over it."""
    rng, written = random.Random(seed), {}
    filler = "".join(f"n{n} A 10.0.1.1\n" for n in range(300 * seed - 290))
    server = start(lab, HEAD + filler)
    before = verified(server)
    for _ in range(200 if EXHAUSTIVE else 25):
        name, records = random_records(rng)
        if rng.random() < 0.3:
            name = f"{name}.file"
            written[name] = records * (rng.random() < 0.7)
            server.write("z.zone", HEAD + filler + "".join(
                f"{owner} {kind} {data}\n" for owner, sets in written.items() for kind, data in sets))
            assert "error" not in server.reload()
        else:
            steps = [f"add {name} {rng.choice([60, 300])} {kind} {data}" for kind, data in records]
            assert update(server, f"delete {name}", *steps * (rng.random() < 0.7)) == "NOERROR"
        after = verified(server)
        unchanged = {tuple(line.split()[0:4:3]) for line in after & before} - \
            {tuple(line.split()[0:4:3]) for line in after ^ before}
        assert [line for line in signatures(after - before) if tuple(line.split()[0:5:4]) in unchanged] == [] or \
            any(" NS " in line for line in after ^ before)
        before = after


def test_unbound_validates_hearth_a_view_and_a_follower(lab):
    (lab.folder / "z.zone").write_text("$TTL 60\nns A 10.9.9.9\nonly.view TXT x\nwww A 10.9.9.8\n")
    (lab.folder / "leases").write_text("4000000000 02:00:00:00:00:08 10.0.1.8 tv *\n")
    docker = Docker(lab, str(lab.folder / "d.sock"))
    server = start(lab, ZONE + "".join(f"n{n} A 10.0.1.1\n" for n in range(300)),
                   transfer={"to": "127.0.0.2", "key": "k"},
                   views={"name": "v", "clients": "127.0.0.7", "zones": str(lab.folder / "z.zone")},
                   hosts=[{"file": str(lab.folder / "leases"), "zone": "z"}, {"docker": docker.place, "zone": "z"}])
    follower = lab.hearth(address="127.0.0.2", keys=KEYS, follow={"primary": "127.0.0.1", "key": "k"})
    docker.run("web", {"hearth.name": "web"})
    until(lambda: follower.values("web.z"))
    ds, = ds_records(server)
    assert server.values("z", "CDS") == [ds.removeprefix("DS ").lower()] and verified(server)
    for number, (one, source) in enumerate((one, source) for one in (server, follower) for source in "79"):
        unbound = validator(lab, one, ds, f"127.0.1.{number + 1}", f"127.0.0.{source}")
        assert_validates(unbound, QUESTIONS + [("tv.z", "A"), ("web.z", "A"), ("only.view.z", "TXT"), ("view.z", "A")])
        assert unbound.values("ns.z") == ["10.9.9.9" if source == "7" else "127.0.0.1"]
    in_view = server.values("ns.z", want_dnssec=True, source="127.0.0.7")
    assert lab.restart(server).values("ns.z", want_dnssec=True, source="127.0.0.7") == in_view
    assert "z.zone:4" in follower.command("explain", "ns.z").stdout


def test_a_reverse_zone_is_signed_with_its_automatic_ptrs(lab):
    server = lab.hearth({"z.zone": ZONE}, zones_key=["zones", {"name": "10.in-addr.arpa", "sign": True}],
                        hosts={"file": str(lab.folder / "leases"), "zone": "z"})
    (lab.folder / "leases").write_text("4000000000 02:00:00:00:00:08 10.0.1.8 tv *\n")
    assert len(until(lambda: server.values("8.1.0.10.in-addr.arpa", "PTR", want_dnssec=True))) == 2


def test_an_update_goes_out_by_ixfr_and_a_restart_signs_nothing(lab):
    server = start(lab, ZONE + "".join(f"n{n} A 10.0.1.1\n" for n in range(1000)))
    serial, before = server.serial("z"), set(transferred(server))
    assert len({line.split()[8][:8] for line in signatures(before)}) >= 7
    update(server, "add new 60 A 10.0.0.1")
    sent = [rrset for message in dns.query.xfr("127.0.0.1", "z", "IXFR", keyring=KEY, serial=serial)
            for rrset in message.answer]
    after = verified(server)
    assert len(sent) == 14 and len(signatures(after - before)) == 4
    server.process.kill()
    server.process.wait()
    lab.running.remove(server)
    server = lab.start_hearth(server.folder)
    assert set(transferred(server)) == after and "no zone has changed" in server.command("reload").stdout
    assert (server.folder / "state/z.private-keys").stat().st_mode & 0o777 == 0o600
    with open(server.folder / "state/z.signatures", "r+b") as file:
        file.seek(70000)
        file.write(b"damage")
    server = lab.restart(server)
    assert verified(server) != after and server.serial("z") > serial + 1


@pytest.mark.parametrize("fate", ["deleted", "damaged"])
def test_a_lost_key_is_not_replaced(lab, fate):
    server = start(lab, http="127.0.0.1:8053")
    path, before = server.folder / "state/z.private-keys", verified(server)
    backup = path.read_text()
    path.unlink()
    assert "written again" in server.reload() and path.read_text() == backup
    path.unlink() if fate == "deleted" else path.write_text(backup[:-9] + "AAAAAAA=\n")
    server = lab.restart(server)
    assert server.wait_for("KEY IS MISSING") and verified(server) == before and "MISSING" in state(server)["error"]
    assert server.command("rollover", "z").returncode == 1 and 'signing_failed{zone="z"} 1' in get("/metrics")[1]
    update(server, "add new 60 A 10.0.0.1")
    assert server.values("new.z") == ["10.0.0.1"]
    path.write_bytes(backup.replace("\n", "\r\n").encode("utf-8-sig"))
    server.reload()
    assert verified(server) and not state(server)["error"]


def test_no_key_is_published_that_cannot_be_kept(lab):
    server = start(lab, setting={"update": []}, state="/proc/none")
    assert server.wait_for("keys cannot be written") and server.values("ns.z") and not server.values("z", "DNSKEY")


@pytest.mark.parametrize("offset", [-50 * 365 * DAY, -20 * DAY, 20 * 365 * DAY])
def test_a_wrong_clock_signs_nothing(lab, faulty, offset):
    server, faults = faulty(start(lab), date_offset=40 * DAY)
    before = server.values("ns.z", want_dnssec=True)
    server, faults = faulty(server, date_offset=40 * DAY + offset)
    server.write("z.zone", ZONE + "new A 10.0.0.1")
    server.reload()
    assert server.values("ns.z", want_dnssec=True) == before and "clock" in state(server)["error"]
    assert server.values("new.z", want_dnssec=True) == ["10.0.0.1"]
    faults.date_offset = 40 * DAY
    until(lambda: len(server.values("new.z", want_dnssec=True)) == 2 and not state(server)["error"])


@pytest.mark.parametrize("maker", ["bind", "knot"])
def test_a_key_is_brought_along(lab, maker):
    def make(algorithm):
        if maker == "bind":
            name = sh("dnssec-keygen", "-q", "-f", "KSK", "-a", algorithm, "z", cwd=lab.folder).strip()
            return lab.folder / f"{name}.private", sh("dnssec-dsfromkey", "-2", name, cwd=lab.folder)
        keymgr = ["keymgr", "-D", folder := lab.new_folder("keys"), "z"]
        sh(*keymgr, "generate", f"algorithm={algorithm}", "ksk=yes", "zsk=yes")
        return next(folder.glob("keys/*.pem")), sh(*keymgr, "ds")

    path, ds = make("ECDSAP256SHA256")
    server = start(lab, setting={"sign": {"key": str(path)}})
    assert ds_records(server)[0].lower() in ds.lower() and verified(server)
    shutil.copy(make("ECDSAP256SHA256")[0], path)
    assert "'sign.key' is not used" in server.reload()
    shutil.copy(make("ED25519")[0], path)
    assert "P-256" in server.command("check").stderr


@pytest.mark.parametrize("zone, words", [("overlay: true\nrecords: {ns: 127.0.0.1}", "overlay"),
                                         (None, "signed already")])
def test_what_cannot_be_signed_is_still_served(lab, zone, words):
    server = start(lab)
    server.write("z.zone", zone or "\n".join(transferred(server)[:-1]))
    assert words in server.reload() and server.values("ns.z") == ["127.0.0.1"] and words in state(server)["error"]


def test_slips_around_a_signed_zone_are_named(lab):
    server = start(lab)
    server.write("z.zone", ZONE + "new A 10.0.0.1")
    server.write("sub.z.yaml", "records: {a: 10.0.0.1}")
    result = server.command("reload")
    assert "z: +1 -0 records" in result.stdout and "RRSIG" not in result.stdout
    assert "sub.z lies in the signed zone z" in result.stderr
    (server.folder / "state/z.private-keys").rename(lab.folder / "away")
    assert "z.private-keys" in server.command("check").stderr
    server.configure(zones=["zones", SETTING | {"name": "typo"}])
    assert "no file has the zone typo" in server.reload() and len(server.values("ns.z", want_dnssec=True)) == 2
    assert len(lab.restart(server).values("ns.z", want_dnssec=True)) == 2


class Parent:
    def __init__(self, lab, ttl):
        self.ds = []
        Mock(lab, "127.0.0.3", lambda query: answer(query, *(f"z. {ttl} {ds}" for ds in self.ds),
                                                    authority=[". 1 SOA a. b. 1 2 3 4 1"] * (not self.ds)))


def test_the_parents_ds_and_removing_sign(lab):
    parent, server = Parent(lab, 3600), start(lab, resolver={"forward": "127.0.0.3"}, http="127.0.0.1:8053")
    assert "In parent:    no" in server.command("ds", "Z.").stdout and state(server)["chain"] == "insecure"
    parent.ds = [f"DS 1 13 2 {'ab' * 32}"]
    assert "BROKEN" in server.command("ds", "z").stdout
    parent.ds = ds_records(server)
    assert "In parent:    yes" in server.command("ds", "z").stdout and server.values("z", "DS")
    metrics = get("/metrics")[1]
    sh("promtool", "check", "metrics", input=metrics)
    assert 'chain{zone="z",state="secure"} 1' in metrics and f'{{zone="z"}} {state(server)["expires"]}' in metrics
    assert server.command("ds", "other").returncode == 1
    serial = server.serial("z")
    server.configure(zones=["zones", {"name": "z", "sign": False}])
    for command in (["reload", "--dry-run"], ["reload"]):
        assert "parent still has a DS" in server.command(*command).stderr
    assert server.serial("z") > serial and not server.values("z", "DNSKEY")
    server = lab.restart(server)
    assert server.wait_for("parent still has a DS") and until(lambda: state(server)["chain"] == "broken")


def test_a_year_with_a_rollover_and_kills(lab, faulty, monkeypatch):
    rng, parent = random.Random(1), Parent(lab, DAY)
    server, faults = faulty(start(lab, resolver={"forward": "127.0.0.3"}))
    parent.ds = ds_records(server)
    monkeypatch.setenv("LD_PRELOAD", str(lab.folder / "faults.so"))
    monkeypatch.setenv("HEARTH_FAULTS", str(lab.folder / "faults"))
    monkeypatch.setenv("ASAN_OPTIONS", "verify_asan_link_order=0")
    nsd = lab.nsd("127.0.0.2", {"z": None}, options="request-xfr: 127.0.0.1 k\nallow-notify: 127.0.0.0/8 k",
                  clauses=NSD_KEY)
    step = 2 if EXHAUSTIVE else 13
    keys_seen, anchors = [], list(parent.ds)

    def kill_during(action):
        killer = threading.Timer(rng.random() * 0.01, server.process.kill)
        killer.start()
        action()
        killer.join()
        server.process.wait()
        lab.running.remove(server)
        return lab.start_hearth(server.folder)

    def check_all():
        until(lambda: nsd.values("z", "SOA") == server.values("z", "SOA"))
        date = time.strftime("%Y%m%d%H%M%S", time.gmtime(time.time() + faults.date_offset - 3600))
        for one, ds in ((one, ds) for one in (server, nsd) for ds in anchors):
            unbound = lab.unbound("127.0.0.9", clauses=f"stub-zone:\n name: z\n stub-addr: {one.address}", options=(
                f'trust-anchor: "z. {ds}"\nval-override-date: "{date}"\nval-sig-skew-max: 0\nval-sig-skew-min: 0'))
            assert_validates(unbound)
            unbound.stop()

    for day in range(0, 366, step):
        faults.date_offset = day * DAY
        check_all()
        server.write("z.zone", f"{ZONE}day TXT d{day}")
        if day >= 100 and not keys_seen:
            keys_seen = state(server)["keys"]
            server = kill_during(lambda: server.command("rollover", "z"))
            server.command("rollover", "z")
        else:
            server = kill_during(server.hangup)
        anchors = list(parent.ds)
        if day >= 200 and len(state(server)["keys"]) == 2 and parent.ds != ds_records(server)[:1]:
            assert server.values("z", "CDS") == [ds_records(server)[0][3:].lower()]
            parent.ds = ds_records(server)[:1]
            anchors += parent.ds
            assert "parent has changed" in server.command("ds", "z").stdout
            check_all()
            anchors = list(parent.ds)
        assert not keys_seen or len(state(server)["keys"]) == 2 or parent.ds == ds_records(server)
        assert state(server)["expires"] > time.time() + (day + 14) * DAY
    assert len(state(server)["keys"]) == 1 and state(server)["keys"] != keys_seen
    assert status(nsd.ask("day.z")) == "NOERROR"


def test_a_running_server_renews_and_rolls_over_by_itself(lab, faulty):
    parent = Parent(lab, DAY)
    server, faults = faulty(start(lab, resolver={"forward": "127.0.0.3"}))
    old, = parent.ds = ds_records(server)
    first = state(server)["expires"]
    assert "do not change the DS" in server.command("rollover", "z").stdout
    assert server.command("rollover", "z").returncode == 1 and server.values("z", "CDS") == [old[3:].lower()]
    faults.date_offset = 20 * DAY
    until(lambda: state(server)["expires"] > first + 10 * DAY)
    assert "waiting for the parent" in server.command("status").stdout
    parent.ds = ds_records(server)
    assert "waiting for the parent" in server.command("ds", "z").stdout
    parent.ds.remove(old)
    faults.date_offset = 21 * DAY
    until(lambda: "parent has changed" in server.command("status").stdout)
    faults.date_offset = 22 * DAY
    server.reload()
    assert len(server.values("z", "DNSKEY")) == 2
    faults.date_offset = 24 * DAY
    until(lambda: len(server.values("z", "DNSKEY")) == 1)
    assert ds_records(server) == parent.ds


def test_check_and_reload_say_what_stands_against_signing(lab):
    server = lab.hearth({"z.yaml": "records: {a: {HTTPS: 1 Www.example. alpn=h2}}"},
                        zones_key=["zones", {"name": "z", "sign": True}])
    checked = server.command("check")
    assert checked.returncode == 0 and "target of a.z has a capital letter" in checked.stderr
    assert server.command("reload").returncode == 0
    server.write("z.yaml", "overlay: true\nrecords: {a: 10.0.0.1}")
    for command in ("check", "reload"):
        result = server.command(command)
        assert result.returncode == 1 and "an overlay cannot be signed" in result.stderr
        assert "z.yaml: ok" not in result.stdout
