"""Every test runs in a network namespace of its own, which has only loopback."""

import ctypes
import os
import subprocess

import pytest

from servers import Lab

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
