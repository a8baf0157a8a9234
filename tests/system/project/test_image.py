"""The container image, run as compose.yaml runs it. scripts/test --all builds it, as that needs the network."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
import yaml

from helpers import hierarchy
from helpers.commands import TOP, sh
from helpers.lab import Hearth
from helpers.servers import Server, until

STORE = os.environ.get("HEARTH_IMAGES")
BUILDAH = ["buildah", "--root", f"{STORE}/root", "--runroot", f"{STORE}/run", "--storage-driver", "vfs"]
# To buildah, `all` also drops those that are added.
USUAL_CAPABILITIES = """AUDIT_WRITE CHOWN DAC_OVERRIDE FOWNER FSETID KILL MKNOD NET_BIND_SERVICE NET_RAW SETFCAP SETGID
    SETPCAP SETUID SYS_CHROOT""".split()
pytestmark = pytest.mark.skipif(not STORE, reason="needs the image that scripts/test --all builds")


class Container:
    def __init__(self, lab, image="hearth"):
        self.lab, self.name = lab, sh(*BUILDAH, "from", "--pull-never", image).strip()
        self.root = Path(sh(*BUILDAH, "mount", self.name).strip())
        self.config = json.loads(sh(*BUILDAH, "inspect", "--type", "image", image))["Docker"]["config"]
        self.etc, self.state = lab.new_folder("etc"), lab.new_folder("state")
        owner = (self.root / "var/lib/hearth").stat()
        os.chown(self.state, owner.st_uid, owner.st_gid)
        self.mounts = [f"{self.state}:/var/lib/hearth"]
        lab.keep(self)

    def command(self, *words):
        capability, = yaml.safe_load((TOP / "compose.yaml").read_text())["services"]["hearth"]["cap_add"]
        dropped = [f"--cap-drop=CAP_{name}" for name in USUAL_CAPABILITIES if name != capability]
        return [*BUILDAH, "run", "--isolation", "chroot", *dropped,
                *(f"--volume={mount}" for mount in self.mounts), self.name, *words]

    def serve(self, *flags):
        before = self.files()
        server = Hearth(self.command(*self.config["Entrypoint"], *self.config["Cmd"], *flags),
                        self.lab.new_folder("log"), "127.0.0.1")
        self.server, self.before = server, before
        return server.wait_until_answering()

    def files(self):
        return {path: path.stat().st_mtime for path in self.root.rglob("*") if path.is_file() and path.stat().st_size}

    def pid(self):
        sockets = sh("ss", "-Hlunp", "sport = :53")
        return int(sockets.split('"hearth",pid=')[1].split(",")[0])

    def stop(self):
        if hasattr(self, "server"):
            os.kill(self.pid(), signal.SIGTERM)
            assert self.server.process.wait(20) == 0 and self.files() == self.before
        sh(*BUILDAH, "rm", self.name)


def test_it_serves_the_example_and_resolves_as_its_own_user(lab):
    hierarchy.start(lab)
    container = Container(lab)
    assert sum(path.stat().st_size for path in container.files()) < 25e6 and not (container.root / "bin/sh").exists()
    check = container.command(*container.config["Healthcheck"]["Test"][1:])
    assert subprocess.run(check, capture_output=True).returncode == 1
    server = container.serve("--listen", "127.0.0.1", "--start", hierarchy.ROOT)
    assert server.values("nas.home.arpa") == ["192.168.1.10"] and server.values("www.shop.com") == ["192.0.2.1"]
    assert Path(f"/proc/{container.pid()}/status").read_text().split("Uid:")[1].split()[0] == "953"
    assert "answers" in sh(*check) and "example.yaml:" in sh(*container.command("hearth", "explain", "nas.home.arpa"))
    os.kill(container.pid(), signal.SIGHUP)
    assert server.wait_for("reloaded") and "warning" not in server.log()


def test_an_empty_folder_says_what_to_do_and_follows_it(lab):
    container = Container(lab)
    container.mounts.append(f"{container.etc}:/etc/hearth:ro")
    server = container.serve()
    server.wait_for("write /etc/hearth/zones/home.arpa.yaml")
    (container.etc / "zones").mkdir()
    (container.etc / "zones/home.arpa.yaml").write_text("records: {nas: 10.0.0.1}")
    until(lambda: server.values("nas.home.arpa") == ["10.0.0.1"])


def test_a_file_that_is_mounted_alone_is_followed(lab):
    container = Container(lab)
    zone = Path(shutil.copy(TOP / "zones/example.yaml", container.etc))
    container.mounts.append(f"{zone}:/etc/hearth/zones/example.yaml:ro")
    server = container.serve()
    zone.write_text(zone.read_text().replace("192.168.1.10", "10.0.0.2"))
    until(lambda: server.values("nas.home.arpa") == ["10.0.0.2"])


def test_a_configmap_is_followed(lab):
    def publish(version, zones):
        """As the kubelet does."""
        (container.etc / f"..{version}").mkdir()
        for name, address in zones.items():
            (container.etc / f"..{version}/{name}").write_text(f"records: {{nas: {address}}}")
        (container.etc / "..data_tmp").symlink_to(f"..{version}")
        (container.etc / "..data_tmp").rename(container.etc / "..data")
        for name in set(zones) - set(os.listdir(container.etc)):
            (container.etc / name).symlink_to(f"..data/{name}")
        shutil.rmtree(container.etc / f"..{version - 1}", ignore_errors=True)

    container = Container(lab)
    container.mounts.append(f"{container.etc}:/etc/hearth/zones:ro")
    publish(1, {"home.arpa.yaml": "10.0.0.1"})
    server = container.serve()
    for version in (2, 3):
        publish(version, {"home.arpa.yaml": f"10.0.0.{version}", "lan.yaml": f"10.0.1.{version}"})
        until(lambda: server.values("nas.home.arpa") == [f"10.0.0.{version}"])
        until(lambda: server.values("nas.lan", flags=0) == [f"10.0.1.{version}"])
    assert "warning" not in server.log()


def test_the_libraries_that_it_loads_late_are_there(lab):
    container = Container(lab)
    (container.etc / "list").write_text("/^ad[0-9]+\\./\n")
    (container.etc / "hearth.yaml").write_text("block: {lists: 'http://127.0.0.1:8000/list'}")
    lab.keep(Server(["/usr/bin/python3", "-um", "http.server", "-b", "127.0.0.1"], container.etc, "",
                    cwd=container.etc)).wait_for("Serving")
    container.mounts.append(f"{container.etc}:/etc/hearth:ro")
    assert container.serve().wait_for("0 names and 1 patterns")
    assert (container.root / "etc/ssl/certs/ca-certificates.crt").read_text().count("BEGIN CERTIFICATE") > 100


@pytest.mark.parametrize("image, emulator", [("hearth-arm64", "aarch64"), ("hearth-armhf", "arm")])
def test_an_image_for_arm_runs_with_its_own_libraries(lab, image, emulator):
    container = Container(lab, image)
    assert sum(path.stat().st_size for path in container.files()) < 25e6
    shutil.copy(f"/usr/bin/qemu-{emulator}-static", container.root / "qemu")
    assert "example.yaml: ok" in sh(*container.command("/qemu", "/usr/bin/hearth", "check"))
