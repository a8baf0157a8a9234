"""Every test runs in a network namespace of its own, which has only loopback."""

import ctypes
import mmap
import os
import subprocess

import pytest

from helpers.commands import SANITIZED, TOP, sh
from helpers.lab import Lab

CLONE_NEWNET = 0x40000000


@pytest.fixture(autouse=True)
def own_network():
    if ctypes.CDLL(None, use_errno=True).unshare(CLONE_NEWNET):
        pytest.exit(f"no network namespace ({os.strerror(ctypes.get_errno())}); use scripts/test", 1)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


@pytest.fixture
def lab(own_network, tmp_path):
    """Starts servers, and at the end stops them and checks that each hearth left cleanly."""
    lab = Lab(tmp_path)
    yield lab
    lab.close()


class Faults(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in (
        "allocations", "fail_from", "fail_until", "date_offset", "spared", "disk_is_stuck", "stuck_calls", "no_ipv6",
        "threads_run_ahead")]


@pytest.fixture
def faulty(lab, monkeypatch):
    """Restarts a hearth with faults.c in it."""
    library, path = lab.folder / "faults.so", lab.folder / "faults"
    sh("cc", "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library, TOP / "tests/system/helpers/faults.c")

    def restart(server, **faults):
        server.stop()
        path.write_bytes(Faults(spared=3 * SANITIZED, **faults))  # the sanitizers abort if their own fail
        with monkeypatch.context() as patch, open(path, "r+b") as file:
            patch.setenv("LD_PRELOAD", str(library))
            patch.setenv("HEARTH_FAULTS", str(path))
            patch.setenv("ASAN_OPTIONS", "verify_asan_link_order=0")
            server = lab.start_hearth(server.folder, server.address, waits_for_start="threads_run_ahead" not in faults)
            return server, Faults.from_buffer(mmap.mmap(file.fileno(), 0))
    return restart
