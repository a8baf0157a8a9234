"""Life as a service: the log, the user, and the service manager."""

import fcntl
import os
import re
import shutil
import socket
import tempfile
from pathlib import Path

import pytest

from helpers.commands import HEARTH, run
from helpers.lab import Hearth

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
