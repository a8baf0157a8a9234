"""Writes the config, the zones and the lists."""

import json
import os
import re
from pathlib import Path

import zones
from model import Filtering, Setup, Value
from sources import Failure, printable

COMMENTS = {
    "listen": "The addresses to answer on.",
    "zones": "The names that hearth answers itself.",
    "keys": "Keys for transfers and updates.",
    "views": "Other answers for some clients. The first view that matches applies.",
    "hosts": "Names from a DHCP server's leases. hearth is no DHCP server, so keep that one running.",
    "resolver": "How all other names are resolved. Without `forward`, hearth starts at the root servers.",
    "block": "Block lists. With `match: exact`, a listed host does not block the names below it.",
}


def flow(value: Value) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{flow(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(flow, value)) + "]"
    if isinstance(value, str):
        return value if re.fullmatch(r"[\w/][\w./-]*", value, re.A) else json.dumps(value, ensure_ascii=False)
    return json.dumps(value)


def block_lines(key: str, value: Value, indent: str = "") -> list[str]:
    if isinstance(value, dict) and value and len(indent) < 4:
        inner = [line for pair in value.items() for line in block_lines(*pair, indent + "  ")]
        return [f"{indent}{flow(key)}:", *inner]
    if isinstance(value, list) and len(flow(value)) > 60:
        return [f"{indent}{flow(key)}:", *(f"{indent}  - {flow(item)}" for item in value)]
    return [f"{indent}{flow(key)}: {flow(value)}"]


def without_empty(settings: dict[str, Value]) -> dict[str, Value]:
    return {key: value for key, value in settings.items() if value not in ([], {}, "")}


def config_text(setup: Setup, zone_files: list[Value]) -> str:
    block = without_empty({"lists": setup.lists})
    if setup.answers_zero and (setup.lists or any(one.lists for one in setup.filterings)):
        block["answer"] = "zero"
    leases: list[Value] = [{"file": setup.leases, "zone": setup.local_domain()}] if setup.leases else []
    resolver = without_empty({"forward": setup.forward, "domains": dict(setup.domains), **setup.resolver})
    config = without_empty({**setup.settings, "hosts": leases, "resolver": resolver, "block": block})
    config["zones"] = [*zone_files, *setup.zones]
    lines = [f"# Imported from {setup.program}. `man hearth.yaml` has every setting."]
    for key, comment in COMMENTS.items():
        if key in config:
            lines += ["", f"# {comment}", *block_lines(key, config[key])]
    if setup.left:
        lines += ["", "# Left behind:", *(f"#   {printable(line)}" for line in setup.left)]
    return "\n".join(lines) + "\n"


def add_rules(program: str, rules: list[str], name: str, lists: list[Value], files: dict[str, str]) -> None:
    if rules:
        files[name] = "\n".join([f"! Your own rules from {program}, as a block list.", *dict.fromkeys(rules)]) + "\n"
        lists.append({"from": name, "match": "exact"})


def view_of(one: Filtering) -> Value:
    block: Value = False if one.is_exempt else without_empty({"lists": one.lists})
    return without_empty({"name": one.name, "clients": list(one.clients), "block": block})


def write(setup: Setup, folder: Path) -> list[Path]:
    """Writes nothing if any of the files exists."""
    made = {f"zones/{origin}.yaml": text for origin, text in zones.make(setup).items()}
    files = made | setup.files | setup.secrets
    add_rules(setup.program, setup.rules, "rules.txt", setup.lists, files)
    for number, one in enumerate(setup.filterings, 1):
        add_rules(setup.program, [] if one.is_exempt else one.rules, f"rules-{number}.txt", one.lists, files)
    known = {record.name if "." in record.name else f"{record.name}.{setup.local_domain()}" for record in setup.records}
    for client in (client for one in setup.filterings for client in one.clients if not setup.leases):
        if re.search(r"\.[a-z][\w-]*$", client) and client not in known:
            setup.leave(f"the address of the client {client}", "give it a record, or name a lease file under `hosts`")
    if setup.filterings:
        setup.settings["views"] = [view_of(one) for one in setup.filterings]
    files = {"hearth.yaml": config_text(setup, list(made)), **files}
    if taken := [str(folder / name) for name in files if os.path.lexists(folder / name)]:
        raise Failure(f"{', '.join(taken)} would be overwritten, so nothing is written; choose another folder for --to")
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        mode = 0o600 if name in setup.secrets else 0o666
        descriptor = os.open(folder / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        with open(descriptor, "w", encoding="utf-8", errors="surrogateescape") as file:
            file.write(text)
    return [folder / name for name in files]
