"""`watch`: a reload when a file is saved."""

import os
import time

from helpers.servers import until


def host(number):
    return f"records:\n  a: 10.0.0.{number}\n"


def serves(server, number):
    return until(lambda: server.values("a.z") == [f"10.0.0.{number}"])


def test_watch_notices_each_way_of_saving(lab):
    server = lab.hearth({"z.yaml": host(1)}, watch=True)
    folder, path = server.folder, server.folder / "zones/z.yaml"
    path.write_text(host(2))
    serves(server, 2)
    server.write("z.yaml", host(3))
    serves(server, 3)

    # A link to a link to a folder, as Kubernetes mounts a config map.
    for number in (4, 5):
        (folder / f"v{number}").mkdir()
        (folder / f"v{number}/z.yaml").write_text(host(number))
    (folder / "data").symlink_to("v4")
    path.unlink()
    path.symlink_to("../data/z.yaml")
    serves(server, 4)
    (folder / "next").symlink_to("v5")
    (folder / "next").rename(folder / "data")
    serves(server, 5)
    (folder / "v5/z.yaml").write_text(host(6))
    serves(server, 6)

    path.write_text("$INCLUDE ../part\n")
    server.wait_for("No such file")
    (folder / "part").write_text("a A 10.0.0.7\n")
    serves(server, 7)
    server.configure(zones="v4")
    serves(server, 4)


def test_watch_waits_for_the_end_of_a_write_and_ignores_other_files(lab):
    server = lab.hearth({"z.yaml": host(1)}, watch=True, log={"queries": True})
    with open(server.folder / "zones/z.yaml", "w") as file:
        file.write(host(2)[:-1])
        file.flush()
        time.sleep(0.5)
        assert server.values("a.z") == ["10.0.0.1"]
        file.write("2\n")
    serves(server, 22)
    server.write(".z.yaml.swp", "x")
    os.utime(server.folder / "log")
    time.sleep(0.5)
    assert server.times_logged("reloaded") == 1


def test_watch_notices_a_split_zone_and_its_new_files(lab):
    server = lab.hearth(watch=True)
    folder = server.folder / "zones/example.org."
    folder.mkdir()
    for name in "ab":
        (folder / f"{name}.yaml").write_text(f"{name}: {{type: A, value: 10.0.0.1}}")
        until(lambda: server.values(f"{name}.example.org"))
