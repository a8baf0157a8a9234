"""What is kept under `state`: last good versions, serials, and damage to any of it."""

import json
import shutil
from pathlib import Path

import pytest

from helpers.commands import HEARTH, get, run
from helpers.keys import KEYS, transferred, update
from helpers.lab import Hearth
from helpers.replies import status
from helpers.servers import until

GOOD = "records:\n  nas: 10.0.0.1\n  '*.w': {CNAME: nas}\n"
MASTER = "$TTL 60\n@ SOA ns h 5 2 3 4 60\n@ NS ns\nns A 10.0.0.1\na A 10.0.0.2\n"
UPDATABLE = ["zones", {"name": "z", "update": {"key": "k"}, "transfer": {"key": "k"}}]


def updatable(lab, **config):
    return lab.hearth({"z.zone": MASTER}, keys=KEYS, zones_key=UPDATABLE, **config)


def copies(server):
    return sorted(path.name for path in (server.folder / "state").glob("*.last-good"))


def test_a_broken_zone_is_served_as_it_last_was_after_a_crash(lab):
    server = lab.hearth({"z.yaml": GOOD.replace(".1", ".9")}, http="127.0.0.1:8053")
    server.write("z.yaml", GOOD)
    server.reload()
    serial = server.serial("z")
    server.write("z.yaml", GOOD.replace(".1", ".300"))
    server.reload()
    for _ in range(2):
        server.process.kill()
        lab.running.remove(server)
        server.process.wait()
        server = lab.start_hearth(server.folder)
        assert server.values("x.w.z") == ["nas.z.", "10.0.0.1"]
        assert server.values("1.0.0.10.in-addr.arpa", "PTR") == ["nas.z."]
        assert server.serial("z") == serial and server.wait_for("last good version")
    assert "the last good version" in server.command("status").stdout
    assert json.loads(server.command("status", "--json").stdout)["zones"][0]["state"] == "stale"
    assert all(words in server.command("explain", "nas.z").stdout for words in ("z.yaml:2", "last good version"))
    assert server.command("check").returncode == 1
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


def test_a_journal_that_cannot_be_used_shows_everywhere(lab):
    server = updatable(lab, http="127.0.0.1:8053")
    (server.folder / "state/z.journal").write_text("hearth journal 2\n")
    assert server.command("reload").returncode == 1 and "hearth_zones_failed 1" in get("/metrics")[1]
    zone, = json.loads(server.command("status", "--json").stdout)["zones"]
    assert zone["state"] == "stale" and "journal" in zone["error"]
    assert "journal" in server.command("explain", "b.z").stdout
    (server.folder / "state/z.journal").unlink()
    assert server.command("reload").returncode == 0 and "hearth_zones_failed 0" in get("/metrics")[1]


def test_all_that_release_1_0_0_wrote_is_found(lab):
    """`served` is what that release gave by transfer, serials included, just before it was stopped."""
    folder = shutil.copytree(Path(__file__).with_name("release-1.0.0"), lab.folder / "old", copy_function=shutil.copy)
    expected = set((folder / "served").read_text().splitlines())
    zones = [line.split()[0] for line in expected if " SOA " in line]
    server = lab.start_hearth(folder)
    for _ in range(2):
        assert len(zones) == 4 and {line for zone in zones for line in transferred(server, zone)} == expected
        assert status(server.ask("ads.example")) == "NXDOMAIN" and server.command("check").returncode == 0
        assert "an update with key k" in server.command("explain", "host3.home.arpa").stdout
        server = lab.restart(server)
    serial = server.serial()
    assert update(server, "add later 60 A 10.0.0.1", zone="home.arpa") == "NOERROR" and server.serial() > serial
