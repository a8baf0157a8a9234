"""The command line and the config file."""

import re
import tempfile
from pathlib import Path

import pytest

from helpers.commands import HEARTH, TOP, run, sh
from helpers.replies import status
from helpers.servers import until


@pytest.mark.parametrize("arguments, code, words", [
    (["--version"], 0, "hearth "), (["--help"], 0, "serve"), (["check", "--help"], 0, "--origin"),
    (["serve", "--version"], 0, "hearth "), ([], 2, "Usage"), (["serv"], 2, "did you mean 'serve'"),
    (["start"], 2, "did you mean 'serve'"), (["import", "x"], 2, "--to"), (["diff", "x"], 2, "two zone files"),
    (["serve", "--lisetn", "::1"], 2, "did you mean --listen"), (["serve", "--listen"], 2, "needs a value"),
    (["serve", "--listen", "nas"], 2, "not an IP address"), (["serve", "extra"], 2, "unexpected"),
    (["serve", "-c", "absent.yaml"], 1, "No such file"), (["check", "absent.yaml"], 1, "No such file"),
    (["check", "/dev/zero"], 1, "not a regular file"), (["check", "--origin", "a..b", "x"], 2, "empty label")])
def test_exit_codes_and_streams(arguments, code, words):
    result = run(*arguments)
    assert result.returncode == code
    assert words in (result.stderr if code else result.stdout) and not (result.stdout if code else result.stderr)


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


@pytest.mark.parametrize("line, expected", [("ex", "export explain"), ("query --t", "--tcp --trace"),
                                            ("export --format m", "master"), ("explain nas C", "CAA CNAME")])
def test_completion(line, expected):
    assert sh("bash", "-c", f'. {TOP}/etc/completion/hearth; COMP_WORDS=(hearth {line}); '
              f'COMP_CWORD={len(line.split())}; _hearth {HEARTH}; echo "${{COMPREPLY[*]}}"').strip() == expected


def test_the_manual_has_every_command_and_option():
    sections = dict(section.split("\n", 1) for section in (TOP / "docs/commands.md").read_text().split("\n## ")[1:])
    assert set(sections) == set(re.findall(r"(?m)^  (\w+) ", run("--help").stdout))
    for command, text in sections.items():
        options = set(re.findall(r"(?m)^  ....(--[\w-]+)", run(command, "--help").stdout))
        assert [option for option in options - {"--help", "--version", "--config"} if option not in text] == []


@pytest.mark.skipif("4294967295" not in Path("/proc/self/uid_map").read_text(), reason="needs a second user")
def test_check_warns_of_what_the_user_cannot_read():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "zones").mkdir()
        files = {"hearth.yaml": "user: nobody\nblock: {lists: list}", "list": "", "zones/z.zone": "$INCLUDE part.inc",
                 "zones/part.inc": "a A 10.0.0.1"}
        for file, text in files.items():
            (folder / file).write_text(text)
        assert run("check", "-c", folder / "hearth.yaml").stderr == ""
        for file in files:
            (folder / file).chmod(0o600)
        result = run("check", "-c", folder / "hearth.yaml")
        assert result.returncode == 0
        assert all(f"{file}: warning: the user nobody cannot read" in result.stderr for file in files)
