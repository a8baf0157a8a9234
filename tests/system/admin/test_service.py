"""Life as a service: the log, the user, and the service manager."""

import fcntl
import json
import os
import re
import shutil
import socket
import tempfile
from pathlib import Path

import pytest

from helpers.commands import HEARTH, TOP, run
from helpers.lab import Hearth
from helpers.servers import until

HOME = {"home.arpa.yaml": "records: {nas: 192.168.1.10, '*.apps': {CNAME: nas}}"}


def test_a_blocked_log_never_stalls_answers(lab):
    stopped = lab.hearth(HOME, log={"queries": True})
    stopped.stop()
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    server = lab.keep(Hearth([HEARTH, "serve", "-c", stopped.folder / "hearth.yaml"], stopped.folder, "127.0.0.1",
                             stderr=writer)).wait_until_answering()
    for _ in range(1500):
        assert server.values(".".join(["\\255" * 60] * 3) + ".apps.home.arpa")[-1] == "192.168.1.10"
    log = b""
    while b"lines were dropped" not in log[-99999:]:
        log += os.read(reader, 99999)


@pytest.mark.skipif("4294967295" not in Path("/proc/self/uid_map").read_text(), reason="needs a second user")
def test_user_drops_privileges_and_reloads_work(lab):
    lab.folder = Path(tempfile.mkdtemp())
    lab.folder.chmod(0o755)
    server = lab.hearth(HOME, user="nobody", watch=True)
    for task in Path(f"/proc/{server.process.pid}/task").iterdir():
        assert re.search(r"Uid:(\t65534){4}.*Groups:\t65534 \n.*CapEff:\t0+\n", (task / "status").read_text(), re.S)
    assert (server.folder / "state/serials").owner() == (server.folder / "state/control").owner() == "nobody"
    server.write("home.arpa.yaml", "records: {nas: 192.168.1.11}")
    assert server.command("reload").returncode == 0 and server.values("nas.home.arpa") == ["192.168.1.11"]
    lab.hearth(HOME, address="127.0.0.2", user="nobody", state=".").wait_for("cannot write to the state folder")
    root = lab.hearth(address="127.0.0.4", resolver={"forward": "127.0.0.1"})
    root.ask("nas.home.arpa.example")
    root.configure(user="nobody")
    assert (lab.restart(root).folder / "state/cache").owner() == "nobody"
    server.configure(user="no-such-user")
    assert "there is no user" in run("serve", "-c", server.folder / "hearth.yaml", "--listen", "127.0.0.3").stderr
    lab.close()
    shutil.rmtree(lab.folder)


def test_the_service_manager_is_told(lab, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("\0manager")
        manager.settimeout(10)
        monkeypatch.setenv("NOTIFY_SOCKET", "@manager")
        server = lab.hearth(HOME)
        server.reload()
        server.stop()
        assert re.fullmatch(rb"READY=1 RELOADING=1\nMONOTONIC_USEC=\d+ READY=1 STOPPING=1",
                            b" ".join(manager.recv(99) for _ in range(4)))


def serve_as_unit(lab, monkeypatch, config):
    """Starts hearth with the variables that systemd sets. Its log stands for the journal."""
    folder = lab.new_folder("unit")
    (folder / "hearth.yaml").write_text(config)
    (folder / "log").touch()
    monkeypatch.setenv("INVOCATION_ID", "0" * 32)
    monkeypatch.setenv("JOURNAL_STREAM", "{0.st_dev}:{0.st_ino}".format((folder / "log").stat()))
    return Hearth([HEARTH, "serve", "-c", folder / "hearth.yaml"], folder, "127.0.0.1")


def test_the_unit_tries_again_for_a_port_but_not_for_a_mistake(lab, monkeypatch):
    final = re.search(r"RestartPreventExitStatus=(.*)", (TOP / "etc/hearth.service.in").read_text())[1].split()
    for config in ("listen: nonsense", "{listen: 127.0.0.2, state: s, user: no-such-user}"):
        assert str(serve_as_unit(lab, monkeypatch, config).process.wait(20)) in final
    lab.hearth()
    status = serve_as_unit(lab, monkeypatch, "{listen: 127.0.0.1, state: s}").process.wait(20)
    assert status == 75 and str(status) not in final


def test_the_journal_gets_priorities_and_each_error_once(lab, monkeypatch):
    server = lab.keep(serve_as_unit(lab, monkeypatch, """{listen: 127.0.0.1, state: s, resolver: {enabled: false},
        zones: z.yaml, block: {lists: /tmp/no-such-list.txt}, cache: {size: 5}}"""))
    server.wait_until_answering()
    (server.folder / "z.yaml").write_text("records:\n  a: 1.2.3.400\n")
    reload = re.search(r"ExecReload=\S+ (.*)", (TOP / "etc/hearth.service.in").read_text())[1].split()
    result = server.command(*reload)
    assert (result.returncode, result.stdout, result.stderr) == (1, "", "")
    server.wait_for("reloaded")
    lines = server.log().splitlines()
    assert all(re.match("<[346]>", line) for line in lines) and "<6>listening on 127.0.0.1 port 53" in lines
    assert {line[:3] for line in lines if "warning: " in line} == {"<4>"}
    assert [line[:3] for line in lines if "error: " in line and "1.2.3.400" in line] == ["<3>"]
    assert "BindReadOnlyPaths=/tmp/no-such-list.txt" in server.log()


def test_a_state_that_the_unit_makes_read_only_is_explained(lab):
    folder = lab.new_folder("unit")
    (folder / "hearth.yaml").write_text("{listen: 127.0.0.1, state: /mnt/state, resolver: {enabled: false}}")
    server = lab.keep(Hearth(["unshare", "--mount", "sh", "-c", f"mount -t tmpfs -o ro none /mnt && "
                              f"INVOCATION_ID=1 exec {HEARTH} serve -c {folder}/hearth.yaml"], folder, "127.0.0.1"))
    assert server.wait_for("ReadWritePaths=/mnt/state")
    assert "127.0.0.1" in server.wait_until_answering().command("health").stdout


def test_health_follows_the_server_and_not_its_config(lab):
    server = lab.hearth(flags=["--listen", "127.0.0.1:53", "--listen", "127.0.0.7:2053"], listen="127.0.0.9")
    (server.folder / "hearth.yaml").write_text("state: state\nlisten: nonsense")
    assert server.command("health").stdout == "hearth answers on 127.0.0.1\n"
    server.stop()
    (server.folder / "hearth.yaml").write_text("state: state")
    assert server.command("health").returncode == 1


def test_status_shows_sources_that_cannot_be_read(lab):
    leases, listed = lab.folder / "leases", lab.folder / "list.txt"
    listed.write_text("ads.example")
    server = lab.hearth(HOME, hosts=[{"file": str(leases), "zone": "home.arpa"}],
                        block={"lists": [str(listed), "http://127.0.0.1:9/list"]})

    def errors():
        status = json.loads(server.command("status", "--json").stdout)
        return [bool(source["error"]) for source in status["hosts"] + status["lists"]]
    until(lambda: errors() == [True, False, True])
    leases.write_text("10.0.0.1 tv")
    listed.unlink()
    server.reload()
    until(lambda: errors() == [False, True, True])
    assert f"{listed}: 1 names; FAILING: cannot read the file" in server.command("status").stdout
