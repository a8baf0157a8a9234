"""Imports from Pi-hole and AdGuard Home."""

import contextlib
import json
import shutil
import sqlite3
from pathlib import Path

import pytest
import yaml

from helpers.commands import run
from helpers.importing import SAVED, files_in, imported, put_files, serve
from helpers.mock import Mock

DOMAINS = [(0, "ok.ads.example"), (1, "bad.example"), (2, r"(\.|^)good\.ads\.example$"), (3, r"^track[0-9]+\."),
           (3, r"(\.|^)ads\.example$"), (3, "six;querytype=AAAA"), (1, "kids.example")]
TABLES = {"domainlist": [{"id": n, "type": kind, "domain": text, "enabled": 1}
                         for n, (kind, text) in enumerate(DOMAINS)],
          "domainlist_by_group": [{"domainlist_id": n, "group_id": int(n == 6)} for n in range(len(DOMAINS))],
          "adlist": [{"id": n, "address": f"http://127.0.0.1:81/{n}", "enabled": n} for n in (0, 1)]}
VERSION_5 = {"setupVars.conf": "WEBPASSWORD=hunter2\nPIHOLE_DNS_1=127.0.0.3\nREV_SERVER=true\nREV_SERVER_DOMAIN=corp\n"
                               "REV_SERVER_CIDR=10.8.0.0/24\nREV_SERVER_TARGET=127.0.0.4#5300\n",
             "custom.list": "192.168.1.10 nas.lan\n", "dnsmasq.d/01-pihole.conf": "server=127.0.0.9\n",
             "dnsmasq.d/05-pihole-custom-cname.conf": "cname=www.example.org,nas.lan\naddress=/apps.lan/192.168.1.40\n"}
VERSION_6 = {"etc/pihole/pihole.toml": """[dns]
  upstreams = ["127.0.0.3"]
  hosts = ["192.168.1.10 nas"]
  cnameRecords = ["www.example.org,nas.lan,60"]
  revServers = ["true,10.8.0.0/24,127.0.0.4#5300,corp", "false,10.9.0.0/24,127.0.0.9,other"]
  [dns.domain]
    name = "lan"
[webserver.api]
  pwhash = "hunter2"
[misc]
  dnsmasq_lines = ["address=/apps.lan/192.168.1.40"]
"""}
ADGUARD = r"""users:
  - {name: admin, password: hunter2}
dns:
  bind_hosts: [0.0.0.0]
  upstream_dns: [127.0.0.3, '# a comment', '[/corp/]127.0.0.4:5300', 'quic://dns.example']
  local_ptr_upstreams: ['127.0.0.4:5300']
filtering:
  blocking_mode: default
  rewrites:
    - {domain: nas.lan, answer: 192.168.1.10}
    - {domain: '*.apps.lan', answer: 192.168.1.40}
filters:
  - {enabled: false, url: 'http://127.0.0.1:81/0'}
  - {enabled: true, url: 'http://127.0.0.1:81/1'}
user_rules: ['||ads.example^', '@@|ok.ads.example^', '@@||good.ads.example^', bad.example, '/^track[0-9]+\./',
  'six.$dnstype=AAAA', '||kids.example^$client=Kids', '|www.example.org^$dnsrewrite=nas.lan']
schema_version: 29
"""


def put_database(path, tables=TABLES):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        for table, rows in tables.items():
            database.execute(f"CREATE TABLE [{table}] ({', '.join(rows[0])})")
            database.executemany(f"INSERT INTO [{table}] VALUES (:{', :'.join(rows[0])})", rows)


def make(kind, folder, save):
    if kind == "AdGuard Home":
        return put_files(folder, {"AdGuardHome.yaml": ADGUARD}, save) / "AdGuardHome.yaml"
    put_files(folder, VERSION_5 if "5" in kind else VERSION_6, save)
    if kind == "5, archive":
        names = ("whitelist.exact", "blacklist.exact", "whitelist.regex", "blacklist.regex")
        tables = TABLES | {name: [row for row in TABLES["domainlist"] if row["type"] == n]
                           for n, name in enumerate(names)}
        put_files(folder, {f"{name}.json": json.dumps(rows) for name, rows in tables.items() if name != "domainlist"})
    else:
        put_database(folder / ("" if "5" in kind else "etc/pihole") / "gravity.db")
    return shutil.make_archive(folder, "gztar" if "5" in kind else "zip", folder) if "archive" in kind else folder


@pytest.mark.parametrize("kind", ["5, folder", "5, archive", "6, folder", "6, archive", "AdGuard Home"])
def test_names_upstreams_and_rules_come_over(lab, kind):
    (folder, said), (again, _) = (imported(lab, make(kind, lab.new_folder("source"), save)) for save in (
        str.encode, lambda text: SAVED["UTF-16"](text.replace("\n", " \r\n"))))
    assert files_in(folder) == files_in(again) and "hunter2" not in said + str(files_in(folder))
    assert "81/0: it is disabled" in said and "kids.example" in said and "warning" not in said
    assert yaml.safe_load((folder / "hearth.yaml").read_text())["block"]["lists"][0] == \
        {"from": "http://127.0.0.1:81/1", "match": "exact"}
    Mock(lab, "127.0.0.3")
    local = Mock(lab, "127.0.0.4", port=5300)
    server = serve(lab, folder)
    assert server.values("www.example.org") + server.values("x.apps.lan") == \
        ["nas.lan.", "192.168.1.10", "192.168.1.40"]
    for address, names in (("0.0.0.0", "x.ads bad track1 x.ok.ads"), ("192.0.2.1", "ok.ads x.good.ads x.bad kids six")):
        assert {name: server.values(f"{name}.example") for name in names.split()} == \
            dict.fromkeys(names.split(), [address])
    assert server.values("six.example", "AAAA") == ["::"]
    server.ask("a.corp"), server.ask("1.0.8.10.in-addr.arpa", "PTR")
    assert {"a.corp. A", "1.0.8.10.in-addr.arpa. PTR"} <= set(local.asked)


def blocked_for(server, source, names):
    return [name for name in names.split() if server.values(f"{name}.example", source=source) != ["192.0.2.1"]]


def test_pi_holes_groups_become_views(lab):
    source = put_files(lab.new_folder("source"), VERSION_5)
    links = {"all": (0, 1, 2), "default": (0,), "kids": (1,), "off": (3,)}
    put_database(source / "gravity.db", {
        "group": [{"id": n, "name": name, "enabled": n < 3} for n, name in enumerate(["Default", "Kids", "Work", "X"])],
        "domainlist": [{"id": n, "type": 1, "domain": f"{name}.example", "enabled": 1} for n, name in enumerate(links)],
        "domainlist_by_group": [{"domainlist_id": n, "group_id": group}
                                for n, groups in enumerate(links.values()) for group in groups],
        "client": [{"id": n, "ip": ip}
                   for n, ip in enumerate(["127.0.1.0/24", "127.0.1.5", "02:00:00:00:00:0A", ":e0", "tv"])],
        "client_by_group": [{"client_id": n, "group_id": group} for n, group in ((0, 2), (1, 0), (1, 1), (2, 1))]})
    folder, said = imported(lab, source)
    assert "the address of the client tv." in said
    assert "the client :e0" in said and "off.example: it is only for groups that are disabled" in said
    Mock(lab, "127.0.0.3")
    server = serve(lab, folder)
    assert [blocked_for(server, client, " ".join(links)) for client in ("127.0.0.1", "127.0.1.4", "127.0.1.5")] == \
        [["all", "default"], ["all"], ["all", "default", "kids"]]
    assert "blocked" in server.command("explain", "kids.example", "--client", "02:00:00:00:00:0a").stdout


def test_adguard_homes_clients_become_views(lab):
    clients = """clients:
  persistent:
    - {name: Kids, ids: [127.0.1.5], tags: [user_child], use_global_settings: true}
    - {name: Work, ids: [127.0.1.6], use_global_settings: false, filtering_enabled: false}
"""
    rules = ADGUARD.replace("user_rules: [", "user_rules: ['||tag.example^$ctag=user_child', ")
    folder, _ = imported(lab, put_files(lab.new_folder("source"), {"AdGuardHome.yaml": rules + clients}))
    Mock(lab, "127.0.0.3")
    server = serve(lab, folder)
    assert [blocked_for(server, client, "ads kids tag") for client in ("127.0.0.1", "127.0.1.5", "127.0.1.6")] == \
        [["ads"], ["ads", "kids", "tag"], []]


def test_an_archive_that_is_cut_short_is_refused(lab):
    archive = Path(make("5, archive", lab.new_folder("source"), str.encode))
    archive.write_bytes(archive.read_bytes()[:200])
    result = run("import", archive, "--to", lab.folder / "new")
    assert result.returncode == 1 and "no whole Teleporter archive" in result.stderr
    assert not (lab.folder / "new").exists()
