"""Updates over HTTP: dyndns2, and lego's httpreq."""

import json
import os

import pytest

from helpers.commands import sh
from helpers.keys import SECRET
from helpers.secure import certificate

ZONE = "records: {'@': {NS: ns}, ns: 127.0.0.1, www.home: {CNAME: ns}}"
RIGHTS = [{"key": "router", "names": "home", "types": ["A", "AAAA"], "http": True},
          {"key": "acme", "names": "_acme-challenge", "types": "TXT", "http": True}, {"key": "signer"}]


@pytest.fixture
def server(lab):
    path = certificate(lab.folder, "own.pem")
    return lab.hearth({"example.org.yaml": ZONE}, http="127.0.0.1:8053", listen=["127.0.0.1", "https://127.0.0.1"],
                      tls={"certificate": path, "key": f"{path}.key"}, proxies="127.0.0.9",
                      keys={right["key"]: {"secret": SECRET} for right in RIGHTS},
                      zones_key=["zones", {"name": "example.org", "update": RIGHTS}])


def ask(path, *options, user="router", password=SECRET, base="http://127.0.0.1:8053"):
    return sh("curl", "-sgk", "--noproxy", "*", "-u", f"{user}:{password}", "-w", "%{http_code}", *options, base + path)


def dyndns(query, *options, **more):
    return ask(f"/nic/update?{query}", *options, **more)


def test_ddclient_and_a_restart(lab, server):
    (lab.folder / "ddclient.conf").write_text("use=ip, ip=203.0.113.5\nprotocol=dyndns2, server=127.0.0.1:8053, "
                                              f"ssl=no, login=router, password='{SECRET}' home.example.org\n")
    (lab.folder / "ddclient.conf").chmod(0o600)
    assert "SUCCESS" in sh("ddclient", "-daemon=0", "-noquiet", "-file", "ddclient.conf", "-cache", "cache",
                           cwd=lab.folder, env={"PATH": os.environ["PATH"]})
    server = lab.restart(server)
    assert server.values("home.example.org") == ["203.0.113.5"]
    assert "an update with key router" in server.command("explain", "home.example.org").stdout


def test_dyndns2s_answers(server):
    home = "hostname=Home.example.org"
    assert dyndns(f"{home}&myip=2001:db8::1,192.0.2.1") == "good 2001:db8::1,192.0.2.1\n200"
    serial = server.serial("example.org")
    assert dyndns(f"{home}&myip=192.0.2.1&myipv6=", base="https://127.0.0.1") == "nochg 192.0.2.1\n200"
    assert server.serial("example.org") == serial
    assert dyndns(home, "--interface", "127.0.0.7") == "good 127.0.0.7\n200"
    assert dyndns(home, "--interface", "127.0.0.9", "-H", "X-Forwarded-For: 192.0.2.9") == "good 192.0.2.9\n200"
    assert dyndns(home, "--interface", "127.0.0.9") == dyndns(f"{home}&myip=<ipaddr>") == "badagent\n400"
    names = "ns.example.org,a..b,www.home.example.org,home,a.example,a.home.example.org"
    assert dyndns(f"myip=192.0.2.2&hostname={names}") == "nohost\nnotfqdn\nnohost\nnotfqdn\nnohost\ngood 192.0.2.2\n200"
    assert dyndns("myip=192.0.2.2") == "notfqdn\n200" and dyndns("hostname=" + "a," * 21) == "numhost\n200"
    assert dyndns(home, user="acme") == "nohost\n200" and dyndns(home, user="signer") == "badauth\n401"
    assert dyndns(home, "-H", "Sec-Fetch-Site: cross-site").endswith("403")
    assert "\r\nx:" not in dyndns("hostname=a%0d%0ax:y.example.org", "-i").lower()
    assert server.values("home.example.org") + server.values("home.example.org", "AAAA") == ["192.0.2.9", "2001:db8::1"]
    assert server.values("ns.example.org") == ["127.0.0.1"] and SECRET not in server.log()


def test_guessing_is_slowed(server):
    replies = {dyndns("hostname=home.example.org", password=f"AAA{n % 10}") for n in range(30)}
    assert replies == {"badauth\n401", "911\n429"}
    assert dyndns("hostname=home.example.org", "--interface", "127.0.0.7").startswith("good")


def test_challenges_keep_to_their_names(server):
    def post(path, user="acme", **body):
        return ask(path, "-d", json.dumps(body), user=user)[-3:]

    name = "_acme-challenge.example.org."
    assert [post("/present", fqdn=name, value=value) for value in "ab"] == ["200"] * 2
    assert post("/cleanup", fqdn=name, value="a") == "200" and server.values(name, "TXT") == ['"b"']
    assert [post("/present", fqdn="example.org.", value="a"), post("/present", "router", fqdn=name, value="a"),
            post("/present", fqdn=name), post("/present", fqdn=name, value="a" * 256), ask("/present")[-3:]] == \
        ["403", "403", "400", "400", "405"]


@pytest.mark.parametrize("mode", ["", "RAW"])
def test_lego_gets_a_certificate(lab, server, mode):
    folder = lab.new_folder("pebble")
    lab.pebble(folder, "127.0.0.1")
    sh("lego", "--server", "https://127.0.0.1:14000/dir", "--accept-tos", "-m", "a@example.org", "--dns", "httpreq",
       "--dns.resolvers", "127.0.0.1:53", "--dns.disable-cp", "-d", "example.org", "-d", "*.example.org", "run",
       cwd=folder, env={"PATH": os.environ["PATH"], "LEGO_CA_CERTIFICATES": "tls.pem", "HTTPREQ_MODE": mode,
                        "HTTPREQ_ENDPOINT": "http://127.0.0.1:8053", "HTTPREQ_USERNAME": "acme",
                        "HTTPREQ_PASSWORD": SECRET, "HTTPREQ_POLLING_INTERVAL": "1"})
    assert (folder / ".lego/certificates/example.org.crt").exists()
    assert not server.values("_acme-challenge.example.org", "TXT")
