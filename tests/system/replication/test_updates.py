"""Updates, and the journal."""

import os
import random
import re
import shlex
import subprocess
import threading

import dns.exception
import dns.tsig
import pytest
import yaml

from helpers.commands import HEARTH, TOP, run, sh
from helpers.keys import KEYS, SECRET, transferred, update
from helpers.lab import Hearth
from helpers.mock import Mock, answer
from helpers.replies import status
from helpers.servers import until

ZONE = "records:\n  a: 10.0.0.1\n  www: {CNAME: a}\n"


def start(lab, text=ZONE, file="z.yaml"):
    return lab.hearth({file: text}, keys=KEYS,
                      zones_key={"file": f"zones/{file}", "update": {"key": "k"}, "transfer": {"key": "k"}})


@pytest.mark.parametrize("tool", ["nsupdate", "knsupdate"])
def test_the_usual_tools_add_and_delete(lab, tool):
    key = run("keygen", "tool").stdout
    server = lab.hearth({"z.yaml": ZONE}, zones_key={"file": "zones/z.yaml", "update": {"key": "tool"}},
                        **yaml.safe_load(key))
    command = [tool, "-y", key.split()[-1]]
    sh(*command, input="server 127.0.0.1\nzone z.\nupdate add b.z. 60 A 10.0.0.2\nupdate add b.z. 60 MX 1 a.z.\nsend\n")
    assert server.values("b.z") + server.values("2.0.0.10.in-addr.arpa", "PTR") == ["10.0.0.2", "b.z."]
    assert re.search(r"an update with key tool at \d{4}-\d\d-\d\d [\d:]+ UTC", server.command("explain", "b.z").stdout)
    sh(*command, input="server 127.0.0.1\nzone z.\nupdate delete b.z. MX 1 a.z.\nupdate delete b.z. A\nsend\n")
    assert status(server.ask("b.z")) == "NXDOMAIN" and (server.folder / "zones/z.yaml").read_text() == ZONE


@pytest.mark.parametrize("seed, filler", [(0, 0), (1, 0), (2, 5000)])
def test_random_updates_agree_with_knot(lab, seed, filler):
    """The large zone stays under layers, and the small ones are merged."""
    rng = random.Random(seed)
    text = "$TTL 60\n@ SOA ns h 1 2 3 4 60\n@ NS ns\nns A 10.0.0.1\na.b A 10.0.0.1\n*.c TXT x\nb.a CNAME ns\n" + \
        "".join(f"f{n} TXT x\n" for n in range(filler))
    server = start(lab, text, "z.zone")
    knot = lab.knot("127.0.0.3", f"key:\n  - id: k\n    algorithm: hmac-sha256\n    secret: {SECRET}\nacl:\n  - id: k\n"
                    "    key: k\n    action: [update, transfer]\nzone:\n  - domain: z\n    acl: k", text)
    until(lambda: knot.values("ns.z"))

    def name():
        return ".".join([rng.choice("abc*"), *rng.choices("abc", k=rng.randrange(3))])

    def step():
        record = rng.choice(["A 10.0.0.1", "A 10.0.0.2", "TXT x", "CNAME out.example.", "MX 1 ns"])
        return rng.choice([f"add {name()} 60 {record}"] * 2 +
                          [f"add n{rng.randrange(999)}.a 60 TXT x", f"delete {name()}",
                          f"delete {name()} {record}", f"delete {name()} {record.split()[0]}"])
    for _ in range(60):
        steps = [step() for _ in range(rng.choice([1, 3, 60]))]
        assert update(server, *steps, tcp=True) == update(knot, *steps, tcp=True) == "NOERROR"
        for question in (f"{name()}.z", f"x.{name()}.z", f"{name()}.z"):
            ours, theirs = server.ask(question), knot.ask(question)
            assert (status(ours), ours.answer) == (status(theirs), theirs.answer), (question, steps)
    assert update(server, "delete @ NS", "delete @", "delete @ NS ns") == "NOERROR"
    ours = transferred(server)
    assert sorted(ours[1:-1]) == sorted(transferred(knot)[1:-1])
    server.reload()
    assert sorted(transferred(server)) == sorted(transferred(lab.restart(server))) == sorted(ours)


def test_200_kills_lose_no_acknowledged_update_and_no_serial_falls(lab):
    rng = random.Random(1)
    server, acknowledged, serial, count = start(lab), set(), 0, 0
    for _ in range(200):
        assert server.serial("z") >= serial
        serial = server.serial("z")
        killer = threading.Timer(rng.uniform(0, 0.02), server.process.kill)
        try:
            while True:
                count += 1
                assert update(server, f"add n{count} 60 TXT {'x' * 100}", f"replace a 60 TXT n{count}", tcp=True) == \
                    "NOERROR"
                acknowledged.add(f"n{count}.z.")
                if killer.ident is None:
                    killer.start()
                serial = server.ask("z", "SOA", tcp=True).answer[0][0].serial
        except (OSError, EOFError, dns.exception.Timeout):
            server.process.wait()
        lab.running.remove(server)
        server = lab.start_hearth(server.folder)
    print(f"{len(acknowledged)} of {count} updates acknowledged")
    assert len(acknowledged) >= 200 and acknowledged <= {line.split()[0] for line in transferred(server)}


def test_an_updated_delegation_outdates_the_cache(lab):
    for number in (2, 3):
        Mock(lab, f"127.0.0.{number}", lambda query,
             n=number: answer(query, f"{query.question[0].name} 300 A 10.0.0.{n}"))
    server = lab.hearth({"z.yaml": "records: {sub: {NS: host}, host: 127.0.0.2}"}, keys=KEYS,
                        resolver={"start": "127.0.0.9"},
                        zones_key=[{"file": "zones/z.yaml", "update": {"key": "k"}}])
    assert server.values("a.sub.z") == ["10.0.0.2"]
    assert update(server, "replace host 60 A 127.0.0.3") == "NOERROR"
    assert server.values("a.sub.z") == ["10.0.0.3"]


@pytest.mark.parametrize("damage, words, left", [
    (lambda data: data[:-3], "torn end", 2), (lambda data: data + b"\0" * 5, "torn end", 3),
    (lambda data: data.replace(b"\2n1", b"\2nX"), "is damaged at offset", 2),
    (lambda data: data.replace(b"journal 1", b"journal 2"), "later hearth", 0)])
def test_a_damaged_journal(lab, damage, words, left):
    server = start(lab)
    for n in range(3):
        update(server, f"add n{n} 60 TXT x")
    path = server.folder / "state/z.journal"
    path.write_bytes(damaged := damage(path.read_bytes()))
    server = lab.restart(server)
    assert server.wait_for(words) and sum(bool(server.values(f"n{n}.z", "TXT")) for n in range(3)) == left
    assert update(server, "add later 60 TXT x") == ("NOERROR" if left else "SERVFAIL")
    assert words == "torn end" or damaged in [file.read_bytes() for file in path.parent.glob("z.journal*")]
    assert bool(lab.restart(server).values("later.z", "TXT")) == bool(left)


def test_a_full_disk_refuses_the_update(lab):
    stopped = start(lab)
    stopped.stop()
    state = stopped.folder / "state"
    command = f"mount -t tmpfs -o size=64k tmpfs {state} && exec {HEARTH} serve -c {stopped.folder}/hearth.yaml"
    server = lab.keep(Hearth(["unshare", "-m", "sh", "-c", command], stopped.folder,
                             "127.0.0.1")).wait_until_answering()
    filler = f"/proc/{server.process.pid}/root{state}/filler"
    assert update(server, "add before 60 TXT x") == "NOERROR"
    subprocess.run(["cp", "/dev/zero", filler], capture_output=True)
    serial = server.serial("z")
    assert update(server, "add during 60 TXT x") == "SERVFAIL" and server.wait_for("No space left")
    assert (status(server.ask("during.z")), server.serial("z")) == ("NXDOMAIN", serial)
    os.unlink(filler)
    assert update(server, "add after 60 TXT x") == "NOERROR" and "error" not in server.reload()
    assert [bool(server.values(f"{name}.z", "TXT")) for name in ("before", "during", "after")] == [True, False, True]


def test_updates_during_reloads_are_all_kept(lab):
    server = start(lab, "$GENERATE 1-20000 f$ TXT x\n", "z.zone")
    for n in range(30):
        server.write("z.zone", f"$GENERATE 1-20000 f$ TXT x\nv TXT v{n}\n")
        server.process.send_signal(1)
        assert update(server, f"add n{n} 60 TXT x") == "NOERROR"
    until(lambda: server.values("v.z", "TXT") == ['"v29"'])
    assert all(server.values(f"n{n}.z", "TXT") for n in range(30))


def test_certbot_gets_a_certificate_from_pebble_by_the_manuals_recipe(lab):
    manual = (TOP / "docs/transfers.md").read_text().split("## Certificates")[1]
    config, credentials, command = re.findall(r"```\w+\n(.*?)```", manual.split("\n## ")[0], re.S)
    folder = lab.new_folder("acme")
    (folder / "acme.key").write_text(SECRET)
    (folder / "rfc2136.ini").write_text(credentials.replace("SECRET", SECRET))
    sh("ip", "address", "add", "192.168.1.2", "dev", "lo")
    server = lab.hearth({"example.org.yaml": "records: {'@': 192.168.1.2}"}, address="192.168.1.2",
                        keys={"acme": {"secret-file": f"{folder}/acme.key"}}, zones_key=yaml.safe_load(config)["zones"])
    lab.pebble(folder, "192.168.1.2")
    plain = {"PATH": os.environ["PATH"]}
    sh(*shlex.split(command), "-n", "--agree-tos", "--register-unsafely-without-email", "--server",
       "https://127.0.0.1:14000/dir", "--dns-rfc2136-propagation-seconds", 0,
       *(f"--{kind}-dir=." for kind in ("config", "work", "logs")), cwd=folder, env=plain |
       {"REQUESTS_CA_BUNDLE": "tls.pem"})
    assert "DNS:*.example.org" in sh("openssl", "x509", "-text", "-in", folder / "live/example.org/cert.pem")
    assert status(server.ask("_acme-challenge.example.org", "TXT")) == "NXDOMAIN"


def test_an_md5_key_works_with_a_warning_and_a_digest_of_the_wrong_length_does_not(lab):
    server = lab.hearth({"z.yaml": ZONE}, keys={"k": {"algorithm": "hmac-md5", "secret": SECRET}},
                        zones_key={"file": "zones/z.yaml", "update": {"key": "k"}})
    sh("nsupdate", "-y", f"hmac-md5:k:{SECRET}", input="server 127.0.0.1\nupdate add b.z. 60 TXT x\nsend\n")
    assert server.values("b.z", "TXT") == ['"x"'] and server.wait_for("hmac-md5 is obsolete")
    key = dns.tsig.Key("k", SECRET, "hmac-md5.sig-alg.reg.int")
    assert update(server, "add b 60 SSHFP 4 2 abcd", key=key) == "FORMERR"
