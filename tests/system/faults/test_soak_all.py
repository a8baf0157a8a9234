"""Every feature at once, with reloads, kills, a slow disk and a full one. HEARTH_SOAK gives the seconds."""

import concurrent.futures
import contextlib
import itertools
import os
import random
import resource
import time

import dns.dnssec
import dns.exception
import dns.message
import dns.name

from helpers.commands import sh
from helpers.docker import Docker
from helpers.keys import KEYS, SECRET, transferred, update
from helpers.mock import Mock
from helpers.replies import status, values
from helpers.secure import Https, Tls, certificate, client_context
from helpers.servers import until

SECONDS = int(os.environ.get("HEARTH_SOAK", 12))
ORIGIN = dns.name.from_text("z")
# What a client sees of a server that has been killed, or is waiting for its disk.
ABSENT = (OSError, EOFError, dns.exception.Timeout)


def zone(version):
    hosts = "".join(f"  host{number}: 10.1.{number // 250}.{number % 250 + 1}\n" for number in range(400))
    return f"prefix: v0\nrecords:\n  version: {{TXT: '{version}'}}\n  nas: [10.0.0.1, '::10']\n{hosts}"


def start(lab, docker, ca):
    tls = {"certificate": ca, "key": f"{ca}.key"}
    Mock(lab, "127.0.0.4")
    lab.hearth(address="127.0.0.2", port=54, listen=["127.0.0.2:54", "https://127.0.0.2"], tls=tls,
               resolver={"forward": "127.0.0.4"})
    (lab.folder / "z.yaml").write_text("records: {nas: 10.9.9.9}")
    (lab.folder / "list").write_text("ads.example")
    (lab.folder / "leases").write_text("")
    primary = lab.hearth(
        {"z.yaml": zone(0)}, address="127.0.0.3", keys=KEYS, http="127.0.0.1:8053", http_key_key="k", watch=True,
        zones_key=["zones", {"name": "z", "sign": True, "update": {"key": "k", "http": True}}],
        transfer={"to": "127.0.0.1", "key": "k"}, block={"lists": "../list"},
        resolver={"forward": "https://127.0.0.2", "ca-file": ca, "rebinding": True}, cache={"optimistic": True},
        views={"name": "v", "clients": ["127.0.0.1", "tv.z"], "zones": "../z.yaml"},
        hosts=[{"docker": docker.place, "zone": "z"}, {"file": "../leases", "zone": "z"}])
    follower = lab.hearth(keys=KEYS, follow={"primary": "127.0.0.3", "key": "k"}, resolver={"ca-file": ca}, tls=tls,
                          listen=["127.0.0.1", "tls://127.0.0.1", "https://127.0.0.1"], log={"queries": True})
    until(lambda: follower.values("nas.z"))
    return primary, follower


def test_every_feature_at_once(lab, faulty):
    sh("ip", "link", "add", "v0", "type", "veth", "peer", "name", "v1")
    docker, ca, rng = Docker(lab, str(lab.folder / "d.sock")), certificate(lab.folder, "own.pem"), random.Random(1)
    primary, follower = start(lab, docker, ca)
    primary, faults = faulty(primary)
    keys = {ORIGIN: primary.ask("z", "DNSKEY").answer[0]}
    acknowledged, checked, end = set(), [], time.monotonic() + SECONDS

    def ask(number):
        kind = (Tls, Https)[number % 2]
        client = kind(client_context(ca, kind.protocol))
        for name in ("nas.z", f"c{rng.randrange(20)}.z", f"u{number}.z", "tv.z", "ads.example", f"{number}.example"):
            client.send(dns.message.make_query(name, "A", want_dnssec=True).to_wire())
            reply = dns.message.from_wire(client.receive())
            sets = (reply.answer + reply.authority) * name.endswith(".z")
            assert len(sets) % 2 == 0 and (sets or name.endswith("example"))
            for rrset, signatures in zip(sets[::2], sets[1::2]):
                dns.dnssec.validate(rrset, signatures, keys)
            assert name != "nas.z" or values(reply)[0] == "10.9.9.9"
            assert name != "ads.example" or status(reply) == "NXDOMAIN"
            checked.append(name)

    def change(number):
        target = rng.choice([primary, follower])
        if number % 2 and update(target, f"add u{number} 60 A 10.2.0.1", timeout=1) == "NOERROR":
            acknowledged.add(f"u{number}.z")
        if not number % 2 and "good" in sh("sh", "-c", '"$@" || true', "sh", "curl", "-sm1", "--noproxy", "*", "-u",
                                           f"k:{SECRET}", f"127.0.0.1:8053/nic/update?hostname=u{number}.z"):
            acknowledged.add(f"u{number}.z")

    def churn(number):
        name = f"c{rng.randrange(20)}"
        docker.kill(name) if name in docker.containers else docker.run(name, {"hearth.name": name})
        (lab.folder / "leases").write_text(f"4000000000 02:00:00:00:00:08 10.0.1.{number % 200 + 1} tv *\n")
        sh("ip", "address", "replace", f"2001:db8:{number // 20 % 50}::1/64", "dev", "v0")
        if number % 5 == 0:
            primary.write("z.yaml", zone(number) if number % 15 else "records: [")
            follower.hangup()

    def disturb(number):
        nonlocal primary, follower, faults
        victim = (primary, follower)[number // 3 % 2]
        if number % 3 == 0:
            faults.disk_is_stuck = 1
            time.sleep(0.7)
            faults.disk_is_stuck = 0
        elif number % 3 == 1:
            limit = resource.prlimit(victim.process.pid, resource.RLIMIT_FSIZE)
            resource.prlimit(victim.process.pid, resource.RLIMIT_FSIZE, (100, limit[1]))
            time.sleep(0.7)
            resource.prlimit(victim.process.pid, resource.RLIMIT_FSIZE, limit)
        else:
            assert victim.process.poll() is None and "Sanitizer" not in victim.log(), victim.log()[-3000:]
            victim.process.kill()
            victim.process.wait()
            victim.process.returncode = 0
            if victim is primary:
                primary, faults = faulty(primary)
            else:
                follower = lab.start_hearth(follower.folder)

    def repeat(action, pause):
        for number in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count(1)):
            with contextlib.suppress(*ABSENT):
                action(number)
            time.sleep(pause)

    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        jobs = (ask, 0.01), (change, 0.05), (churn, 0.1), (disturb, 0.5)
        for future in [pool.submit(repeat, *job) for job in jobs]:
            future.result()
    print(f"{len(checked)} answers checked, {len(acknowledged)} updates acknowledged")
    assert len(checked) > SECONDS and len(acknowledged) > SECONDS / 4
    until(lambda: follower.serial("z") == primary.serial("z") and all(map(follower.values, acknowledged)))
    until(lambda: all(bool(follower.values(f"c{n}.z")) == (f"c{n}" in docker.containers) for n in range(20)))
    (lab.folder / "final").write_text("\n".join(transferred(primary)[:-1]) + "\n")
    sh("ldns-verify-zone", lab.folder / "final")
    assert primary.ask("z", "DNSKEY").answer[0] == keys[ORIGIN]
