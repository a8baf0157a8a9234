"""Views: other record sets for some clients."""

import json

import pytest

from helpers.commands import dig, run
from helpers.keys import KEYS, transferred, update
from helpers.mock import Mock, answer

MAIN = """records:
  nas: [192.168.1.10, "fd00::10"]
  www: {CNAME: nas}
  wiki: {CNAME: nas}
  mail: 192.168.1.25
  "*.apps": 192.168.1.40
"""
VPN = """zone: home.arpa
records:
  nas: 100.64.0.10
  only.here: 100.64.0.11
  wiki: 100.64.0.12
  mail: {CNAME: nas}
"""
INSIDE, LATER, OUTSIDE = "127.0.5.1", "127.0.6.1", "127.0.7.1"


@pytest.fixture
def server(lab):
    Mock(lab, "127.0.0.2", lambda query: answer(
        query, *({"alias.example.": ["alias.example. 300 CNAME nas.home.arpa."]}.get(
            str(query.question[0].name), [f"{query.question[0].name} 300 A 192.0.2.1"]))))
    for name, text in (("vpn", VPN), ("later", "zone: home.arpa\nrecords: {nas: 10.6.0.1}"),
                       ("corp", "zone: corp.example\nrecords: {git: 100.64.0.20}")):
        (lab.folder / f"{name}.yaml").write_text(text)
    return lab.hearth({"home.arpa.yaml": MAIN}, resolver={"forward": "127.0.0.2"}, keys=KEYS, zones_key=[
        {"file": "zones/home.arpa.yaml", "update": {"key": "k"}, "transfer": {"key": "k"}}], views=[
        {"name": "vpn", "clients": "127.0.5.0/24", "zones": ["../vpn.yaml", "../corp.yaml"]},
        {"name": "later", "clients": ["127.0.5.0/24", LATER], "zones": "../later.yaml"}])


def test_the_clients_address_chooses_the_view_over_udp_and_tcp(server):
    for transport in ("+notcp", "+tcp"):
        assert [dig("-b", client, "nas.home.arpa", transport) for client in (INSIDE, LATER, OUTSIDE)] == \
            [["100.64.0.10"], ["10.6.0.1"], ["192.168.1.10"]]


@pytest.mark.parametrize("order", [1, -1])
def test_nothing_crosses_through_the_cache(server, order):
    for client, nas, git in 2 * [(INSIDE, "100.64.0.10", "100.64.0.20"),
                                 (OUTSIDE, "192.168.1.10", "192.0.2.1")][::order]:
        assert dig("-b", client, "alias.example") == ["nas.home.arpa.", nas]
        assert dig("-b", client, "git.corp.example") == [git]


def test_a_view_follows_edits_and_updates_and_stays_out_of_transfers(lab, server):
    assert update(server, "add new 60 A 10.0.0.1", zone="home.arpa") == "NOERROR"
    assert dig("-b", INSIDE, "new.home.arpa") == ["10.0.0.1"]
    assert "100.64" not in str(transferred(server, "home.arpa", source=INSIDE))
    (lab.folder / "vpn.yaml").write_text(VPN.replace(".10", ".99"))
    assert server.command("reload").returncode == 0 and dig("-b", INSIDE, "nas.home.arpa") == ["100.64.0.99"]
    (lab.folder / "vpn.yaml").write_text(VPN.replace(".10", ".999"))
    for command in ("reload", "check"):
        assert (result := server.command(command)).returncode == 1 and "vpn.yaml:3:8: error" in result.stderr
    assert dig("-b", INSIDE, "nas.home.arpa") == ["100.64.0.99"]
    assert [(zone["name"], zone["state"]) for zone in json.loads(server.command("status", "--json").stdout)["zones"]
            if zone.get("view") == "vpn"] == [("home.arpa", "stale"), ("corp.example", "ok")]


@pytest.mark.parametrize("config, words", [("views: [{name: a, clients: any, zones: absent.yaml}]", "absent.yaml"),
                                           ("block: {lists: absent.txt}", "absent.txt")])
def test_check_opens_the_files_of_views_and_lists(tmp_path, config, words):
    (tmp_path / "hearth.yaml").write_text(f"zones: []\n{config}\n")
    result = run("check", "-c", tmp_path / "hearth.yaml")
    assert result.returncode == 1 and words in result.stderr.splitlines()[0] + result.stderr.splitlines()[-1]
