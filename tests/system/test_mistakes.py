"""What hearth says about a file, and where."""

import re
import resource

import pytest

from servers import SANITIZED, run


def check(tmp_path, text, name="home.arpa.yaml", **options):
    (tmp_path / name).write_text(text)
    result = run("check", name, cwd=tmp_path, **options)
    return result, re.findall(r"^[\w.]+:(\d+:\d+): (error|warning): ", result.stderr, re.M)


# The lines under `records:`, then the place, and words of the message and of its fix.
ERRORS = [
    ("@: {MX: 10 a.}", "2:3", "needs quotes", '"@"'), ("*: 10.0.0.1", "2:3", "needs quotes", '"*"'),
    ("*.apps: 10.0.0.1", "2:3", "needs quotes", '"*.apps"'), ("a:\n\tA: 10.0.0.1", "3:1", "a tab", "spaces"),
    ("b: {CNAME:nas}", "2:7", "space is missing", "CNAME: nas"), ("c:\n    CNAME:nas", "3:5", "space is", "CNAME: nas"),
    ("d: {CNMAE: a.}", "2:7", "unknown record type", "'CNAME'"), ("e: {type: A, vaule: x}", "2:16", "key", "'value'"),
    ("f: 192.168.1.300", "2:6", "not an IPv4", "300 is too large"), ("g: {A: 'fd00::1'}", "2:10", "IPv6", "use AAAA"),
    ("h: {CNAME: 10.0.0.1}", "2:14", "is an address", "use an A"), ("i: {MX: 10 10.0.0.1}", "2:14", "address", "name"),
    ("j: {MX: mail}", "2:11", "no preference", "10 mail"), ("k: {CNAME: a., TXT: x}", "2:23", "has a CNAME", "remove"),
    ("'': {CNAME: a.}", "2:15", "apex", "addresses"), ("l: 10.0.0.1\n  L: 10.0.0.2", "3:3", "given twice", "join"),
    ("m: {CNAME: me.github.io}", "2:14", "no final dot", "'me.github.io.' for the outside name, or 'me.github.io.home"),
    (f"{'n' * 64}: 10.0.0.1", "2:3", "label of 64", "shorten"), ("o: https://a.b/c", "2:6", "URL", "'a.b'"),
    ("p: 10.0.0.1:8080", "2:6", "has a port", "':8080'"), ("q: {CNAME: 'nas:80'}", "2:14", "has a port", "SRV"),
]
WARNINGS = [
    ("a: {CNAME: nsa}", "2:14", "not in this zone", "spelling"),
    ("a: {MX: 1 b}\n  b: {CNAME: c.}", "2:11", "is an alias", "addresses"),
    ("'@': {NS: b}\n  b: {CNAME: c.}", "2:13", "is an alias", "addresses"),
    ("a: {CNAME: a}", "2:14", "CNAME loop", "address"), ("a: {NS: ns.a}", "2:11", "missing glue", "address"),
    ("a: {NS: b.}\n  x.a: 10.0.0.1", "3:8", "hidden by the delegation", "move"),
    ("a: {DNAME: b.}\n  x.a: 10.0.0.1", "3:8", "hidden by the DNAME", "move"),
    ("a: {MX: 1 a}", "2:11", "has no address", "AAAA"), ("a: 10.0.0.1\nzone: my.local", "3:7", ".local", "home.arpa"),
]


@pytest.mark.parametrize("kind, lines, place, what, fix",
                         [("error", *row) for row in ERRORS] + [("warning", *row) for row in WARNINGS])
def test_a_mistake_has_its_place_a_caret_and_a_fix(tmp_path, kind, lines, place, what, fix):
    result, places = check(tmp_path, f"records:\n  {lines}\n")
    assert (places, result.returncode) == ([(place, kind)], int(kind == "error")), result.stderr
    first, _, caret, *rest = result.stderr.splitlines()
    assert what in first and caret == "      | " + " " * (int(place.split(":")[1]) - 1) + "^"
    assert rest[-1].startswith("  fix: ") and fix in rest[-1]


def test_all_mistakes_come_in_one_run(tmp_path):
    rows = [row for row in ERRORS if not row[0].startswith("@")]
    result, places = check(tmp_path, "records:\n" + "".join(f"  {row[0]}\n" for row in rows))
    assert len(places) == len(rows) and all(what in result.stderr for _, _, what, _ in rows), result.stderr


@pytest.mark.parametrize("text, words", [
    ("records:\n  a: {CNAME: [b., c.]}", "more than one CNAME"), ("records:\n  a: {SOA: a. b. 1 2 3 4 5}", "apex"),
    ("records:\n  a: [{A: 10.0.0.1, ttl: 5}, {A: 10.0.0.2, ttl: 6}]", "gets 5 from the first"),
    (f"records:\n  a: {{TXT: [{'x' * 40000}, {'y' * 40000}]}}", "65000 bytes"),
    ("records:\n  a: 10.0.0.1\n  b:10.0.0.2\n  c: 10.0.0.3", "space is missing"),
    ("records:\n  a: {TXT: 'open}\n", "never closed"), ('records:\n  a: {TXT: "\\q"}', "single quotes"),
    ("records:\n  a: 10.0.0.1\n  b\n  c: 10.0.0.3", "no 'key: value'"), ("records:\n  a: CNAME: b", "expects none"),
    ("records: {}\n---\nrecords: {}", "second YAML document"), ("records: nas", "on each line"),
    ("records:\n  a.example.: 10.0.0.1", "not in this zone")], ids=lambda value: value[-30:])
def test_rarer_mistakes(tmp_path, text, words):
    assert words in check(tmp_path, text)[0].stderr


def test_a_sound_zone_gets_no_warning(tmp_path):
    result, _ = check(tmp_path, "records:\n  a: {NS: [ns.a, ns.b], DS: 1 8 9 ab}\n  ns.a: 10.0.0.1\n  b: {NS: x.}\n"
                                "  ns.b: 10.0.0.2\n  '*.w': 10.0.0.3\n  c: {CNAME: x.w}\n  d: {MX: 0 .}\n")
    assert result.stderr == ""


@pytest.mark.parametrize("text, place, kind, words", [
    ("a A 10.0.0.300", "1:5", "error", "too large"), ("a IN MX mail", "1:9", "error", "no preference"),
    ("a CNAME 10.0.0.1", "1:9", "error", "is an address"), ("a IN AAA ::1", "1:6", "error", "'AAAA'"),
    ("a TXT ( x\nb A 10.0.0.1", "1:7", "error", "never closed"), ('a TXT "x', "1:7", "error", "not closed"),
    ("a TXT x )", "1:9", "error", "closes nothing"), ("a CH TXT x", "1:3", "error", "class IN"),
    ("$ORIGN a.\na TXT x", "1:1", "error", "'$ORIGIN'"), ("$TTL\na TXT x", "1:1", "error", "too few"),
    ("a 1y TXT x", "1:3", "error", "not a TTL"), ("a TXT x\n  www A 10.0.0.1", "2:3", "error", "start of the line"),
    ("$INCLUDE absent", "1:10", "error", "No such file"), ("$INCLUDE home.arpa.zone", "1:1", "error", "10 deep"),
    ("$GENERATE 9-1 a$ A 10.0.0.$", "1:11", "error", "not a range"), ("# x\na TXT x", "1:1", "error", "use ';'"),
    ("$GENERATE 0-999 a$ A 10.0.0.$", "1:1", "error", "10.0.0.256"), ("a 60 IN", "1:1", "error", "no type"),
    ("$GENERATE 0-2000000000 a$ TXT x", "1:1", "error", "1,048,576"), ("; nothing\n", "1:1", "error", "empty"),
    ("a CNAME me.github.io", "1:1", "warning", "end it with a dot"),
    ("a.home.arpa TXT x", "1:1", "warning", "no final dot"), ("a TXT x\nb.example. TXT x", "2:1", "warning", "outside"),
    ("```yaml\nrecords: {}", "1:1", "error", "Markdown fence"),
    ("a: {type: CNAME, value: b.example}", "1:25", "error", "octoDNS wants"), ("", "1:1", "error", "empty")])
def test_mistakes_in_other_formats(tmp_path, text, place, kind, words):
    result, places = check(tmp_path, text, "home.arpa.yaml" if "`" in text else "home.arpa.zone")
    assert places == [(place, kind)] and words in result.stderr, result.stderr


def test_a_mistake_in_an_included_file_is_placed_there(tmp_path):
    (tmp_path / "part").write_text("\na A x\n")
    assert check(tmp_path, "$INCLUDE part", "z.zone")[0].stderr.startswith("part:2:5: error")


def test_a_zone_needs_one_name_and_one_file(tmp_path):
    assert "neither the file nor its name" in check(tmp_path, "@ SOA a b 1 2 3 4 5", "db.192.168.1")[0].stderr
    check(tmp_path, "$ORIGIN z.\n@ SOA a. b. 1 2 3 4 5", "a.zone")
    check(tmp_path, "zone: z\nrecords: {}", "b.yaml")
    assert "b.yaml:1:7: error: the zone z is also in a.zone" in run("check", "a.zone", "b.yaml", cwd=tmp_path).stderr
    assert "is loaded as other" in run("check", "--origin", "other", "a.zone", cwd=tmp_path).stderr


def cap():
    """The kernel ends a run that passes either."""
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10) if SANITIZED else (1, 1))
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))


BOMB = "x-0: &a0 [a, a, a, a, a, a, a, a, a]\n" + "".join(
    f"x-{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(20))


@pytest.mark.parametrize("text, words", [
    ("[" * 200_000, "must be"), ("records: " + "[" * 200_000, "32 levels"),
    ("records:\n" + "- " * 200_000, "32 levels"),
    ("records: " + "{a: " * 200_000, "32 levels"), (BOMB, "aliases expand"), ("records: &a {b: *a}", "no anchor"),
    ("$INCLUDE wide\n" * 40, "1,000 files")], ids=range(7))
def test_files_past_a_limit_are_refused_cheaply(tmp_path, text, words):
    (tmp_path / "wide").write_text("$INCLUDE leaf\n" * 40)
    (tmp_path / "leaf").write_text("a TXT x")
    result, _ = check(tmp_path, text, preexec_fn=cap)
    assert result.returncode == 1 and words in result.stderr


def test_a_file_over_a_gibibyte_is_refused_unread(tmp_path):
    with open(tmp_path / "z.yaml", "w") as file:
        file.truncate((1 << 30) + 1)
    assert "1 GiB" in run("check", tmp_path / "z.yaml", preexec_fn=cap).stderr
