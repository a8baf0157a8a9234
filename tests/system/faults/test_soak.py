"""Mixed queries, reloads, updates and a failing upstream, all at once. HEARTH_SOAK gives the seconds."""

import concurrent.futures
import itertools
import os
import random
import statistics
import time
import zlib

import dns.rcode

from helpers.commands import SANITIZED, get
from helpers.keys import KEYS, transferred, update
from helpers.mock import Mock, answer
from helpers.replies import status, values
from helpers.servers import until

SECONDS = int(os.environ.get("HEARTH_SOAK", 10))
OUTSIDE = [f"host{number}.example." for number in range(300)]


def address_of(name):
    return "10.%d.%d.%d" % tuple(zlib.crc32(str(name).encode()).to_bytes(4)[:3])


def zone(version):
    hosts = "".join(f"  host{number}: {address_of(f'host{number}.z.')}\n" for number in range(2000))
    return f"records:\n  version: {{TXT: '{version}'}}\n  out: {{CNAME: {OUTSIDE[0]}}}\n{hosts}"


def test_soak(lab):
    began = time.monotonic()

    def upstream(query):
        """Out of every ten seconds, it is silent for one and fails for one."""
        name, phase = query.question[0].name, int(time.monotonic() - began) % 10
        if phase == 6:
            return answer(query, rcode=dns.rcode.SERVFAIL)
        return phase != 3 and answer(query, f"{name} 5 A {address_of(name)}")

    mock = Mock(lab, "127.0.0.2", upstream)
    (lab.folder / "list").write_text("ads.example")
    server = lab.hearth({"z.yaml": zone(0)}, resolver={"forward": "127.0.0.2"}, keys=KEYS, http="127.0.0.1:8053",
                        zones_key=[{"file": "zones/z.yaml", "update": {"key": "k"}, "transfer": {"key": "k"}}],
                        cache={"size": "256KiB" if SECONDS > 100 else "16KiB"}, block={"lists": "../list"})
    follower = lab.hearth(address="127.0.0.3", keys=KEYS, zones_key=[{"name": "z", "primary": "127.0.0.1", "key": "k"}])
    server.configure(zones=[{"file": "zones/z.yaml", "update": {"key": "k"},
                             "transfer": {"key": "k", "to": ["127.0.0.1", "127.0.0.3"]}}])
    server.reload()
    idle, rng, samples, failures = server.descriptors(), random.Random(1), [], []

    def local(number):
        name = f"host{rng.randrange(2000)}.z."
        assert server.values(name, tcp=number % 5 == 0) == [address_of(name)]
        assert status(server.ask(rng.choice([f"no{number}.z", f"{number}.ads.example"]))) == "NXDOMAIN"

    def outside(number):
        name = rng.choice([rng.choice(OUTSIDE), f"{rng.random()}.example.", "out.z."])
        reply = server.ask(name, tcp=number % 5 == 0)
        if status(reply) == "SERVFAIL":
            failures.append(name)
        else:
            assert values(reply)[-1] == address_of(OUTSIDE[0] if name == "out.z." else name)

    def reload(number):
        server.write("z.yaml", zone(number) if number % 4 else "records: {a: 10.0.0.256}")
        assert server.command("reload").returncode == (number % 4 == 0)
        assert server.values("version.z", "TXT") == [f'"{number - (number % 4 == 0)}"']

    def change(number):
        name, address = f"lease{number % 50}", address_of(number)
        assert update(server, f"replace {name} 60 A {address}") == "NOERROR"
        assert server.values(f"{name}.z") == [address]

    def observe(_):
        assert get("/metrics")[0] == get("/page/status")[0] == 200
        samples.append((server.memory_kib(), follower.memory_kib(), server.descriptors()))
        del mock.asked[:], mock.queries[:], mock.sources[:]

    def repeat(action, pause):
        for number in itertools.count(1):
            action(number)
            time.sleep(pause)
            if time.monotonic() > began + SECONDS:
                return number

    jobs = [(local, 0.004), *4 * [(outside, 0.01)], (reload, 0.5), (change, 0.1), (observe, 0.2)]
    with concurrent.futures.ThreadPoolExecutor(len(jobs)) as pool:
        rounds = [future.result() for future in [pool.submit(repeat, *job) for job in jobs]]
    quarters = [[statistics.median(column)
                 for column in zip(*samples[len(samples) * n // 4:len(samples) * (n + 1) // 4])]
                for n in range(4)]
    print(f"rounds {rounds}, SERVFAIL {len(failures)}; KiB, the secondary's KiB and descriptors by quarter: {quarters}")
    assert 0 < len(failures) < sum(rounds[1:5]) * 0.5
    until(lambda: server.descriptors() <= idle and follower.serial("z") == server.serial("z"))
    assert all(follower.values(line.split()[0]) == line.split()[-1:] for line in transferred(server) if "lease" in line)
    assert SANITIZED or all(quarters[3][column] < quarters[1][column] + 1024 for column in (0, 1))
