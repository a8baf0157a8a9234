"""The JSON schemas for editors, against the parsers and the manual."""

import json
import re

import jsonschema
import pytest
import yaml

from helpers.commands import TOP, run
from helpers.samples import SAMPLES, ZONE_SCHEMA, c_strings

CONFIG_SCHEMA = json.loads((TOP / "etc/hearth.schema.json").read_text())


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


def test_the_schema_takes_each_form_that_the_unit_tests_read():
    table = (TOP / "tests/unit/zonefile/native.c").read_text().split("forms[] = {")[1].split("\n};")[0]
    forms = c_strings(table)[::2]
    assert len(forms) > 10
    for text in forms:
        jsonschema.validate(yaml.load(re.sub(r"\b(no|null|010):", r"'\1':", text), yaml.SafeLoader), ZONE_SCHEMA)
