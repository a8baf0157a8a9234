"""An imported BIND answers as the real one does."""

import dns.flags
import pytest

from helpers.commands import run, sh
from helpers.importing import SAVED, files_in, imported, put_files, serve
from helpers.keys import SECRET, transferred, update
from helpers.lab import Peer
from helpers.mock import Mock, answer
from helpers.replies import status, values

HEAD = "$TTL 300\n@ SOA ns.lab.example. admin.lab.example. 7 3600 600 86400 60\n@ NS ns.lab.example.\n"


def files(folder):
    return {"named.conf": f"""// a comment
options {{
    directory "{folder}"; pid-file none; session-keyfile none; /* another
    */ listen-on {{ 127.0.0.2; }}; listen-on-v6 {{ none; }};
    forwarders {{ 127.0.0.3; }}; forward only; dnssec-validation no; allow-recursion {{ inside; }};
    allow-transfer {{ none; }}; response-policy {{ zone "rpz"; }}; max-cache-ttl 60;
}};
controls {{ }};
acl inside {{ !127.0.0.66; 127.0.0/24; }};
key "k" {{ algorithm hmac-sha256; secret "{SECRET}"; }};
include "{folder}/named.conf.local";
""", "named.conf.local": """
zone "lab.example" IN { type master; file "db.lab"; allow-transfer { key k; };
    update-policy { grant k subdomain dyn.lab.example. A TXT; }; };
zone "1.168.192.in-addr.arpa" { type primary; file "zones/db.192"; };  # reverse
zone "corp.example" { type forward; forward only; forwarders port 5300 { 127.0.0.4; }; };
zone "copy.example" { type secondary; primaries { 127.0.0.5; }; };
zone "rpz" { type master; file "db.rpz"; };
""", "db.lab": HEAD + "ns A 127.0.0.2\n@ MX 10 nas\nnas A 192.168.1.10\n*.apps CNAME nas\n$INCLUDE zones/more iot\n",
            "zones/more": "$GENERATE 1-3 lamp$ A 192.168.2.$\n", "zones/db.192": HEAD + "10 PTR nas.lab.example.\n",
            "db.rpz": HEAD + "ads.example CNAME .\n*.track.example CNAME .\n"}


QUESTIONS = """lab.example SOA, lab.example MX, nas.lab.example A, nas.lab.example AAAA, no.lab.example A,
x.apps.lab.example A, lamp2.iot.lab.example A, 10.1.168.192.in-addr.arpa PTR, 11.1.168.192.in-addr.arpa PTR,
a.corp.example A, www.copy.example A, outside.example A, ads.example A, x.ads.example A, x.track.example A,
x.dyn.lab.example TXT"""


def test_the_answers_are_the_same(lab):
    for last, port in ((3, 53), (4, 5300)):
        Mock(lab, f"127.0.0.{last}", lambda query, last=last: answer(
            query, f"{query.question[0].name} 60 A 198.41.0.{last}", flags=dns.flags.RA), port)
    lab.nsd("127.0.0.5", {"copy.example.": "@ NS ns.x.\nwww A 10.0.0.5"}, options=" provide-xfr: 127.0.0.0/8 NOKEY")
    source = lab.new_folder("bind")
    folder, said = imported(lab, put_files(source, files(source)))
    assert "max-cache-ttl" in said and SECRET not in said and "warning" not in said
    assert (folder / "keys/k.key").stat().st_mode & 0o077 == 0
    sh("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    real = lab.keep(Peer(["named", "-g", "-n", "1", "-c", source / "named.conf"], source, "127.0.0.2"))
    servers = serve(lab, folder), real.wait_until_answering("lab.example", with_data=True)
    for server in servers:
        server.wait_until_answering("copy.example", with_data=True)
        assert [update(server, f"add {name} 60 TXT x", zone="lab.example") for name in ("x.dyn", "x")] == \
            ["NOERROR", "REFUSED"]
        for client in ("127.0.1.1", "127.0.0.66"):
            assert status(server.ask("outside.example", source=client)) == "REFUSED"
    real.wait_for("rpz: rpz: reload done")
    for question in map(str.split, QUESTIONS.split(",")):
        ours, theirs = (server.ask(*question) for server in servers)
        assert (status(ours), values(ours)) == (status(theirs), values(theirs)), question
    assert set(transferred(servers[0], "lab.example")) == set(transferred(real, "lab.example"))


@pytest.mark.parametrize("way", list(SAVED)[1:])
def test_a_copy_reads_the_same_however_it_was_saved(lab, way):
    results = [imported(lab, put_files(lab.new_folder("source"), files("/etc/bind"), SAVED[one]))[0]
               for one in ("plain", way)]
    assert files_in(results[0]) == files_in(results[1])


def test_views_and_a_syntax_error(lab):
    view = 'view {0} {{ match-clients {{ {1}; }}; zone "z" {{ type master; file "{0}"; }}; }};\n'
    source = put_files(lab.new_folder("source"), {
        "named.conf": "options { recursion no; };\n" + view.format("inside", "127.0.5.0/24")
        + view.format("all", "any"),
        "inside": HEAD + "a A 10.0.0.1", "all": HEAD + "a A 192.0.2.1", "broken.conf": "options {\n recursion no\n};"})
    server = serve(lab, imported(lab, source)[0])
    assert server.values("a.z", source="127.0.5.1") + server.values("a.z") == ["10.0.0.1", "192.0.2.1"]
    assert "broken.conf:3: a ';' is missing" in run("import", source / "broken.conf", "--to", lab.folder / "x").stderr
