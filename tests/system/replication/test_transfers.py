"""hearth as primary and as secondary."""

import re
import signal
import socket
import threading
import time

import dns.message
import dns.opcode
import dns.query
import dns.tsig
import dns.xfr
import pytest
import yaml

from helpers.commands import TOP, run, sh
from helpers.keys import KEY, KEYS, SECRET, transferred, update
from helpers.mock import Mock, answer
from helpers.replies import extended_error, status
from helpers.servers import until
from helpers.signing import sign

ALGORITHMS = ["hmac-sha256", "hmac-sha384", "hmac-sha512", "hmac-sha1"]
FILLER = "".join(f'h{n} TXT "{n:0200}"\n' for n in range(400))


def zone(serial, timers="3600 600 86400", filler=FILLER):
    return f"$TTL 60\n@ SOA ns h {serial} {timers} 60\n@ NS ns\nns A 127.0.0.1\nv A 10.0.0.{serial}\n{filler}"


def follows(server, serial):
    return until(lambda: server.values("v.z") == [f"10.0.0.{serial}"])


def nsd_key(algorithm):
    return f'key:\n name: k\n algorithm: {algorithm}\n secret: "{SECRET}"'


def knot_config(algorithm, acl, role):
    return f"""key:\n  - id: k\n    algorithm: {algorithm}\n    secret: {SECRET}
remote:\n  - id: hearth\n    address: 127.0.0.1\n    via: 127.0.0.3\n    key: k
acl:\n  - id: hearth\n    key: k\n    action: {acl}
zone:\n  - domain: z\n    acl: hearth\n    {role}"""


def primary(lab, text, algorithm="hmac-sha256", to=("127.0.0.1/32", "127.0.0.2", "127.0.0.3", "127.0.0.4"), **more):
    return lab.hearth({"z.zone": text}, keys={"k": {"algorithm": algorithm, "secret": SECRET}},
                      zones_key=["zones", {"name": "z", "transfer": {"to": list(to), "key": "k"}, **more}])


def secondary(lab, source, address="127.0.0.1", algorithm="hmac-sha256"):
    return lab.hearth(address=address, keys={"k": {"algorithm": algorithm, "secret": SECRET}},
                      zones_key=[{"name": "z", "primary": source, "key": "k"}])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_nsd_knot_and_hearth_follow_hearth(lab, algorithm):
    server = primary(lab, zone(1), algorithm, update={"key": "k"})
    followers = [lab.nsd("127.0.0.2", {"z": None}, clauses=nsd_key(algorithm),
                         options=" request-xfr: 127.0.0.1 k\n allow-notify: 127.0.0.1 k"),
                 lab.knot("127.0.0.3", knot_config(algorithm, "notify", "master: hearth")),
                 secondary(lab, "127.0.0.1", "127.0.0.4", algorithm)]
    assert all(follows(follower, 1) for follower in followers)
    server.write("z.zone", zone(2))
    server.reload()
    assert all(follows(follower, 2) for follower in followers)
    assert update(server, "replace v 60 A 10.0.0.3", key=dns.tsig.Key("k", SECRET, algorithm)) == "NOERROR"
    assert all(follows(follower, 3) and follower.values("h399.z", "TXT") for follower in followers)
    assert server.times_logged("sending all") == 3 and "warning" not in server.log()


@pytest.mark.parametrize("kind", ["nsd", "knot"])
def test_hearth_follows_nsd_and_knot(lab, kind):
    if kind == "nsd":
        source = lab.nsd("127.0.0.3", {"z": zone(1)}, clauses=nsd_key("hmac-sha512"),
                         options=" provide-xfr: 127.0.0.1 k\n notify: 127.0.0.1 k\n outgoing-interface: 127.0.0.3")
    else:
        source = lab.knot("127.0.0.3", knot_config("hmac-sha512", "transfer", "notify: hearth\n    zonefile-load: "
                                                   "difference\n    zonefile-sync: -1"), zone(1))
    server = secondary(lab, ["127.0.0.9", "127.0.0.3"], algorithm="hmac-sha512")
    follows(server, 1)
    time.sleep(1.1)
    next(source.folder.glob("*.zone")).write_text(zone(2))
    source.process.send_signal(signal.SIGHUP)
    follows(server, 2)
    assert server.wait_for(f"received {'all' if kind == 'nsd' else 'the changes'} of serial 2")
    assert "as transferred" in server.command("explain", "v.z").stdout


def test_a_signed_zone_passes_through_whole_and_by_changes(lab):
    first = sign(lab, "z.", "@ NS ns\nns A 127.0.0.1\nv A 10.0.0.1\na.b TXT x", options=["-n"])[0]
    second = sign(lab, "z.", "@ NS ns\nns A 127.0.0.1\nv A 10.0.0.2\n*.c TXT x", options=["-n"])[0]
    server, follower = primary(lab, first, update={"key": "k"}), secondary(lab, "127.0.0.1", "127.0.0.4")
    follows(follower, 1)
    server.write("z.zone", second.replace("contact.invalid. 1 ", "contact.invalid. 2 "))
    server.reload()
    assert follows(follower, 2) and follower.wait_for("received the changes")
    for name in ("v.z", "a.b.z", "b.z", "x.c.z"):
        ours, theirs = (each.ask(name, "TXT", want_dnssec=True) for each in (server, follower))
        assert (ours.rcode(), ours.answer, ours.authority) == (theirs.rcode(), theirs.answer, theirs.authority)
    assert update(server, "add x 60 A 10.0.0.1") == "REFUSED"


def signed_reply(server, key, at=None, edit=lambda wire: wire):
    """The rcode, the TSIG error and the size of the MAC."""
    query = dns.message.make_query("z", "SOA")
    query.use_tsig(key)
    wire = query.to_wire()
    if at:
        rdata, _ = dns.tsig.sign(dns.message.make_query("z", "SOA", id=query.id).to_wire(), key, query.tsig[0], at)
        wire = wire[:-len(rdata.to_wire())] + rdata.to_wire()
    with socket.socket(type=socket.SOCK_DGRAM) as client:
        client.settimeout(5)
        client.sendto(edit(wire), (server.address, 53))
        reply = client.recv(4096)
    seal = reply[reply.find(b"\0\xfa\0\xff") + 10:]
    seal = seal[seal.index(0) + 9:]
    size = int.from_bytes(seal[:2], "big")
    return (reply[3] & 15,
            *((int.from_bytes(seal[size + 4:size + 6], "big"), size) if b"\0\xfa\0\xff" in reply else ()))


def cut_mac(size):
    def edit(wire):
        start = wire.index(b"\0\xfa\0\xff") + 8
        data = wire[start + 2:-40] + size.to_bytes(2, "big") + wire[-38:-38 + size] + wire[-6:]
        return wire[:start] + len(data).to_bytes(2, "big") + data
    return edit


def test_who_may_transfer_and_the_errors_of_tsig(lab):
    server = primary(lab, zone(1), to=["127.0.0.0/30"])
    assert len(transferred(server)) == 405
    for options in ({"key": None}, {"source": "127.0.0.4"}, {"zone": "other"}):
        with pytest.raises(dns.xfr.TransferError, match="REFUSED"):
            transferred(server, **options)
    assert "not allowed" in extended_error(lab.hearth({"z.zone": zone(1)}, port=54).ask("z", "AXFR", tcp=True))[1]
    assert signed_reply(server, KEY) == (0, 0, 32)
    assert signed_reply(server, dns.tsig.Key("other", SECRET)) == (9, 17, 0)
    assert signed_reply(server, dns.tsig.Key("k", SECRET, "hmac-sha1")) == (9, 17, 0)
    assert signed_reply(server, dns.tsig.Key("k", "AAAA")) == (9, 16, 0)
    assert signed_reply(server, KEY, at=int(time.time()) - 400) == (9, 18, 32)
    assert signed_reply(server, KEY, edit=cut_mac(16)) == (9, 22, 32) and \
        signed_reply(server, KEY, edit=cut_mac(0)) == (1,)
    wrong = secondary(lab, "127.0.0.1", "127.0.0.2", "hmac-sha1")
    assert wrong.wait_for("BADKEY") and "BADKEY" in wrong.command("status").stdout
    assert "has not come from its primary" in extended_error(wrong.ask("v.z"))[1]


def test_a_slow_transfer_sees_one_version_and_holds_up_nothing(lab):
    filler = "$GENERATE 1-40000 h$ TXT " + "x" * 250 + "\n"
    server = primary(lab, zone(1, filler=filler) + "last A 10.0.0.1")
    messages = dns.query.xfr(server.address, "z", keyring=KEY, relativize=False)
    next(messages)
    server.write("z.zone", zone(2, filler="") + "last A 10.0.0.2")
    server.reload()
    assert server.values("last.z", tcp=True) == ["10.0.0.2"]
    *_, last = messages
    assert [rrset[0].to_text()[:12] for rrset in last.answer[-2:]] == ["10.0.0.1", "ns.z. h.z. 1"]


def test_notify_is_repeated_until_it_is_answered_and_only_the_primary_is_heard(lab):
    listener = Mock(lab, "127.0.0.2", lambda query: answer(query) if len(listener.asked) > 1 else None)
    lab.hearth({"z.zone": zone(1)}, zones_key={"file": "zones/z.zone", "transfer": ["127.0.0.2", "127.0.0.4/32"]})
    until(lambda: len(listener.asked) == 2)
    follower = lab.hearth(address="127.0.0.4", zones_key={"name": "z", "primary": "127.0.0.1"})
    notify = dns.message.make_query("z", "SOA", flags=0)
    notify.set_opcode(dns.opcode.NOTIFY)
    assert [status(dns.query.udp(notify, follower.address, 5, source=source))
            for source in ("127.0.0.1", "127.0.0.7")] \
        == ["NOERROR", "REFUSED"]
    time.sleep(2.2)
    assert len(listener.asked) == 2 and listener.queries[0].opcode() == dns.opcode.NOTIFY


def test_refresh_restart_and_expiry(lab):
    server = primary(lab, zone(1, "1 1 4"), to=["127.0.0.0/8"])
    follower = secondary(lab, "127.0.0.1", "127.0.0.4")
    follows(follower, 1)
    server.write("z.zone", zone(2, "1 1 4"))
    server.reload()
    follows(follower, 2)
    server.stop()
    follower.stop()
    follower = lab.start_hearth(follower.folder, "127.0.0.4")
    assert follower.values("v.z") == ["10.0.0.2"] and "reloaded" in follower.reload()
    assert follower.wait_for("has expired") and status(follower.ask("v.z")) == "SERVFAIL"
    lab.start_hearth(server.folder)
    follows(follower, 2)


SOA = "z. 60 SOA ns.z. h.z. {} 1 1 9999 60"
BROKEN = {"it closed the connection": [SOA.format(2), "v.z. 60 A 10.0.0.2"],
          "does not belong": [SOA.format(2), "elsewhere. 60 A 10.0.0.2", SOA.format(2)],
          "ends with another": [SOA.format(2), "v.z. 60 A 10.0.0.2", SOA.format(3)],
          "does not start with": ["v.z. 60 A 10.0.0.2"], "larger than the limit": [SOA.format(2), None]}


@pytest.mark.parametrize("words", BROKEN)
def test_a_broken_or_oversized_transfer_leaves_the_old_copy(lab, words):
    def serve():
        records = [SOA.format(1), "v.z. 60 A 10.0.0.1", SOA.format(1)]
        while True:
            with listener.accept()[0] as connection:
                query = dns.query.receive_tcp(connection)[0]
                if (rdtype := query.question[0].rdtype) != 252:
                    dns.query.send_tcp(connection, answer(query, SOA.format(2), rcode=4 * (rdtype == 251)))
                    continue
                try:
                    dns.query.send_tcp(connection, answer(query, *filter(None, records)))
                    endless = answer(query, "x.z. 60 TYPE999 \\# 60000 " + "00" * 60000).to_wire()
                    while None in records:
                        dns.query.send_tcp(connection, endless)
                except OSError:
                    return
                records = BROKEN[words]
    listener = socket.create_server(("127.0.0.2", 53))
    threading.Thread(target=serve, daemon=True).start()
    server = lab.hearth(zones_key={"name": "z", "primary": "127.0.0.2"})
    until(lambda: words in server.log(), seconds=60)
    assert server.values("v.z") == ["10.0.0.1"]


def test_version_1_of_a_copy_is_read_and_a_damaged_one_is_not(lab):
    server = lab.hearth(zones_key={"name": "z", "primary": "127.0.0.9"})
    content = b"hearth secondary 1\n" + bytes.fromhex(
        "00000044ad22ed7d017a0000020000003c0003000100017a0000060000003c00180016000000000001000000630000006300"
        "01869f0000003c0176017a0000010000003c000600040a000001")
    for data, expected in ((content, ["10.0.0.1"]), (content[:-1] + b"?", [])):
        server.stop()
        (server.folder / "state/z.secondary").write_bytes(data)
        server = lab.start_hearth(server.folder)
        assert server.values("v.z") == expected
    assert server.wait_for("it is damaged")


def zone_by_zone(**settings):
    return {"keys": {"xfr": {"secret-file": "xfr.key"}},
            "zones": ["zones"] * ("transfer" in settings)
            + [{"name": name, **settings} for name in ("home.arpa", "1.168.192.in-addr.arpa")]}


@pytest.mark.parametrize("first, second", [
    [*map(yaml.safe_load, re.findall(r"```yaml\n(.*?)```", (TOP / "docs/transfers.md").read_text(), re.S)[:2])],
    [zone_by_zone(transfer={"to": "192.168.1.3", "key": "xfr"}), zone_by_zone(primary="192.168.1.2", key="xfr")]])
def test_the_manuals_two_servers(lab, first, second):
    key = run("keygen", "xfr").stdout
    (lab.folder / "plain").write_text(yaml.safe_load(key)["keys"]["xfr"]["secret"] + "\r\n")
    (lab.folder / "clause").write_text(re.search("# (key .*)", key)[1])
    servers = []
    for config, address, file in ((first, "192.168.1.2", "plain"), (second, "192.168.1.3", "clause")):
        sh("ip", "address", "add", address, "dev", "lo")
        assert config["keys"] == {"xfr": {"secret-file": "xfr.key"}}
        zones = {"example.yaml": (TOP / "zones/example.yaml").read_text()} if config is first else {}
        servers.append(lab.hearth(zones, address=address, keys={"xfr": {"secret-file": str(lab.folder / file)}},
                                  zones_key=config.get("zones"), transfer=config.get("transfer"),
                                  follow=config.get("follow")))
    until(lambda: servers[1].values("10.1.168.192.in-addr.arpa", "PTR") == ["nas.home.arpa."])
    servers[0].write("example.yaml", (TOP / "zones/example.yaml").read_text().replace("1.10", "1.11"))
    servers[0].reload()
    until(lambda: servers[1].values("11.1.168.192.in-addr.arpa", "PTR") == ["nas.home.arpa."])
    until(lambda: servers[1].values("nas.home.arpa") == ["192.168.1.11"])
    # With the resolver off, only a reverse zone can deny the name.
    assert {status(server.ask("10.1.168.192.in-addr.arpa", "PTR")) for server in servers} == \
        {"NXDOMAIN" if "zones" in first else "REFUSED"}


def test_a_secret_in_a_broken_config_stays_out_of_the_log_and_the_status(lab):
    server = lab.hearth(keys=KEYS)
    (server.folder / "hearth.yaml").write_text(f"state: state\nkeys:\n  k: {{secrt: {SECRET}}}\n")
    said = server.command("reload").stderr + server.command("status", "--json").stdout + server.log()
    assert "error" in said and SECRET[8:24] not in said


@pytest.mark.parametrize("by", ["notify", "refresh"])
def test_the_second_primary_is_followed_when_it_is_ahead(lab, by):
    timers = "1 1 86400" if by == "refresh" else "3600 600 86400"
    transfer = {"to": "127.0.0.1" if by == "notify" else "127.0.0.0/8"}
    _, second = (lab.hearth({"z.zone": zone(1, timers)}, address=address,
                            zones_key=["zones", {"name": "z", "transfer": transfer}])
                 for address in ("127.0.0.2", "127.0.0.3"))
    server = lab.hearth(zones_key={"name": "z", "primary": ["127.0.0.2", "127.0.0.3"]})
    for serial in (2, 3):
        second.write("z.zone", zone(serial, timers))
        second.reload()
        follows(server, serial)


def test_a_silent_second_primary_does_not_hold_up_the_first(lab):
    first = lab.hearth({"z.zone": zone(1)}, address="127.0.0.2",
                       zones_key=["zones", {"name": "z", "transfer": {"to": "127.0.0.1"}}])
    with socket.create_server(("127.0.0.3", 53)) as silent:
        silent.settimeout(10)
        server = lab.hearth(zones_key={"name": "z", "primary": ["127.0.0.2", "127.0.0.3"]})
        with silent.accept()[0] as waiting:
            first.write("z.zone", zone(2))
            first.reload()
            until(lambda: server.values("v.z") == ["10.0.0.2"], 8)
            assert waiting.recv(512)


@pytest.mark.parametrize("forgery", [None, dns.tsig.Key("k", b"another secret")])
def test_only_a_signed_reply_ends_notify(lab, forgery):
    with socket.socket(type=socket.SOCK_DGRAM) as secondary:
        secondary.bind(("127.0.0.2", 53))
        secondary.settimeout(5)
        server = lab.hearth({"z.zone": zone(1)}, keys=KEYS,
                            zones_key=["zones", {"name": "z", "transfer": {"key": "k", "to": "127.0.0.2"}}])
        for key in (forgery, KEY):
            wire, peer = secondary.recvfrom(4096)
            reply = dns.message.make_response(dns.message.from_wire(wire, keyring=KEY))
            reply.keyring, reply.tsig = key, reply.tsig if key else None
            secondary.sendto(reply.to_wire(), peer)
        assert server.wait_for("cannot be trusted")
        secondary.settimeout(2.5)
        with pytest.raises(TimeoutError):
            secondary.recv(4096)
