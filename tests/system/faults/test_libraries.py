"""The libraries that hearth loads on demand may be missing."""

import subprocess
from pathlib import Path

from helpers.commands import HEARTH, sh
from helpers.keys import KEYS
from helpers.lab import Hearth
from helpers.mock import Mock
from helpers.replies import status


def without(library, *command):
    path = next(line.split()[-1] for line in sh("ldconfig", "-p").splitlines() if line.split()[0] == library)
    return ["unshare", "-m", "sh", "-c", 'mount --bind /dev/null "$0" && exec "$@"', Path(path).resolve(), *command]


def test_check_names_libidn2_wherever_it_is_needed(lab):
    server = lab.hearth({"köln.example.yaml": "records: {a: 10.0.0.1}"})
    assert server.values("a.xn--kln-sna.example")
    (server.folder / "list").write_text("böse.example\nbad.example\n")
    for block, words in (({"lists": "list"}, ["libidn2 cannot be loaded", "some of them need libidn2"]),
                         ({"deny": ["bad.example", "übel.example"]}, ["as libidn2 is missing"]),
                         ({"deny": ["/(/", "übel.example"]}, ["'/(/' is no name", "'übel.example' cannot be"])):
        server.configure(block=block)
        checked = subprocess.run(without("libidn2.so.0", HEARTH, "check", "-c", server.folder / "hearth.yaml"),
                                 capture_output=True, text=True)
        assert checked.returncode == 1 and all(part in checked.stderr for part in words), checked.stderr


def test_a_follower_that_lacks_one_blocks_the_rest_and_says_so(lab):
    Mock(lab, "127.0.0.3")
    (lab.folder / "list").write_text("böse.example\nads.example\n")
    lab.hearth(keys=KEYS, transfer={"to": "127.0.0.2", "key": "k"}, resolver={"forward": "127.0.0.3"},
               block={"lists": str(lab.folder / "list"), "deny": ["übel.example", "bad.example"]})
    follower = lab.hearth(address="127.0.0.2", resolver=None, keys=KEYS, follow={"primary": "127.0.0.9", "key": "k"})
    follower.stop()
    follower.configure(follow={"primary": "127.0.0.1", "key": "k"})
    command = without("libidn2.so.0", HEARTH, "serve", "-c", follower.folder / "hearth.yaml")
    follower = lab.keep(Hearth(command, follower.folder, "127.0.0.2"))
    assert follower.wait_for("as libidn2 is missing") and follower.wait_for("blocks less than the primary")
    assert [status(follower.ask(name)) for name in ("bad.example", "ads.example", "ok.example")] == \
        ["NXDOMAIN", "NXDOMAIN", "NOERROR"]


def test_an_unused_server_loads_none_of_them(lab):
    loaded = Path(f"/proc/{lab.hearth().process.pid}/maps").read_text()
    assert not [name for name in ("nghttp2", "idn2", "pcre2", "curl", "jansson") if f"/lib{name}" in loaded]
