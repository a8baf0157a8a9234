"""The three formats, files as people save them, and export."""

import random
import re
import shutil
import subprocess

import jsonschema
import pytest
import yaml

from helpers.commands import TOP, run, sh
from helpers.samples import HEAD, HEX, NEWEST, SAMPLES, ZONE_SCHEMA, export, records, written

EXAMPLE = (TOP / "zones/example.yaml").read_text()


MASTERS = {
    "by hand": """; a comment (with "odd things
$TTL 1d
@\tIN\tSOA\tns.example.org. first\\.last ( 2024010101 ; serial
        1h 15M 1w2d
        300 )
        IN NS ns
ns 60 IN A 10.0.0.1
   IN 90 AAAA ::1
Mixed.Case a 10.0.0.2
in in txt "a;b" c\\;d "(" \\065\\ b
a\\.b\\032c 1h30m TXT ( "one"
   "two" )
$ORIGIN sub
@ MX 10 @
* CNAME x
$origin example.org.
$TTL 5
generic CLASS1 TYPE1 \\# 4 0a000003
outside.example.net. A 10.0.0.4
""",
    "no $TTL": "@ SOA ns hostmaster 1 2 3 4 500\n NS ns\nns 60 A 10.0.0.1\nb A 10.0.0.2\n",
    "last TTL": "@ 70 SOA ns hostmaster 1 2 3 4 500\n NS ns\nns 60 A 10.0.0.1\nb A 10.0.0.2",
    "a secondary's dump": "$ORIGIN .\n$TTL 60\nexample.org IN SOA ns.example.org. h.example.org. (\n1 2 3 4 5\n)\n"
                          "\t\tNS ns.example.org.\n$ORIGIN example.org.\nns\tA 10.0.0.1\n",
    "a registrar's export": 'www.example.org.\t300\tIN\tA\t10.0.0.1\r\nexample.org. 9 IN NS ns.example.net.\r\n'
                            "example.org. 900 IN SOA ns.example.net. h.example.net. 1 2 3 4 5\r\n",
    "includes": HEAD + '$INCLUDE part.inc lab\n  AAAA ::1\nafter A 10.0.0.9\n$INCLUDE "part.inc"\n',
    "generated": HEAD + "$GENERATE 1-3 h$ A 10.0.0.$\n$GENERATE 8-20/4 ${-8,3,d}.${0,0,x}${100,4,X}${0,3,o} 60 IN"
                        ' CNAME h${1}.example.net.\n$GENERATE 255-256 ${0,3,n}.${0,6,N} PTR a\\$$$$\n'
                        '$GENERATE 1-2 m$ MX "$ mail$"\n',
    "every type": HEAD + "".join(f"{rdtype}{n} {rdtype} {text}\n" for rdtype, texts in SAMPLES.items()
                                 for n, text in enumerate(texts)
                                 if rdtype not in ("MD", "MF", "MB", "MG", "MR", "MINFO", "NSEC3", "RRSIG", "KEY")
                                 and rdtype not in NEWEST),
}


@pytest.mark.parametrize("name", MASTERS)
def test_master_files_agree_with_bind(tmp_path, name):
    (tmp_path / "part.inc").write_text("pi A 10.0.1.1\n$ORIGIN deep\nx 7 A 10.0.1.2\n")
    (tmp_path / "db.example.org").write_text(MASTERS[name])
    bind = sh("named-compilezone", "-q", "-i", "none", "-k", "ignore", "-n", "ignore", "-o", "-", "example.org",
              "db.example.org", cwd=tmp_path)
    rootless = lambda text: text.replace("SOA\t", "TXT\t").replace("SOA ", "TXT ")  # noqa: E731
    assert records(rootless(export(tmp_path / "db.example.org"))) == records(rootless(bind))


def odd_label(rng):
    return rng.choice(["a", "no", "010", "1e3", "z", "*", "<<", "x-y", "type", "_s",
                       "".join(f"\\{rng.randrange(256):03}" for _ in range(rng.randint(1, 6)))])


@pytest.mark.parametrize("seed", range(25))
def test_export_reads_back_to_the_same_records(tmp_path, seed):
    rng = random.Random(seed)
    lines, owners = ["$ORIGIN z.", *["@ 5 SOA a b 7 2 3 4 5"] * (seed % 2)], set()
    while len(owners) < 60:
        owner = ".".join(odd_label(rng) for _ in range(rng.randint(1, 3)))
        if owner in owners:
            continue
        owners.add(owner)
        for rdtype in rng.sample(sorted(set(SAMPLES) - {"CNAME", "DNAME"}), rng.randint(1, 3)):
            ttl = rng.choice([0, 60, 60, 60, 2 ** 31 - 1])
            lines += [f"{owner} {ttl} {rdtype} {text}" for text in SAMPLES[rdtype] if rng.random() < 0.7]
        text = rng.choice([odd_label(rng), rng.choice([" a", "a ", "a: b", "a #b", "- a", "it's", "~", "[a]", "1"])])
        lines += [f'{owner} 60 TXT "{text}"', f"{owner} 60 PTR {odd_label(rng)}.{odd_label(rng)}."][:rng.randrange(3)]
    (tmp_path / "first.zone").write_text("\n".join(lines))
    master = export(tmp_path / "first.zone")
    assert len(master.splitlines()) > 60
    for format in ("yaml", "master"):
        (tmp_path / "again").write_text(export(tmp_path / "first.zone", format=format))
        assert export(tmp_path / "again") == master
    jsonschema.validate(yaml.safe_load(export(tmp_path / "first.zone", format="yaml")), ZONE_SCHEMA)


def test_an_overlay_is_not_exported_as_a_master_file_in_silence(tmp_path):
    (tmp_path / "z.yaml").write_text("overlay: true\nrecords: {a: 10.0.0.1}")
    assert "cannot be an overlay" in run("export", "--format", "master", tmp_path / "z.yaml").stderr


SAVED = {
    "BOM": lambda text: text.encode("utf-8-sig"), "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"), "UTF-16BE": lambda t: t.encode("utf-16-be"),
    "no last newline": lambda text: text.rstrip().encode(), "marker": lambda text: f"---\n{text}...\n".encode(),
    "Latin-1": lambda text: f"# café\n{text}".encode("latin-1"),
    "upper-case keys": lambda text: re.sub(r"\b[a-z][\w-]*:(?=\s)", lambda key: key[0].upper(), text).encode(),
    "lower-case types": lambda text: text.lower().encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").replace("\xa0#", " #").replace("-\xa0", "- ").encode(),
    "stray spaces": lambda text: re.sub(r"(?<=\w): ", " :   ", text).replace("\n", " \t\n").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_examples_as_people_save_them(lab, tmp_path, way):
    server = lab.hearth(flags=["--listen", "127.0.0.1", "--start", "127.0.0.9"])
    (server.folder / "zones/Example.YML").write_bytes(SAVED[way](EXAMPLE))
    config = (TOP / "etc/hearth.yaml").read_text() + "log:\n  queries: true\nstate: state\n"
    (server.folder / "hearth.yaml").write_bytes(SAVED[way](config))
    assert export(server.folder / "zones/Example.YML") == export(TOP / "zones/example.yaml")
    assert not re.search("error|warning", server.reload())
    assert server.values("nas.home.arpa") == ["192.168.1.10"] and server.wait_for("query: 127.0.0.1 nas.home.arpa.")


def test_the_manuals_zone_and_hosts_recipe_work(tmp_path):
    blocks = re.findall(r"```\w*\n(.*?)```", (TOP / "docs/zones.md").read_text(), re.S)
    (tmp_path / "home.yaml").write_text(blocks[0].replace("192.168.1.10", "192.168.1.300"))
    assert run("check", "home.yaml", cwd=tmp_path).stderr == blocks[1]
    (tmp_path / "hosts").write_text("127.0.0.1 localhost\n10.0.0.1 nas nas.home.arpa # x\n\nfd00::1 nas\n")
    subprocess.run(blocks[-1], shell=True, cwd=tmp_path, check=True)
    assert written(tmp_path / "home.arpa.yaml") == \
        ["nas.home.arpa. 3600 A 10.0.0.1", "nas.home.arpa. 3600 AAAA fd00::1"]


DOUBTFUL = ["DS 1 8 2 abcd", f"DS 1 8 1 {HEX}", "DS 1 8 9 ab", "CDS 0 0 0 00", "SSHFP 4 2 abcd", "SSHFP 4 3 abcd",
            "ZONEMD 1 1 1 " + HEX, "ZONEMD 1 1 9 abcd", "NSEC b.", "NSEC3 1 0 0 - vs A", "TLSA 3 1 1 abcd",
            "KEY 49152 3 8", "KEY 512 3 8", r"KEY \# 5 010003fdff", "SVCB 1 . key7=x", 'URI 1 1 ""',
            *(f'NAPTR 1 1 u s "{regexp}" .' for regexp in (
                "x", "!a!b", "!a!b!x", r"!a!\\1!", r"!(a)!\\1!i", "!(a!b!", "![a!b!", "!*!b!", "!!b!", r"!(a)!\\0!")),
            r"APL \# 5 0001080100", r"EUI48 \# 1 00", "WKS 10.0.0.1 6", "CAA 0 a b", "HTTPS 0 . port=1",
            "IPSECKEY 1 0 0 ."]


def test_what_is_served_of_doubtful_records_is_what_bind_takes(tmp_path):
    disagreements = []
    for record in DOUBTFUL:
        (tmp_path / "z.zone").write_text(f"{HEAD}a {record}\n")
        served = export(tmp_path / "z.zone")
        bind = subprocess.run(["named-checkzone", "-i", "none", "-k", "ignore", "z", "z.zone"], cwd=tmp_path,
                              capture_output=True, text=True)
        disagreements += [(record, bind.stdout)] * (("\na.z." in served) != (bind.returncode == 0))
    assert not disagreements, str(disagreements)


def test_a_copy_of_debians_etc_bind_passes(tmp_path):
    shutil.copytree("/etc/bind", tmp_path / "bind", ignore=shutil.ignore_patterns("rndc.key", "named.conf.local"))
    (tmp_path / "bind/db.example.org").write_text(HEAD)
    result = run("check", "bind", cwd=tmp_path)
    assert (result.stdout, result.stderr) == ("bind/db.example.org: ok, example.org with 3 records\n", "")
