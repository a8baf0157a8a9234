"""`hearth diff`."""

import json

from helpers.commands import run
from helpers.samples import export

OLD = "records: {a: 10.0.0.1, b: 10.0.0.2}"


def diff(tmp_path, files, *options):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    return run("diff", *options, *files, cwd=tmp_path)


def test_records_that_differ_are_printed(tmp_path):
    files = {"old.yaml": OLD, "home.arpa.yaml": "records: {b: 10.0.0.2, a: 10.0.0.3}"}
    result = diff(tmp_path, files)
    assert (result.returncode, result.stdout.replace("\t", " ")) == \
        (1, "- a.home.arpa. 3600 IN A 10.0.0.1\n+ a.home.arpa. 3600 IN A 10.0.0.3\n")
    record = {"name": "a.z.", "ttl": 3600, "type": "A"}
    assert json.loads(diff(tmp_path, files, "--json", "--origin", "z").stdout) == \
        {"zone": "z", "removed": [record | {"data": "10.0.0.1"}], "added": [record | {"data": "10.0.0.3"}]}


def test_the_format_makes_no_difference_but_a_written_serial_does(tmp_path):
    (tmp_path / "z.yaml").write_text(OLD)
    master = export(tmp_path / "z.yaml")
    result = diff(tmp_path, {"z.yaml": OLD, "copy.txt": master})
    assert (result.returncode, result.stdout) == (0, "")
    assert diff(tmp_path, {"a": master, "b": master.replace(" 1 ", " 2 ")}).stdout.count("SOA") == 2


def test_a_pipe_is_read_and_a_mistake_is_no_difference(tmp_path):
    (tmp_path / "z.yaml").write_text(OLD)
    assert run("diff", "/dev/stdin", "z.yaml", input=OLD, cwd=tmp_path).returncode == 0
    assert run("diff", "/dev/null", "z.yaml", cwd=tmp_path).stdout.count("+ ") == 2
    result = diff(tmp_path, {"z.yaml": OLD, "bad.yaml": "records: {a: 10.0.0.300}"})
    assert result.returncode == 2 and "bad.yaml:1:14: error" in result.stderr
