"""What a user does with a fresh copy of the project. These build it, so they run only once."""

import os
import re
import shutil
import signal
from pathlib import Path

import pytest

from helpers import hierarchy
from helpers.commands import HEARTH, SANITIZED, TOP, dig, run, sh
from helpers.lab import Hearth
from helpers.servers import until

pytestmark = pytest.mark.skipif(SANITIZED, reason="builds a hearth of its own")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """The tests here compile the same files, so they share a cache."""
    monkeypatch.setenv("CC", "ccache gcc")
    monkeypatch.setenv("CCACHE_DIR", str(TOP / "build/ccache"))
    monkeypatch.setenv("CONFIG_SITE", str(Path(__file__).with_name("config.site")))
    built = shutil.ignore_patterns("build", "build-aux", "autom4te.cache", "aclocal.m4", "Makefile", "Makefile.in",
                                   "config.status", "*.o", "*.a", ".deps", ".git", "__pycache__")
    return shutil.copytree(TOP, tmp_path / "clone", ignore=built)


def test_the_program_is_hardened():
    headers = sh("readelf", "-lds", "-W", HEARTH)
    assert all(mark in headers for mark in ("PIE", "BIND_NOW", "GNU_RELRO", "__stack_chk_fail", "printf_chk"))


def test_an_installed_hearth_runs_without_its_sources(lab, clone, tmp_path):
    prefix = tmp_path / "prefix"
    example = prefix / "etc/hearth/zones/example.yaml"
    sh("./configure", f"--prefix={prefix}", cwd=clone)
    sh("make", "-j2", "install", cwd=clone)

    sh("make", "install", f"DESTDIR={tmp_path}/stage", cwd=clone)
    assert (tmp_path / f"stage{example}").exists()
    sh("make", "uninstall", f"DESTDIR={tmp_path}/stage", cwd=clone)
    assert not [path for path in (tmp_path / "stage").rglob("*") if path.is_file()]

    example.write_text(example.read_text() + "  mine: 10.0.0.1\n")
    sh("make", "install", cwd=clone)
    shutil.rmtree(clone)
    sh(prefix / "bin/hearth", "check")
    (tmp_path / "dnsmasq.conf").write_text("host-record=nas.lan,10.0.0.1")
    assert "zones/lan.yaml" in sh(prefix / "bin/hearth", "import", tmp_path, "--to", tmp_path / "imported")
    server = lab.keep(Hearth([prefix / "bin/hearth", "serve"], tmp_path, "127.0.0.1", cwd="/")).wait_until_answering()
    assert dig("mine.home.arpa") == ["10.0.0.1"]
    example.write_text(example.read_text().replace("10.0.0.1", "10.0.0.2"))
    server.process.send_signal(signal.SIGHUP)
    until(lambda: dig("mine.home.arpa") == ["10.0.0.2"])
    assert (prefix / "var/lib/hearth/serials").exists()


def test_the_readme_does_the_main_job(lab, clone, tmp_path):
    readme = (clone / "README.md").read_text()
    assert "scripts/run" in readme[:800] and "scripts/test" in readme[:800]
    hierarchy.start(lab)

    def start():
        server = lab.keep(Hearth(["scripts/run", "--start", hierarchy.ROOT], lab.new_folder("run"), "127.0.0.1", 2053,
                                 cwd=clone))
        until(lambda: "listening on" in server.log() or server.process.poll() is not None, seconds=300)
        return server
    server = start()
    command, = [line.split() for line in server.log().splitlines() if line.strip().startswith("dig ")]
    assert " ".join(command) in readme
    output = sh(*command)
    assert "192.168.1.10" in output and "qr aa rd ra;" in output
    check, explain = (command.split() for command in re.findall(r"`(build/run/hearth .*?)`", readme))
    assert "example.yaml: ok" in sh(*check, cwd=clone) and sh(*explain, cwd=clone).split("\n\n")[-1] in readme
    assert server.values("www.shop.com") == ["192.0.2.1"]

    example = clone / "zones/example.yaml"
    example.write_text(example.read_text().replace("192.168.1.10", "192.168.1.11"))
    server.reload()
    assert server.values("nas.home.arpa") == ["192.168.1.11"]
    example.write_text(example.read_text().replace("192.168.1.11", "192.168.1.300"))
    assert "zones/example.yaml:" in server.reload()
    server.stop()
    server = start()
    assert server.values("nas.home.arpa") == ["192.168.1.11"] and server.wait_for("keeping the last good version")


def test_the_package_is_clean_and_serves_as_its_own_user(lab, clone, tmp_path):
    sh("scripts/package", cwd=clone, env=os.environ | {"DEB_BUILD_OPTIONS": "nocheck parallel=2"})
    package, = (clone / "build/package").glob("hearth_*.deb")
    sh("lintian", "--fail-on", "error", package)
    assert "/etc/hearth/hearth.yaml" in sh("dpkg-deb", "--info", package, "conffiles").split()
    # In 1.0 the example zone was a conffile.
    old = tmp_path / "old"
    for name, text in (
            ("DEBIAN/control", "Package: hearth\nVersion: 0.9\nArchitecture: all\nMaintainer: x\nDescription: x"),
            ("DEBIAN/conffiles", "/etc/hearth/zones/example.yaml"), ("etc/hearth/zones/example.yaml", "old")):
        (old / name).parent.mkdir(parents=True, exist_ok=True)
        (old / name).write_text(text + "\n")
    sh("dpkg-deb", "--build", old)
    assert sh("dpkg-deb", "--field", package, "Version").strip() == run("--version").stdout.split()[1]
    if "4294967295" not in Path("/proc/self/uid_map").read_text():
        pytest.skip("installing needs a second user")
    # What is installed lands in overlays, which end with the shell.
    output = sh("unshare", "--mount", "--pid", "--fork", "--mount-proc", "bash", "-euc", f"""
        mkdir {tmp_path}/layers && mount -t tmpfs tmpfs {tmp_path}/layers && cd {tmp_path}/layers
        mount -t tmpfs tmpfs /run
        for top in etc usr var; do
            mkdir $top $top.work && mount -t overlay overlay -o lowerdir=/$top,upperdir=$top,workdir=$top.work /$top
        done
        dpkg --path-include='*' -i {package} >/dev/null
        systemd-analyze verify /lib/systemd/system/hearth.service 2>&1
        zcat /usr/share/man/man*/hearth* | grep -c '^.TH'
        for page in /usr/share/man/man*/hearth*; do mandoc -Tlint -Wwarning $page; done
        /usr/bin/hearth serve 2>log &
        until grep -q listening log; do kill -0 $!; sleep 0.05; done
        ps -o user= $!
        dig @127.0.0.1 +short nas.home.arpa
        sed -i s/192.168.1.10/192.168.1.11/ /etc/hearth/zones/example.yaml
        /usr/bin/hearth reload >/dev/null
        dig @127.0.0.1 +short nas.home.arpa
        kill $! && wait $! && ! grep -E 'warning|error' log
        dpkg --purge hearth >/dev/null 2>&1 && [ ! -e /var/lib/hearth ] && find /etc/hearth -type f
        grep -c 192.168.1.11 /etc/hearth/zones/example.yaml
        rm -r /etc/hearth && dpkg -i {old}.deb >/dev/null && echo mine >/etc/hearth/zones/example.yaml
        dpkg -i {package} >/dev/null && cat /etc/hearth/zones/*
        mkdir -p /var/lib/hearth && touch /var/lib/hearth/z.journal /var/lib/hearth/z.private-keys /var/lib/hearth/cache
        dpkg --purge hearth >/dev/null 2>&1 && cat /etc/hearth/zones/* && ls /var/lib/hearth""")
    assert output.split() == ["3", "hearth", "192.168.1.10", "192.168.1.11", "/etc/hearth/zones/example.yaml", "1",
                              "mine", "mine", "z.journal", "z.private-keys"]
