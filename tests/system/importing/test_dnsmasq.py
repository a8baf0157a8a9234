"""An imported dnsmasq answers as the real one does."""

import dns.flags
import pytest

from helpers.commands import run
from helpers.importing import SAVED, files_in, imported, put_files, serve
from helpers.lab import Peer
from helpers.mock import Mock, answer
from helpers.replies import status, values

FILES = {"dnsmasq.conf": """# a comment
no-resolv
no-hosts
server=127.0.0.3
server=/corp.example/127.0.0.4#5300
server=/www.corp.example/#
rev-server=10.8.0.0/23,127.0.0.4#5300
local=/lan/
domain=lan
expand-hosts
addn-hosts={0}/extra.hosts
conf-dir={0}/conf.d,*.conf
filterwin2k
""",
         "extra.hosts": "192.168.1.10 nas storage # the NAS\nfd00::10 nas\n"
                        "192.168.1.11 git.example.org\n0.0.0.0 t.example\n",
         "conf.d/skipped.bak": "address=/skipped.example/10.0.0.1\n", "conf.d/names.conf": """
host-record=printer.lan,192.168.1.30,fd00::30,120
address=/apps.lan/192.168.1.40
host-record=db.old.apps.lan,192.168.1.41
address=/example.net/192.168.1.50
address=/*.wild.example/192.168.1.51
address=/ads.example/#  # blocked
server=/ok.ads.example/#
address=/bad.ok.ads.example/#
server=/in.ads.example/127.0.0.4#5300
address=/null.example.net/0.0.0.0
address=/gone.example.net/
cname=www.lan,web.lan,printer.lan
mx-host=lan,nas.lan,10
srv-host=_smb._tcp.lan,nas.lan,445,1,2
txt-record=note.lan,"a, b # c","d\\"e"
caa-record=example.org,0,issue,ca.example
ptr-record=99.1.168.192.in-addr.arpa,other.lan
dns-rr=odd.lan,65280,ca:fe
"""}
QUESTIONS = """nas.lan A, nas.lan AAAA, nas.lan TXT, storage.lan A, no.lan A, git.example.org A, www.example.org A,
example.org CAA, printer.lan AAAA, apps.lan A, a.b.apps.lan A, db.old.apps.lan A, old.apps.lan A, x.old.apps.lan A,
x.db.old.apps.lan A, example.net A, a.example.net A, wild.example A, a.wild.example A, x.ads.example A, t.example A,
x.t.example A, skipped.example A, www.lan A, web.lan AAAA, lan MX, _smb._tcp.lan SRV, note.lan TXT, odd.lan TYPE65280,
10.1.168.192.in-addr.arpa PTR, 30.1.168.192.in-addr.arpa PTR, 99.1.168.192.in-addr.arpa PTR, a.corp.example A,
www.corp.example A, 1.1.8.10.in-addr.arpa PTR, outside.example A, ok.ads.example A, bad.ok.ads.example A,
in.ads.example A, x.null.example.net A, x.gone.example.net A"""


def upstream(last):
    def respond(query):
        name, rdtype = query.question[0].name, query.question[0].rdtype
        data = {1: f"A 198.41.0.{last}", 12: f"PTR host{last}.example."}.get(rdtype)
        return answer(query, *[f"{name} 60 {data}"] * bool(data), flags=dns.flags.RA)
    return respond


def files(folder):
    return {name: text.replace("{0}", str(folder)) for name, text in FILES.items()}


def test_the_answers_are_the_same(lab):
    Mock(lab, "127.0.0.3", upstream(3))
    Mock(lab, "127.0.0.4", upstream(4), port=5300)
    source = lab.new_folder("dnsmasq")
    put_files(source, files(source))
    real = lab.keep(Peer(["dnsmasq", "-d", "-C", source / "dnsmasq.conf", "--bind-interfaces", "-a", "127.0.0.2"],
                         source, "127.0.0.2")).wait_until_answering("nas.lan", "A")
    folder, said = imported(lab, source / "dnsmasq.conf")
    assert "dnsmasq.conf:13: filterwin2k" in said and "warning" not in said
    hearth = serve(lab, folder)
    for question in map(str.split, QUESTIONS.split(",")):
        ours, theirs = hearth.ask(*question), real.ask(*question)
        assert (status(ours), values(ours)) == (status(theirs), values(theirs)), question


@pytest.mark.parametrize("way", list(SAVED)[1:])
def test_a_copy_reads_the_same_however_it_was_saved(lab, way):
    results = [imported(lab, put_files(lab.new_folder("source"), files("/etc"), SAVED[one]))[0]
               for one in ("plain", way)]
    assert files_in(results[0]) == files_in(results[1]) and "zones/lan.yaml" in files_in(results[0])


def test_filters_and_names_of_one_label_give_the_same_answers(lab):
    Mock(lab, "127.0.0.3", lambda query: answer(query, f"{query.question[0].name} 60 A 10.0.0.3", flags=dns.flags.RA))
    Mock(lab, "127.0.0.4", upstream(4))
    source = put_files(lab.new_folder("dnsmasq"), {"dnsmasq.conf": "no-resolv\nno-hosts\nserver=127.0.0.3\n"
                       "server=//127.0.0.4\nstop-dns-rebind\nrebind-domain-ok=/plex.example/b.example/\n"})
    real = lab.keep(Peer(["dnsmasq", "-d", "-C", source / "dnsmasq.conf", "--bind-interfaces", "-a", "127.0.0.2"],
                         source, "127.0.0.2")).wait_until_answering("printer", "A")
    hearth = serve(lab, imported(lab, source / "dnsmasq.conf")[0])
    for name, expected in {"printer": ["198.41.0.4"], "evil.example": [], "a.plex.example": ["10.0.0.3"]}.items():
        assert hearth.values(name) == real.values(name) == expected


def test_nothing_is_overwritten_and_what_is_no_config_is_refused(lab):
    source = put_files(lab.new_folder("source"), {"dnsmasq.conf": "host-record=nas,10.0.0.1", "x": "Dear diary"})
    target = put_files(lab.new_folder("target"), {"zones/my.example.yaml": "mine"})
    result = run("import", source, "--to", target, "--zone", "my.example")
    assert result.returncode == 1 and "my.example.yaml would be overwritten" in result.stderr
    for name, words in (("x", "is no config"), ("absent", "No such file")):
        assert (result := run("import", source / name, "--to", target)).returncode == 1 and words in result.stderr
    assert files_in(target) == {"zones/my.example.yaml": "mine"}
