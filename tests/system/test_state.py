"""What is kept under `state`: last good versions, serials, and damage to any of it."""

import json
import shutil

import pytest

from keys import KEYS, transferred, update
from servers import HEARTH, Hearth, get, run, status, until

GOOD = "records:\n  nas: 10.0.0.1\n  '*.w': {CNAME: nas}\n"
MASTER = "$TTL 60\n@ SOA ns h 5 2 3 4 60\n@ NS ns\nns A 10.0.0.1\na A 10.0.0.2\n"
UPDATABLE = ["zones", {"name": "z", "update": {"key": "k"}, "transfer": {"key": "k"}}]


def updatable(lab, text=MASTER, file="z.zone", **config):
    return lab.hearth({file: text}, keys=KEYS, zones_key=UPDATABLE, **config)


def copies(server):
    return sorted(path.name for path in (server.folder / "state").glob("*.last-good"))


@pytest.mark.parametrize("broken", [GOOD.replace(".1", ".300"), "", "zone: z\n", "records: [", "\0\0\0\0\0",
                                    "zone: z..\n" + GOOD])
def test_a_broken_zone_is_served_as_it_last_was_after_a_restart(lab, broken):
    server = lab.hearth({"z.yaml": GOOD.replace(".1", ".9")}, http="127.0.0.1:8053")
    server.write("z.yaml", GOOD)
    server.reload()
    serial = server.serial("z")
    server.write("z.yaml", broken)
    server.reload()
    for _ in range(2):
        server.process.kill()
        lab.running.remove(server)
        server.process.wait()
        server = lab.start_hearth(server.folder)
        assert server.values("x.w.z") + server.values("1.0.0.10.in-addr.arpa", "PTR") == ["nas.z.", "10.0.0.1", "nas.z."]
        assert server.serial("z") == serial and server.wait_for("last good version")
    assert "the last good version" in server.command("status").stdout
    assert json.loads(server.command("status", "--json").stdout)["zones"][0]["state"] == "stale"
    assert all(words in server.command("explain", "nas.z").stdout for words in ("z.yaml:2", "last good version"))
    assert broken == "zone: z\n" or server.command("check").returncode == 1
    server.write("z.yaml", GOOD.replace(".1", ".2"))
    assert "last good" not in server.reload() and server.values("nas.z") == ["10.0.0.2"] and server.serial("z") > serial


def test_a_missing_folder_file_or_include_takes_no_zone_away(lab):
    (lab.folder / "included").write_text("b A 10.0.0.3\n")
    (lab.folder / "view.yaml").write_text("zone: z\nrecords: {nas: 10.0.0.7}")
    (lab.folder / "own.zone").write_text(MASTER + f"$INCLUDE {lab.folder}/included\n")
    server = lab.hearth({"other-name.yaml": "zone: z\noverlay: types\n" + GOOD},
                        zones_key=["zones", {"file": "../own.zone", "name": "m"}],
                        views=[{"name": "v", "clients": "127.0.0.7", "zones": "../view.yaml"}])
    server.stop()
    shutil.rmtree(server.folder / "zones")
    (lab.folder / "included").unlink()
    (lab.folder / "view.yaml").unlink()
    server = lab.keep(Hearth([HEARTH, "serve", "-c", "hearth.yaml"], server.folder, "127.0.0.1", cwd=server.folder))
    server.wait_until_answering()
    for _ in range(2):
        assert server.values("nas.z") + server.values("b.m") == ["10.0.0.1", "10.0.0.3"]
        assert server.values("nas.z", source="127.0.0.7") == ["10.0.0.7"] and status(server.ask("no.z")) == "REFUSED"
        server.reload()


def test_a_zone_that_was_removed_does_not_return(lab):
    server = lab.hearth({"z.yaml": GOOD, "y.yaml": GOOD})
    until(lambda: copies(server) == ["y.last-good", "z.last-good"])
    (server.folder / "zones/y.yaml").unlink()
    server.reload()
    until(lambda: copies(server) == ["z.last-good"])
    server.write("y.yaml", "records: [")
    assert status(lab.restart(server).ask("nas.y")) == "SERVFAIL"


def test_a_copy_is_written_only_when_it_is_wrong(lab):
    server = lab.hearth({"z.zone": MASTER + "$GENERATE 1-9000 h$ TXT x\n", "y.yaml": GOOD})
    server.stop()
    large, small = server.folder / "state/z.last-good", server.folder / "state/y.last-good"
    content, inode = large.read_bytes(), small.stat().st_ino
    large.write_bytes(content[:-9000] + b"x" + content[-8999:])
    lab.restart(server).stop()
    assert large.read_bytes() == content and small.stat().st_ino == inode
    server.write("z.zone", "oops")
    assert lab.restart(server).values("h9000.z", "TXT") == ['"x"']
    large.write_bytes(content[:-8])
    server = lab.restart(lab.running[-1])
    assert status(server.ask("a.z")) == "SERVFAIL" and server.wait_for("z.last-good: it is damaged")


def test_updates_outlast_a_start_on_the_last_good_version(lab):
    server = updatable(lab)
    update(server, "add a 60 A 10.0.0.3")
    server.write("z.zone", "oops")
    server = lab.restart(server)
    assert update(server, "add b 60 A 10.0.0.4") == "NOERROR"
    server.write("z.zone", MASTER)
    server.reload()
    assert server.values("a.z") + server.values("b.z") == ["10.0.0.2", "10.0.0.3", "10.0.0.4"]


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize("serial_in_between", [5, 3])
def test_ixfr_never_starts_from_a_serial_that_had_two_versions(lab, restarts, serial_in_between):
    server = lab.hearth({"z.zone": MASTER}, keys=KEYS, zones_key=["zones", {"name": "z", "transfer": {"key": "k"}}])
    edited = MASTER.replace("10.0.0.2", "10.0.0.9")
    server.write("z.zone", edited.replace(" 5 ", f" {serial_in_between} "))
    assert "its serial has not risen" in server.command("reload").stderr
    server.write("z.zone", edited)
    server = lab.restart(server) if restarts else server
    server.reload()
    for serial in (6, 7):
        server.write("z.zone", edited.replace(" 5 ", f" {serial} "))
        assert "warning" not in server.command("reload").stderr
    assert "a.z. 60 IN A 10.0.0.9" in transferred(server, rdtype="IXFR", serial=5)
    assert "a.z. 60 IN A 10.0.0.9" not in transferred(server, rdtype="IXFR", serial=6)


@pytest.mark.parametrize("file, text, edited", [
    ("z.zone", MASTER, MASTER.replace("$TTL 60", "$TTL 90")),
    ("z.yaml", "records: {ns: 10.0.0.1, a: 10.0.0.2}", "ttl: 90\nrecords: {ns: 10.0.0.1, a: 10.0.0.2}")])
def test_a_new_default_ttl_keeps_the_updates(lab, file, text, edited):
    server = updatable(lab, text, file)
    update(server, "replace a 30 A 10.0.0.3", "delete ns", "add ns 30 CNAME a")
    server.write(file, edited)
    assert "edited" not in server.reload()
    assert lab.restart(server).values("ns.z") == ["a.z.", "10.0.0.3"]


def test_prerequisites_are_about_the_zone_as_served(lab):
    (lab.folder / "hosts").write_text("10.0.0.8 tv\n")
    server = updatable(lab, hosts={"file": "../hosts", "zone": "z"})
    update(server, "add b 60 TXT x")
    assert update(server, "present @ SOA ns h 5 2 3 4 60", "add c 60 TXT x") == "NXRRSET"
    assert update(server, f"present @ SOA ns h {server.serial('z')} 2 3 4 60", "add c 60 TXT x") == "NOERROR"
    assert update(server, "absent tv", "add tv 60 A 10.0.0.9") == "YXDOMAIN"


@pytest.mark.parametrize("file, text, more", [("z.zone", MASTER, "x TXT x\n"), ("z.yaml", GOOD, "  x: {TXT: x}\n")])
@pytest.mark.parametrize("serials", ["missing", "older"])
def test_a_journal_alone_keeps_the_serial_from_falling(lab, file, text, more, serials):
    server = updatable(lab, text, file)
    older = (server.folder / "state/serials").read_bytes()
    for n in range(30):
        update(server, f"replace t 60 TXT n{n}")
    for content in (text + more, text) * 2:
        server.write(file, content)
        server.reload()
    serial = server.serial("z")
    server.stop()
    (server.folder / "state/serials").write_bytes(older)
    if serials == "missing":
        (server.folder / "state/serials").unlink()
    assert lab.restart(server).serial("z") >= serial


@pytest.mark.parametrize("offset", [17, 18, 20, 21])
def test_a_flipped_bit_in_the_head_of_a_frame_loses_no_update(lab, offset):
    server = updatable(lab)
    for n in range(3):
        update(server, f"add n{n} 60 TXT x")
    server.stop()
    path = server.folder / "state/z.journal"
    damaged = bytearray(path.read_bytes())
    damaged[-(len(damaged) - 17) // 3 * 2 + offset - 17] ^= 0x40
    path.write_bytes(damaged)
    server = lab.restart(server)
    assert all(server.values(f"n{n}.z", "TXT") for n in range(3)) and server.wait_for("no update is lost")
    assert path.with_suffix(".journal.damaged").read_bytes() == damaged


def test_damage_under_a_running_server_loses_no_update_and_no_earlier_copy(lab):
    server = updatable(lab)
    path, damaged = server.folder / "state/z.journal", []
    for n in range(2):
        update(server, f"add n{n} 60 TXT x")
        damaged.append(path.read_bytes().replace(b"\2n0", b"\2nX"))
        path.write_bytes(damaged[-1])
        assert "is damaged" in server.command("reload").stderr
    assert sorted(copy.read_bytes() for copy in path.parent.glob("*.damaged")) == sorted(damaged)
    assert lab.restart(server).values("n0.z", "TXT") == ['"x"']


def test_check_does_not_fall_back(lab):
    server = lab.hearth({"z.yaml": GOOD})
    server.stop()
    server.write("z.yaml", "records: [")
    assert run("check", "-c", server.folder / "hearth.yaml").returncode == 1 and copies(server) == ["z.last-good"]


def test_an_empty_folder_at_the_start_is_reported_and_costs_no_copy(lab):
    server = lab.hearth({"z.yaml": GOOD})
    server.stop()
    (server.folder / "zones/z.yaml").unlink()
    server = lab.restart(server)
    assert "z is not served" in server.log() and status(server.ask("nas.z")) == "REFUSED"
    server.stop()
    server.write("z.yaml", "records: [")
    assert lab.restart(server).values("nas.z") == ["10.0.0.1"]


def test_a_zone_that_the_config_names_outlasts_its_file(lab):
    server = updatable(lab)
    (server.folder / "zones/z.zone").unlink()
    for _ in range(2):
        assert "no file has the zone z" in server.reload() and server.values("a.z") == ["10.0.0.2"]
        server = lab.restart(server)
    server.write("z.zone", "$TTL")
    assert "keeping the last good version" in server.reload() and server.values("a.z") == ["10.0.0.2"]
    server.configure(zones="zones")
    (server.folder / "zones/z.zone").unlink()
    assert "removed" in server.reload()


def test_a_journal_that_cannot_be_used_shows_everywhere(lab):
    server = updatable(lab, http="127.0.0.1:8053")
    (server.folder / "state/z.journal").write_text("hearth journal 2\n")
    assert server.command("reload").returncode == 1 and "hearth_zones_failed 1" in get("/metrics")[1]
    zone, = json.loads(server.command("status", "--json").stdout)["zones"]
    assert zone["state"] == "stale" and "journal" in zone["error"]
    assert "journal" in server.command("explain", "b.z").stdout
    (server.folder / "state/z.journal").unlink()
    assert server.command("reload").returncode == 0 and "hearth_zones_failed 0" in get("/metrics")[1]


def test_a_serial_is_warned_of_until_it_passes_the_highest(lab):
    server = updatable(lab)
    update(server, "add b 60 A 10.0.0.3")
    server.configure(zones=["zones", {"name": "z", "transfer": {"key": "k"}}])
    for serial, warns in ((5, True), (6, True), (7, False)):
        server.write("z.zone", MASTER.replace(" 5 ", f" {serial} "))
        assert ("raise it above 6" in server.command("reload").stderr) == warns


def test_an_update_of_another_type_leaves_a_host_its_address(lab):
    (lab.folder / "hosts").write_text("10.0.0.8 tv\n")
    server = updatable(lab, hosts={"file": "../hosts", "zone": "z"})
    update(server, "add tv 60 TXT x")
    assert server.values("tv.z") + server.values("tv.z", "TXT") == ["10.0.0.8", '"x"']
    update(server, "add tv 60 A 10.0.0.9")
    assert server.values("tv.z") == ["10.0.0.9"]
