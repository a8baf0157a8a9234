"""Serving DNS over TLS and HTTPS: real clients, certificates, proxies and limits."""

import base64
import contextlib
import json
import os
import shutil
import socket
import ssl
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import dns.edns
import dns.message
import dns.query
import pytest

from helpers import secure
from helpers.browser import chromium
from helpers.commands import SANITIZED, dig, get, run, sh
from helpers.lab import Peer
from helpers.mock import Mock, answer, any_address
from helpers.replies import status, values
from helpers.secure import Https, Tls, certificate, client_context, frame
from helpers.servers import Server, until

ZONES = {"home.arpa.yaml": "ttl: 300\nrecords: {nas: 192.168.1.10, page: 127.0.0.1}"}
LISTEN = ["127.0.0.1", "tls://127.0.0.1", "https://127.0.0.1"]
BOTH = pytest.mark.parametrize("kind", [Tls, Https])


def respond(query):
    name = query.question[0].name.to_text()
    return None if name.startswith("never") else any_address(query) if not name.startswith("no.") else \
        answer(query, rcode=3, authority=["example. 3600 SOA a. b. 1 2 3 4 77"])


def start(lab, path, **config):
    Mock(lab, "127.0.0.3", respond)
    return lab.hearth(ZONES, **{"listen": LISTEN, "tls": {"certificate": path, "key": f"{path}.key"},
                                "resolver": {"forward": "127.0.0.3"}, "http": "127.0.0.1:8053"} | config)


@pytest.fixture
def ca(lab):
    return certificate(lab.folder, "own.pem")


@pytest.fixture
def server(lab, ca):
    return start(lab, ca, block={"deny": "ads.example"}, log={"queries": True})


def wire(name="nas.home.arpa", **options):
    return dns.message.make_query(name, "A", **options).to_wire()


def connect(kind, ca):
    return kind(client_context(ca, kind.protocol))


def ask(client, name="nas.home.arpa"):
    client.send(wire(name))
    return values(dns.message.from_wire(client.receive()))


def query_path(name="nas.home.arpa"):
    return "/dns-query?dns=" + base64.urlsafe_b64encode(wire(name)).decode().rstrip("=")


def curl(ca, url, *options):
    """The status, the header fields and the body."""
    output = subprocess.check_output(["curl", "-si", "--noproxy", "*", "--cacert", ca, *options, url])
    head, body = output.split(b"\r\n\r\n", 1)
    first, *fields = head.decode().lower().splitlines()
    return int(first.split()[1]), dict(field.split(": ", 1) for field in fields), body


def test_dig_kdig_and_hearth_query(server, ca):
    for way in ("+tls", "+https", "+https-get"):
        assert dig(way, f"+tls-ca={ca}", "nas.home.arpa", "a.example") == ["192.168.1.10", "192.0.2.1"]
        assert sh("kdig", "@127.0.0.1", way, f"+tls-ca={ca}", "+tls-hostname=dns.example", "+short",
                  "nas.home.arpa").split() == ["192.168.1.10"]
    for url in ("tls://127.0.0.1", "https://127.0.0.1/dns-query#dns.example"):
        assert run("query", f"@{url}", "nas.home.arpa", "--short", "--ca-file", ca).stdout == "192.168.1.10\n"
        refused = run("query", f"@{url}", "nas.home.arpa")
        assert refused.returncode == 1 and "self-signed" in refused.stderr


def test_stubby_and_unbound_forward_to_it(lab, server, ca):
    folder = lab.new_folder("stubby")
    (folder / "stubby.yml").write_text(f"""resolution_type: GETDNS_RESOLUTION_STUB
dns_transport_list: [GETDNS_TRANSPORT_TLS]
tls_authentication: GETDNS_AUTHENTICATION_REQUIRED
tls_ca_file: "{ca}"
appdata_dir: "{folder}"
listen_addresses: [127.0.0.5]
upstream_recursive_servers: [{{address_data: 127.0.0.1, tls_auth_name: "dns.example"}}]
""")
    stubby = lab.keep(Peer(["stubby", "-C", folder / "stubby.yml"], folder, "127.0.0.5"))
    until(lambda: sh("ss", "-Hlun", "src 127.0.0.5"))
    unbound = lab.unbound("127.0.0.6", options=f'tls-cert-bundle: "{ca}"', clauses='forward-zone:\n name: "."\n'
                          " forward-tls-upstream: yes\n forward-addr: 127.0.0.1@853#dns.example")
    for peer in (stubby, unbound):
        assert peer.values("a.example") == ["192.0.2.1"] and status(peer.ask("ads.example")) == "NXDOMAIN"


def test_chromium_and_curl_find_a_page_through_it(lab, server, ca):
    url = "https://127.0.0.1/dns-query"
    assert sh("curl", "-s", "--noproxy", "*", "--cacert", ca, "--doh-url", url,
              "http://page.home.arpa:8053/healthz") == "ok\n"
    # Chromium asks nothing of a machine that has only loopback.
    sh("sh", "-c", "ip link add v0 type veth peer name v1 && ip address add 10.9.0.1/24 dev v0 && "
                   "ip link set v0 up && ip link set v1 up")
    with chromium(lab, "--ignore-certificate-errors",
                  local_state={"dns_over_https.mode": "secure", "dns_over_https.templates": url}) as browser:
        browser.get("http://page.home.arpa:8053/")
        assert "hearth" in browser.title
    assert server.log().count(" page.home.arpa. A NOERROR zone over https") >= 2


@BOTH
def test_these_clients_are_like_any_others(server, ca, kind):
    client, transport = connect(kind, ca), kind.__name__.lower()
    assert ask(client, "ads.example") == [] and ask(client, "a.example") == ["192.0.2.1"]
    recent = [json.loads(line) for line in server.command("queries", "--json", "--name", "example").stdout.splitlines()]
    assert [(one["transport"], one["source"]) for one in recent] == [(transport, "blocked"), (transport, "upstream")]
    assert f'hearth_queries_by_transport_total{{transport="{transport}"}} 2\n' in get("/metrics")[1]
    assert "\nhearth_certificate_expiry_timestamp_seconds " in get("/metrics")[1]
    server.configure(views={"name": "v", "clients": "127.0.0.1", "block": False})
    server.reload()
    assert ask(client, "ads.example") == ["192.0.2.1"]
    server.configure(resolver={"forward": "127.0.0.3", "allow": "10.0.0.0/8"})
    server.reload()
    assert ask(client, "a.example") == [] and ask(client) == ["192.168.1.10"]


@BOTH
def test_order_padding_and_resumption(server, ca, kind):
    context = client_context(ca, kind.protocol)
    client = kind(context)
    client.send(wire("never.example"))
    for name in ("nas.home.arpa", "a.example", "ads.example"):
        client.send(wire(name, use_edns=0, options=[dns.edns.GenericOption(12, bytes(9))]))
        reply = client.receive()
        assert len(reply) == 468 and dns.message.from_wire(reply).question[0].name.to_text() == f"{name}."
    again = kind(context, session=client.socket.session)
    assert ask(again) == ["192.168.1.10"] and again.socket.session_reused


@pytest.mark.parametrize("version", ["--http1.1", "--http2"])
def test_status_codes_and_lifetimes(lab, server, ca, version):
    def fetch(path, *options):
        return curl(ca, f"https://127.0.0.1{path}", version, *options)

    def post(body, kind="application/dns-message"):
        (lab.folder / "body").write_bytes(body)
        return fetch("/dns-query", "--data-binary", f"@{lab.folder}/body", "-H", f"content-type: {kind}")

    for code, fields, body in (fetch(query_path()), post(wire())):
        assert (code, fields["cache-control"], fields["content-type"]) == \
            (200, "max-age=300", "application/dns-message")
        assert values(dns.message.from_wire(body)) == ["192.168.1.10"]
    assert fields["date"].endswith(" gmt") and curl(ca, "http://127.0.0.1:8053/metrics", "-X", "PUT")[1]["allow"]
    assert fetch(query_path("no.example"))[1]["cache-control"] in ("max-age=77", "max-age=76")
    assert [post(b"x")[0], post(wire(), "text/plain")[0], post(bytes(20000))[0], fetch("/dns-query?dns=!")[0],
            fetch("/dns-query", "-X", "PUT")[0], fetch(query_path(), "-H", "accept: application/dns-json")[0],
            fetch(query_path(), "-H", "a: " + "b" * 20000)[0], fetch("/metrics")[0], fetch("/")[0]] == \
        [400, 415, 413, 400, 405, 406, 431, 404, 404]


def is_served(path):
    with contextlib.suppress(ssl.SSLError, ConnectionError):
        return ask(connect(Tls, path)) == ask(connect(Https, path))


def test_a_renewal_drops_nothing_and_a_broken_one_changes_nothing(lab, server, ca):
    old, new = shutil.copy(ca, lab.folder / "old.pem"), certificate(lab.folder, "new.pem")
    clients = [connect(kind, old) for kind in (Tls, Https)]
    shutil.copy(new, ca)
    server.wait_for("the key does not match")
    assert is_served(old) and "does not match" in server.command("status").stdout
    for command in (["check"], ["reload"], ["reload", "--dry-run"]):
        checked = server.command(*command)
        assert checked.returncode == 1 and "does not match" in checked.stderr
    shutil.copy(f"{new}.key", f"{ca}.key")
    until(lambda: is_served(new))
    assert [ask(client) for client in clients] == [["192.168.1.10"]] * 2
    assert json.loads(server.command("status", "--json").stdout)["tls"]["error"] is None


def test_a_renewal_that_is_not_valid_yet_waits_for_its_time(lab, ca, faulty):
    server, faults = faulty(start(lab, ca))
    old, new = shutil.copy(ca, lab.folder / "old.pem"), certificate(lab.folder, "new.pem")
    later = lab.folder / "later.pem"
    with pytest.MonkeyPatch.context() as patch:
        faults.date_offset = 86400
        patch.setenv("LD_PRELOAD", str(lab.folder / "faults.so"))
        patch.setenv("HEARTH_FAULTS", str(lab.folder / "faults"))
        sh("openssl", "x509", "-in", new, "-key", f"{new}.key", "-days", "50", "-out", later)
        faults.date_offset = 0
    shutil.copy(f"{new}.key", f"{ca}.key")
    shutil.copy(later, ca)
    assert server.wait_for("not valid before") and is_served(old)
    faults.date_offset = 86500
    until(lambda: server.log().count("loaded a certificate") == 2)


def test_check_names_a_chain_that_is_missing_and_a_file_in_der(lab, server, ca):
    other = certificate(lab.folder, "other.pem")
    sh("openssl", "req", "-x509", "-key", f"{ca}.key", "-subj", "/CN=leaf", "-CA", other, "-CAkey", f"{other}.key",
       "-out", ca)
    assert "no intermediate" in server.command("check").stderr
    sh("openssl", "x509", "-in", other, "-outform", "der", "-out", ca)
    assert "-inform der" in server.command("check").stderr


def test_health_with_no_plain_address(lab, server):
    server.configure(listen="tls://127.0.0.1")
    server.reload()
    assert server.command("health").returncode == 0


def test_plain_dns_is_served_until_there_is_a_certificate(lab):
    server = start(lab, str(lab.folder / "own.pem"))
    assert server.values("nas.home.arpa") and "NO CERTIFICATE" in server.command("status").stdout
    path = certificate(lab.folder, "own.pem", days=3)
    until(lambda: is_served(path))
    checked = server.command("check")
    assert checked.returncode == 0 and "expires soon" in checked.stderr
    sh("openssl", "x509", "-in", path, "-key", f"{path}.key", "-days", "-1", "-out", path)
    checked = server.command("check")
    assert checked.returncode == 1 and "expired at" in checked.stderr


@pytest.mark.skipif(SANITIZED or len(Path("/proc/self/uid_map").read_text().split()[2]) < 4, reason="needs a real root")
def test_a_key_for_root_alone(lab):
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        lab.folder = Path(folder)
        path = certificate(lab.folder, "own.pem")
        server = start(lab, path, user="nobody")
        assert is_served(path) and "Permission denied" not in server.reload()
        old = shutil.copy(path, lab.folder / "old.pem")
        certificate(lab.folder, "own.pem")
        assert server.wait_for("install -m 640") and is_served(old)
        server.stop()


def test_behind_nginx(lab, ca):
    server = start(lab, ca, listen="127.0.0.1", tls=None, proxies="127.0.0.1", log={"queries": True})
    sh("ip", "address", "add", "198.51.100.7/32", "dev", "lo")
    folder = lab.new_folder("nginx")
    temporary = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(f"""daemon off; master_process off; user root; pid pid; events {{}}
http {{ access_log off; {temporary} ssl_certificate {ca}; ssl_certificate_key {ca}.key;
  server {{ listen 127.0.0.1:443 ssl http2; location / {{ proxy_pass http://127.0.0.1:8053;
    proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for; }} }}
  server {{ listen 127.0.0.1:444 ssl http2; location / {{ proxy_pass http://127.0.0.1:8053; }} }} }}""")
    lab.keep(Server(["nginx", "-p", folder, "-e", "stderr", "-c", "nginx.conf"], folder, ""))
    until(lambda: sh("ss", "-Hltn", "sport = :444"))

    def outcome(port, source, *options):
        _, fields, body = curl(ca, f"https://127.0.0.1:{port}{query_path('a.example')}",
                               "--interface", source, *options)
        assert fields["cache-control"].startswith("private")
        return status(dns.message.from_wire(body))

    assert dig("+https", "-b", "127.0.0.7", "a.example") == ["192.0.2.1"] and server.wait_for("query: 127.0.0.7 a.")
    assert outcome(443, "127.0.0.7") == "NOERROR"
    assert outcome(443, "198.51.100.7") == outcome(443, "198.51.100.7", "-H", "X-Forwarded-For: 10.0.0.1") == \
        outcome(443, "198.51.100.7", "-H", "X-Real-IP: 10.0.0.1") == outcome(444, "198.51.100.7") == "REFUSED"
    assert server.wait_for("counts as a stranger")
    assert curl(ca, "https://127.0.0.1/", "--interface", "198.51.100.7")[0] == 403
    assert curl(ca, "https://127.0.0.1:444/", "--interface", "198.51.100.7")[0] == 403
    assert curl(ca, f"http://127.0.0.1:8053{query_path()}", "--interface", "127.0.0.7")[0] == 403


def test_a_proxy_that_uses_https_must_name_its_client_too(lab, ca):
    start(lab, ca, proxies="127.0.0.1")
    replies = [curl(ca, f"https://127.0.0.1{query_path('a.example')}", *options)[2]
               for options in ([], ["-H", "X-Forwarded-For: 10.0.0.1"])]
    assert [status(dns.message.from_wire(reply)) for reply in replies] == ["REFUSED", "NOERROR"]


def resets(client):
    return client.request(wire()) + frame(secure.RST_STREAM, 0, client.stream, bytes([0, 0, 0, 8]))


def endless_fields(client):
    client.stream += 2
    return frame(secure.HEADERS, 0, 1, secure.POST) if client.stream == 1 else \
        frame(secure.CONTINUATION, 0, 1, secure.fields({"a": "b" * 100}) * 10)


def unfinished_bodies(client):
    client.stream += 2
    return frame(secure.HEADERS, secure.END_HEADERS, client.stream, secure.POST) + \
        frame(secure.DATA, 0, client.stream, bytes(15000))


@pytest.mark.parametrize("step", [resets, endless_fields, unfinished_bodies])
def test_a_connection_past_a_limit_is_closed(server, ca, step):
    client = connect(Https, ca)
    with pytest.raises((ConnectionError, ssl.SSLError)):
        client.socket.sendall(b"".join(step(client) for _ in range(300)))
        while client.receive():
            pass
    assert ask(connect(Https, ca)) == ["192.168.1.10"]


def test_handshakes_neither_push_out_clients_nor_hold_up_udp(server, ca):
    kept, before, end = connect(Tls, ca), server.descriptors(), time.monotonic() + 1
    assert ask(kept)
    silent = [socket.create_connection(("127.0.0.1", 853)) for _ in range(700)]

    def shake_hands(context=client_context(ca, "h2")):
        while time.monotonic() < end:
            Https(context).socket.close()
    threads = [threading.Thread(target=shake_hands) for _ in range(4)]
    for thread in threads:
        thread.start()
    assert all(server.values(f"h{n}.example") for n in range(100))
    for thread in threads:
        thread.join()
    assert ask(kept) and ask(connect(Tls, ca)) and server.descriptors() < before + 530
    until(lambda: server.descriptors() < before + 10)
    assert silent[-1].recv(1) == b""


@BOTH
def test_a_client_may_go_and_the_server_stop_while_answers_are_awaited(server, ca, kind):
    clients = [connect(kind, ca) for _ in range(3)]
    for number, client in enumerate(clients):
        client.send(wire(f"never{number}.example"))
        assert ask(client)
    clients[0].socket.close()
    server.configure(listen="127.0.0.1")
    server.reload()
    assert not is_served(ca)


LARGE = {"z.zone": "$TTL 60\n@ SOA a. b. 1 2 3 4 5\n@ NS a.\n* TXT " + " ".join(["x" * 249] * 240) + "\n"}


def test_a_burst_of_large_answers_is_all_answered(lab, ca):
    upstream = lab.hearth(LARGE, listen=LISTEN, tls={"certificate": ca, "key": f"{ca}.key"})
    lab.hearth(address="127.0.0.2", resolver={"forward": "https://127.0.0.1/dns-query", "ca-file": ca, "dnssec": False})
    queries = [dns.message.make_query(f"n{n}.z", "TXT").to_wire() for n in range(100)]
    with socket.create_connection(("127.0.0.2", 53), 15) as client:
        client.sendall(b"".join(len(query).to_bytes(2, "big") + query for query in queries[:30]))
        replies = [dns.query.receive_tcp(client, time.time() + 15)[0] for _ in range(30)]
    assert [len(reply.answer) for reply in replies] == [1] * 30

    # A client that opens no window gets a few answers made, and not all hundred.
    def answered():
        return json.loads(upstream.command("status", "--json").stdout)["queries"]["zone"]

    before, stalled = answered(), connect(Https, ca)
    stalled.socket.sendall(frame(secure.SETTINGS, 0, 0, bytes([0, 4, 0, 0, 0, 0])) + b"".join(
        map(stalled.request, queries)) +
        frame(secure.PING, 0, 0, bytes(8)))
    while (head := stalled.read(9))[3] != secure.PING:
        stalled.read(int.from_bytes(head[:3], "big"))
    assert answered() - before == 2
