"""The manual's snippets work as a reader would use them."""

import re
import shutil

import pytest
import yaml

from helpers.commands import TOP, run

KEYS = set(yaml.safe_load((TOP / "etc/hearth.schema.json").read_text())["properties"])
SNIPPETS = [pytest.param(text, id=f"{page.name}-{number}")
            for page in [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]
            for number, text in enumerate(re.findall(r"(?s)```yaml\n(.*?)```", page.read_text()))
            if set(yaml.load(text, yaml.BaseLoader)) & KEYS]
SHIPPED = (TOP / "etc/hearth.yaml").read_text()


@pytest.mark.parametrize("snippet", SNIPPETS)
def test_a_snippet_can_be_pasted_into_the_shipped_config(tmp_path, snippet):
    shutil.copytree(TOP / "zones", tmp_path / "zones")
    (tmp_path / "hearth.yaml").write_text(SHIPPED.replace("# user: hearth", "user: root") + snippet)
    errors = [line for line in run("check", "-c", tmp_path / "hearth.yaml").stderr.splitlines() if "error: " in line]
    # The reader makes the files that a snippet names.
    assert [line for line in errors if "No such file or directory" not in line] == []


def test_the_shipped_config_works_with_every_setting_uncommented(tmp_path):
    (tmp_path / "zones").mkdir()
    (tmp_path / "ads.txt").write_text("ads.example")
    (tmp_path / "hearth.yaml").write_text(re.sub(r"(?m)^# (?=(%s):( |$)|  )" % "|".join(KEYS), "", SHIPPED))
    assert len(yaml.safe_load((tmp_path / "hearth.yaml").read_text())) >= 10
    assert run("check", "-c", tmp_path / "hearth.yaml").returncode == 0
