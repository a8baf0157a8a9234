"""The command line and the config file."""

import pytest

from servers import TOP, run, status, until


@pytest.mark.parametrize("arguments, code, words", [
    (["--version"], 0, "hearth "), (["--help"], 0, "serve"), (["check", "--help"], 0, "--origin"),
    (["serve", "--version"], 0, "hearth "), ([], 2, "Usage"), (["serv"], 2, "did you mean 'serve'"),
    (["serve", "--lisetn", "::1"], 2, "did you mean --listen"), (["serve", "--listen"], 2, "needs a value"),
    (["serve", "--listen", "nas"], 2, "not an IP address"), (["serve", "extra"], 2, "unexpected"),
    (["serve", "-c", "absent.yaml"], 1, "No such file"), (["check", "absent.yaml"], 1, "No such file"),
    (["check", "/dev/zero"], 1, "not a regular file"), (["check", "--origin", "a..b", "x"], 2, "empty label")])
def test_exit_codes_and_streams(arguments, code, words):
    result = run(*arguments)
    assert result.returncode == code
    assert words in (result.stderr if code else result.stdout) and not (result.stdout if code else result.stderr)


@pytest.mark.parametrize("text, place, words", [
    ("listen: [127.0.0.1:99999]", "1:10", "not an IP address"), ("listen: []", "1:9", "at least one"),
    ("resolver:\n  strat: 1.2.3.4", "2:3", "did you mean 'start'"), ("resolver: false", "1:11", "enabled"),
    ("resolver: {allow: [lan]}", "1:20", "not an address or a prefix"), ("resolver: {port: 0}", "1:18", "1 to 65535"),
    ("cache: {size: lots}", "1:15", "not a size"), ("workers: 0", "1:10", "auto"),
    ("log: {level: loud}", "1:14", "the levels are"), ("zones: [{name: a}]", "1:9", "has no file"),
    ("resolver: {forward: 'https://dns.example'}", "1:21", "tls://ADDRESS#NAME"),
    ("resolver: {forward: 'tls://dns.example'}", "1:21", "tls://9.9.9.9#"), ("multi-question: yes", "1:17", "'split'"),
    ("resolver: {domains: {a: 10.0.0.1, a.: 10.0.0.2}}", "1:35", "twice"),
    ("resolver: {domains: [a]}", "1:21", "write"),
    ("resolver: {ca-file: hearth.yaml}", "1:21", "no certificate"), ("resolver: {ca-file: x}", "1:21", "No such file"),
    ("rate-limit: -1", "1:13", "0 for no limit"), ("http: 127.0.0.1", "1:7", "port of its own"),
    ("cache: {entries: 0}", "1:18", "turns the cache off"), ("cache: {serve-stale: soon}", "1:22", "serve-stale"),
    ("zones: [{file: a, transfer: {}}]", "1:29", "'to', 'key' or both"),
    ("zones: [{file: a, update: {names: a}}]", "1:27", "only taken with a key"),
    ("zones: [{file: a, name: a, primary: 10.0.0.1}]", "1:9", "no 'file'"),
    ("zones: [{primary: 10.0.0.1}]", "1:9", "needs its name"), ("listen: [{a: b}]", "1:10", "in quotes"),

    ("state: a\nstate: b", "2:1", "given twice"), ("- a", "1:1", "must be")])
def test_config_mistakes(tmp_path, text, place, words):
    (tmp_path / "hearth.yaml").write_text(text)
    result = run("check", "-c", "hearth.yaml", cwd=tmp_path)
    assert result.returncode == 1 and result.stderr.startswith(f"hearth.yaml:{place}: error: ")
    assert words in result.stderr


def test_check_covers_the_zones_that_the_config_names(tmp_path):
    (tmp_path / "hearth.yaml").write_text(f"zones: [{TOP}/zones, {{name: lab.example, file: lab}}]")
    (tmp_path / "lab").write_text("records:\n  pi: 10.0.0.256\n")
    result = run("check", "-c", tmp_path / "hearth.yaml")
    assert result.returncode == 1 and "example.yaml: ok, home.arpa" in result.stdout
    assert result.stderr == f"""{tmp_path}/lab:2:7: error: '10.0.0.256' is not an IPv4 address
    2 |   pi: 10.0.0.256
      |       ^
  fix: 256 is too large; each part is from 0 to 255
"""


def test_flags_replace_settings_across_reloads(lab):
    server = lab.hearth({"lab.example.yaml": "records: {pi: 10.0.0.9}"}, listen="127.0.0.9", port=2053,
                        flags=["--listen", "127.0.0.1:2053", "--zones", TOP / "zones/example.yaml"])
    server.reload()
    assert server.values("nas.home.arpa") == ["192.168.1.10"]
    assert status(server.ask("pi.lab.example")) == "REFUSED"


def test_the_query_log_is_escaped_and_independent_of_the_level(lab):
    server = lab.hearth({"home.arpa.yaml": "records: {}"}, log={"level": "error", "queries": True})
    server.ask("a\\010b\\027.home.arpa", "TXT")
    until(lambda: "query: 127.0.0.1 a\\010b\\027.home.arpa. TXT NXDOMAIN zone\n" in server.log())
    assert "listening" not in server.log()
