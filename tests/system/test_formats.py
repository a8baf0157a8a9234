"""The three formats, files as people save them, and export."""

import json
import random
import re
import subprocess

import jsonschema
import pytest
import yaml

from samples import SAMPLES, export, records, written
from servers import TOP, run, sh

EXAMPLE = (TOP / "zones/example.yaml").read_text()
ZONE_SCHEMA = json.loads((TOP / "etc/zone.schema.json").read_text())
CONFIG_SCHEMA = json.loads((TOP / "etc/hearth.schema.json").read_text())

NATIVE = [
    ('records: {a: [10.0.0.1, "fd00::1"]}', ["a.z. 3600 A 10.0.0.1", "a.z. 3600 AAAA fd00::1"]),
    ("records: {a: {mx: [10 b., {preference: 5, exchange: a}], ttl: 1m}}", ["a.z. 60 MX 5 a.z.", "a.z. 60 MX 10 b."]),
    ("records: {a: [{type: A, values: [10.0.0.1]}, {type: txt, value: hi there, ttl: 5}]}",
     ["a.z. 3600 A 10.0.0.1", 'a.z. 5 TXT "hi there"']),
    ("records:\n- {name: a, type: A, value: 10.0.0.1}\n- {name: a, A: 10.0.0.2}",
     ["a.z. 3600 A 10.0.0.1", "a.z. 3600 A 10.0.0.2"]),
    ("x-web: &web {A: 10.0.0.1, ttl: 5}\nrecords:\n  a: *web\n  b: {<<: *web, ttl: 6}",
     ["a.z. 5 A 10.0.0.1", "b.z. 6 A 10.0.0.1"]),
    ("records: {no: &a 10.0.0.1, 010: *a, 1e3: *a, null: *a, type: *a}",
     [f"{name}.z. 3600 A 10.0.0.1" for name in ("010", "1e3", "no", "null", "type")]),
    (f"records: {{a: {{TXT: {'k' * 600}}}}}", [f'a.z. 3600 TXT "{"k" * 255}" "{"k" * 255}" "{"k" * 90}"']),
    ("records: {a: {TXT: {rdata: '\"x\" y'}}}", ['a.z. 3600 TXT "x" "y"']),
    ("records: {Bücher: {CNAME: straße.example.}}", ["xn--bcher-kva.z. 3600 CNAME xn--strae-oqa.example."]),
    ("records: {a.z: {CNAME: b.c}, b.c.z.: {CNAME: d.z}, d: 10.0.0.1}",
     ["a.z. 3600 CNAME b.c.z.", "b.c.z. 3600 CNAME d.z.", "d.z. 3600 A 10.0.0.1"]),
    ("records: {a: {CAA: {flags: 0, tag: issue, value: ca.example; x}}}", ['a.z. 3600 CAA 0 issue "ca.example; x"']),
    ("records: {a: 10.0.0.1}\nttl: 1h30m\nzone: late", ["a.late. 5400 A 10.0.0.1"]),
]


@pytest.mark.parametrize("text, expected", NATIVE)
def test_native_forms(tmp_path, text, expected):
    (tmp_path / "z.yaml").write_text(text)
    assert written(tmp_path / "z.yaml") == expected
    jsonschema.validate(yaml.load(re.sub(r"\b(no|null|010):", r"'\1':", text), yaml.SafeLoader), ZONE_SCHEMA)


def test_the_soa_is_generated_or_given(tmp_path):
    (tmp_path / "z.yaml").write_text("soa: {primary: ns.example., contact: a.b@c.example, minimum: 5m}\nrecords: {}")
    assert export(tmp_path / "z.yaml").splitlines() == [
        "z.\t3600\tIN\tSOA\tns.example. a\\.b.c.example. 1 3600 600 1209600 300", "z.\t3600\tIN\tNS\tns.example."]


def test_octodns(tmp_path):
    (tmp_path / "z.yaml").write_text(r"""---
? ''
: - {type: MX, values: [{preference: 1, exchange: a.example.}, {priority: 2, value: b.example.}]}
  - {type: CAA, value: {tag: issue, value: ca.example}}
  - {type: ALIAS, value: cdn.example.}
_s._tcp: {type: SRV, ttl: 60, value: {port: 1, priority: 2, weight: 3, target: s.example.}}
ds: {type: DS, values: [{key_tag: 1, algorithm: 8, digest_type: 9, digest: ab},
                        {flags: 2, protocol: 8, algorithm: 9, public_key: cd}]}
h: {type: HTTPS, value: {svcpriority: 1, targetname: ., svcparams: {port: 8, alpn: [h2, h3], no-default-alpn: null}}}
loc: {type: LOC, value: {lat_degrees: 1, lat_minutes: 2, lat_seconds: 3.5, lat_direction: S, long_degrees: 4,
  long_minutes: 5, long_seconds: 6, long_direction: E, altitude: 7.0, size: 8, precision_horz: 9, precision_vert: 10}}
n: {type: NAPTR, value: {order: 1, preference: 2, flags: U, service: SIP, regexp: '!a b!\1!', replacement: .}}
records: {type: SSHFP, value: {algorithm: 4, fingerprint_type: 9, fingerprint: ab}}
t: {type: TLSA, value: {certificate_usage: 3, selector: 1, matching_type: 0, certificate_association_data: ab}}
txt: {type: TXT, values: ['v=DKIM1\; k=rsa', '"two" "parts"']}
www.z:
  type: A
  value: 10.0.0.1
  octodns: {cloudflare: {proxied: true}}
  dynamic: {pools: {}, rules: []}
x: {type: A, value: 10.0.0.2, octodns: {ignored: true}}
zone: {type: CNAME, value: loose.example, octodns: {lenient: true}}
""")
    assert written(tmp_path / "z.yaml") == [
        "z. 3600 MX 1 a.example.", "z. 3600 MX 2 b.example.", 'z. 3600 CAA 0 issue "ca.example"',
        "_s._tcp.z. 60 SRV 2 3 1 s.example.", "ds.z. 3600 DS 1 8 9 AB", "ds.z. 3600 DS 2 8 9 CD",
        'h.z. 3600 HTTPS 1 . alpn="h2,h3" no-default-alpn port=8',
        "loc.z. 3600 LOC 1 2 3.500 S 4 5 6.000 E 7.00m 8m 9m 10m", r'n.z. 3600 NAPTR 1 2 "U" "SIP" "!a b!\\1!" .',
        "records.z. 3600 SSHFP 4 9 AB", "t.z. 3600 TLSA 3 1 0 AB", 'txt.z. 3600 TXT "twoparts"',
        'txt.z. 3600 TXT "v=DKIM1; k=rsa"', "www.z.z. 3600 A 10.0.0.1", "zone.z. 3600 CNAME loose.example."]
    warnings = re.findall(r"z.yaml:(\d+):\d+: warning: (\w+)", run("check", tmp_path / "z.yaml").stderr)
    assert warnings == [("5", "ALIAS"), ("20", "dynamic"), ("21", "this")]


@pytest.mark.parametrize("name", ["records", "zone", "ttl", "soa"])
def test_an_octodns_host_may_be_named_like_a_setting(tmp_path, name):
    for value in ("{type: A, value: 10.0.0.1}", "[{type: A, value: 10.0.0.1}]"):
        (tmp_path / "z.yaml").write_text(f"{name}: {value}")
        assert written(tmp_path / "z.yaml") == [f"{name}.z. 3600 A 10.0.0.1"]


HEAD = "$TTL 1h\n@ SOA ns hostmaster 1 2 3 4 5\n  NS ns\nns A 10.0.0.1\n"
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
                                 if rdtype not in ("MD", "MF", "MB", "MG", "MR", "MINFO", "NSEC3", "RRSIG")),
}


@pytest.mark.parametrize("name", MASTERS)
def test_master_files_agree_with_bind(tmp_path, name):
    (tmp_path / "part.inc").write_text("pi A 10.0.1.1\n$ORIGIN deep\nx 7 A 10.0.1.2\n")
    (tmp_path / "db.example.org").write_text(MASTERS[name])
    bind = sh("named-compilezone", "-q", "-i", "none", "-k", "ignore", "-n", "ignore", "-o", "-", "example.org",
              "db.example.org", cwd=tmp_path)
    rootless = lambda text: text.replace("SOA\t", "TXT\t").replace("SOA ", "TXT ")  # noqa: E731
    assert records(rootless(export(tmp_path / "db.example.org"))) == records(rootless(bind))


@pytest.mark.parametrize("text", [
    "example.org 60 IN SOA a. b. 1 2 3 4 5\nwww.example.org. 60 A 10.0.0.1",
    "$ORIGIN example.org\nwww 60 A 10.0.0.1", "www.example.org. 60 A 10.0.0.1\nexample.org. SOA a. b. 1 2 3 4 5"])
@pytest.mark.parametrize("file", ["download.txt", "example.org.zone", "misnamed.yaml"])
def test_a_master_file_names_its_own_zone(tmp_path, text, file):
    (tmp_path / file).write_text(text)
    assert written(tmp_path / file) == ["www.example.org. 60 A 10.0.0.1"]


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


def test_export_keeps_the_settings_and_the_order(tmp_path):
    text = ("zone: z\nttl: 60\nreverse: all\noverlay: true\nsoa:\n  primary: a.\n  contact: b.\n  refresh: 1\n"
            "  retry: 2\n  expire: 3\n  minimum: 4\nrecords:\n  x.b: 10.0.0.1\n  b: [10.0.0.1, 'fd00::1']\n")
    (tmp_path / "z.yaml").write_text(text)
    assert run("export", tmp_path / "z.yaml").stdout == text
    assert "cannot be an overlay" in run("export", "--format", "master", tmp_path / "z.yaml").stderr


def test_names_merged_into_records_yield_to_written_ones(tmp_path):
    (tmp_path / "z.yaml").write_text("x-base: &base {a: 10.0.0.1, b: 10.0.0.2}\nrecords:\n  <<: *base\n  b: 10.0.0.3\n")
    assert written(tmp_path / "z.yaml") == ["a.z. 3600 A 10.0.0.1", "b.z. 3600 A 10.0.0.3"]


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
    config = (TOP / "etc/hearth.yaml").read_text().replace("queries: false", "queries: true") + "state: state\n"
    (server.folder / "hearth.yaml").write_bytes(SAVED[way](config))
    assert export(server.folder / "zones/Example.YML") == export(TOP / "zones/example.yaml")
    assert not re.search("error|warning", server.reload())
    assert server.values("nas.home.arpa") == ["192.168.1.10"] and server.wait_for("query: 127.0.0.1 nas.home.arpa.")


@pytest.mark.parametrize("way", ["BOM", "CRLF", "UTF-16", "no last newline", "lower-case types", "stray spaces"])
def test_master_files_as_people_save_them(tmp_path, way):
    clean = export(TOP / "zones/example.yaml")
    (tmp_path / "saved.ZONE").write_bytes(SAVED[way](f"; café\n{clean}"))
    assert export(tmp_path / "saved.ZONE") == clean


def test_leftovers_in_a_folder_are_skipped(tmp_path):
    for name in (".z.yaml.swp", "z.yaml~", "z.yaml.bak", "#z.yaml#", ".#z.yaml", "db.z.bak", "db.z~", "notes.txt"):
        (tmp_path / name).write_text("[")
    (tmp_path / "z.yaml").write_text(EXAMPLE)
    result = run("check", tmp_path)
    assert (result.stderr, len(result.stdout.splitlines())) == ("", 1)


def known_keys(tmp_path, text, *options):
    (tmp_path / "z.yaml").write_text(text)
    return set(re.search("the keys here are: (.*)", run("check", *options, tmp_path / "z.yaml").stderr)[1].split(", "))


def test_the_schemas_have_the_parsers_keys(tmp_path):
    zone, config, odd = ZONE_SCHEMA["properties"], CONFIG_SCHEMA["properties"], "qqqqqqqq: 1"
    assert known_keys(tmp_path, odd) == set(zone)
    assert known_keys(tmp_path, f"soa: {{{odd}}}") == set(zone["soa"]["properties"])
    assert known_keys(tmp_path, f"zone: z\nrecords: [{{name: a, type: A, {odd}}}]") == \
        set(ZONE_SCHEMA["definitions"]["long"]["properties"])
    assert set(ZONE_SCHEMA["definitions"]["short"]["properties"]) == \
        set(SAMPLES) - {"TYPE65280"} | {"SOA", "ttl", "name"}
    assert known_keys(tmp_path, odd, "-c") == set(config)
    manual = (TOP / "docs/config.md").read_text()
    for key, section in config.items():
        inner = section.get("properties", [])
        assert not inner or known_keys(tmp_path, f"{key}: {{{odd}}}", "-c") == set(inner)
        assert all(f"`{name}`" in manual for name in [f"{key}.{name}" for name in inner] or [key])
    assert known_keys(tmp_path, f"zones: {{{odd}}}", "-c") == \
        set(CONFIG_SCHEMA["definitions"]["zone"]["anyOf"][1]["properties"])


def test_the_examples_point_to_schemas_that_take_them():
    for example in (TOP / "zones/example.yaml", TOP / "etc/hearth.yaml"):
        schema = json.loads((example.parent / re.search(r"\$schema=(.*)", example.read_text())[1]).read_text())
        jsonschema.validate(yaml.safe_load(example.read_text()), schema)
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({"zoen": "z"}, schema)


def test_the_manuals_zone_and_hosts_recipe_work(tmp_path):
    blocks = re.findall(r"```\w*\n(.*?)```", (TOP / "docs/zones.md").read_text(), re.S)
    (tmp_path / "home.yaml").write_text(blocks[0].replace("192.168.1.10", "192.168.1.300"))
    assert run("check", "home.yaml", cwd=tmp_path).stderr == blocks[1]
    (tmp_path / "hosts").write_text("127.0.0.1 localhost\n10.0.0.1 nas nas.home.arpa # x\n\nfd00::1 nas\n")
    subprocess.run(blocks[-1], shell=True, cwd=tmp_path, check=True)
    assert written(tmp_path / "home.arpa.yaml") == \
        ["nas.home.arpa. 3600 A 10.0.0.1", "nas.home.arpa. 3600 AAAA fd00::1"]
