"""Catalog zones, between hearth and Knot or BIND."""

import json

import pytest

from helpers import peers
from helpers.keys import KEYS, SECRET, transferred, update
from helpers.replies import status
from helpers.servers import until

KNOT = f"""key:\n  - id: k\n    algorithm: hmac-sha256\n    secret: {SECRET}
remote:\n  - id: hearth\n    address: 127.0.0.1\n    via: 127.0.0.3\n    key: k
acl:\n  - id: hearth\n    key: k\n    action: [notify, transfer, update]
template:\n  - id: peer\n    storage: FOLDER\n    acl: hearth\n"""
BIND_KEY = f'key k {{ algorithm hmac-sha256; secret "{SECRET}"; }};\n'
BIND_SOURCES = "notify-source 127.0.0.3; transfer-source 127.0.0.3; notify-delay 0; allow-transfer { key k; };"


def zone(serial, records):
    return f"$TTL 60\n@ SOA invalid. invalid. {serial} 3600 600 86400 60\n@ NS invalid.\n{records}\n"


def catalog(serial, **members):
    return zone(serial, 'version TXT "2"\n' + "".join(f"{id}.zones PTR {name}.\n" for id, name in members.items()))


def start(lab, kind, folder, clauses, options=""):
    clauses = KNOT.replace("FOLDER", str(folder)) + clauses if kind == "knot" else BIND_KEY + clauses
    return lab.peer(kind, folder, peers.Setup("127.0.0.3", clauses=clauses, options=BIND_SOURCES + options))


@pytest.mark.parametrize("kind", ["knot", "bind"])
def test_a_peer_follows_hearths_catalog(lab, kind):
    (lab.folder / "leases").write_text("4000000000 02:00:00:00:00:08 10.0.1.8 tv *\n")
    server = lab.hearth({"a.example.yaml": "records: {www: 10.0.0.1}", "c.example.yaml": "overlay: true\nrecords: {}"},
                        keys=KEYS, transfer={"to": "127.0.0.3", "key": "k"},
                        hosts={"file": str(lab.folder / "leases"), "zone": "a.example"})
    peer = start(lab, kind, lab.new_folder(kind), {
        "knot": "    master: hearth\nzone:\n  - domain: catalog.invalid\n    template: peer\n"
                "    catalog-role: interpret\n    catalog-template: peer",
        "bind": 'zone "catalog.invalid" { type secondary; primaries { 127.0.0.1 key k; }; };'}[kind],
        'catalog-zones { zone "catalog.invalid" min-update-interval 0 default-primaries { 127.0.0.1 key k; }; };')
    assert until(lambda: peer.values("tv.a.example")) == ["10.0.1.8"]
    assert until(lambda: peer.values("8.1.0.10.in-addr.arpa", "PTR")) == ["tv.a.example."]
    server.write("a.example.yaml", "records: {new: 10.0.0.1}")
    server.write("b.example.yaml", "records: {www: 10.0.0.2}")
    server.reload()
    until(lambda: peer.values("www.b.example") and peer.values("1.0.0.10.in-addr.arpa", "PTR") == ["new.a.example."])
    (server.folder / "zones/b.example.yaml").unlink()
    server.reload()
    until(lambda: status(peer.ask("www.b.example")) == "REFUSED")
    assert status(peer.ask("c.example", "SOA")) == "REFUSED"


def test_hearth_follows_a_peer_that_passes_on_a_hearths_catalog(lab):
    lab.hearth({"a.example.yaml": "records: {www: 10.0.0.1}"}, keys=KEYS, transfer={"to": "127.0.0.3", "key": "k"})
    knot = start(lab, "knot", lab.new_folder("knot"), "    master: hearth\nzone:\n" + "".join(
        f"  - domain: {name}\n    template: peer\n" for name in ("catalog.invalid", "a.example")))
    until(lambda: knot.values("www.a.example") and knot.values("catalog.invalid", "SOA"))
    server = lab.hearth(address="127.0.0.4", keys=KEYS,
                        follow={"primary": "127.0.0.3", "key": "k", "catalog": "other"})
    assert server.wait_for("for other; check its 'transfer'")
    server.configure(follow={"primary": "127.0.0.3", "key": "k"})
    server.reload()
    assert until(lambda: server.values("www.a.example")) == ["10.0.0.1"]


def follower_of(lab, **zones):
    return lab.hearth(zones, keys=KEYS, follow={"primary": "127.0.0.3", "key": "k", "catalog": "cat.example"})


def test_hearth_follows_a_catalog_that_knot_generates(lab):
    def config(*names):
        members = "".join(f"  - domain: {name}\n    template: peer\n    file: z\n    zonefile-sync: -1\n"
                          "    catalog-role: member\n    catalog-zone: cat.example\n" for name in names)
        return "    notify: hearth\nzone:\n  - domain: cat.example\n    template: peer\n" \
            f"    catalog-role: generate\n{members}"

    folder = lab.new_folder("knot")
    (folder / "z").write_text(zone(1, "www A 10.0.0.1"))
    knot, server = start(lab, "knot", folder, config("a.example")), follower_of(lab)
    until(lambda: server.values("www.a.example"))
    assert update(server, "add new 60 A 10.0.0.2", zone="a.example") == "NOERROR"
    until(lambda: server.values("new.a.example"))
    knot.stop()
    start(lab, "knot", folder, config("b.example"))
    until(lambda: server.values("www.b.example") and status(server.ask("www.a.example")) == "REFUSED")
    assert not (server.folder / "state/a.example.secondary").exists()


def test_hearth_follows_binds_catalog_and_a_broken_one_removes_nothing(lab):
    def publish(text, members=zone(5, "www A 10.0.0.1")):
        (folder / "cat").write_text(text)
        (folder / "z").write_text(members)
        return start(lab, "bind", folder, "".join(
            f'zone "{name}.example" {{ type primary; file "{file}"; notify explicit; also-notify {{ 127.0.0.1; }}; }};'
            for name, file in (("cat", "cat"), ("a", "z"), ("own", "z"))))

    folder = lab.new_folder("bind")
    server = follower_of(lab, **{"own.example.yaml": "records: {www: 10.7.7.7}"})
    bind = publish(catalog(1, one="A.Example", two="own.example"))
    assert until(lambda: server.values("www.a.example")) + server.values("www.own.example") == ["10.0.0.1", "10.7.7.7"]
    bind.stop()
    bind = publish(catalog(2, x="own.example", y="own.example"))
    server.wait_for("the catalog is broken, so the zones stay as they were: it lists own.example twice")
    server = lab.restart(server)
    assert server.values("www.a.example") == ["10.0.0.1"]
    bind.stop()
    # With a new label, the zone starts afresh, and so may have a lower serial.
    publish(catalog(3, other="a.example"), zone(1, "www A 10.0.0.2"))
    until(lambda: server.values("www.a.example") == ["10.0.0.2"])
    until(lambda: json.loads(server.command("status", "--json").stdout)["follow"]["state"] == "agrees")


def test_the_catalog_keeps_its_labels_and_serial_over_a_restart(lab):
    server = lab.hearth({"a.example.yaml": "records: {}"}, keys=KEYS, transfer={"key": "k"})
    before = transferred(server, "catalog.invalid")
    assert transferred(lab.restart(server), "catalog.invalid") == before and "PTR a.example." in str(before)
