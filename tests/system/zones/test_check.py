"""`hearth check` on zone files: exit codes, several files, and limits."""

import re
import resource

import pytest

from helpers.commands import SANITIZED, run


def check(tmp_path, text, name="home.arpa.yaml", **options):
    (tmp_path / name).write_text(text)
    result = run("check", name, cwd=tmp_path, **options)
    return result, re.findall(r"^[\w.]+:(\d+:\d+): (error|warning): ", result.stderr, re.M)


@pytest.mark.parametrize("record, kind, code", [("{CNAME: nsa}", "warning", 0), ("10.0.0.300", "error", 1)])
def test_only_an_error_fails_the_check(tmp_path, record, kind, code):
    result, places = check(tmp_path, f"records:\n  a: {record}\n")
    assert ([found for _, found in places], result.returncode) == ([kind], code), result.stderr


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
