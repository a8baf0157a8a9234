"""Reads Pi-hole's lists, rules, groups and clients, from gravity.db or a Teleporter's JSON files."""

import contextlib
import ipaddress
import json
import re
import sqlite3
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from model import Filtering, Setup, Value, client_of, host_name, is_network
from sources import Failure, locate, read_text, without_credentials

# By the `type` of the table domainlist.
DOMAIN_FILES = ("whitelist.exact.json", "blacklist.exact.json", "whitelist.regex.json", "blacklist.regex.json")
Row = dict[str, Any]
DEFAULT_GROUP = 0


@dataclass
class Entry:
    groups: set[int]
    list: Value | None = None
    rule: str | None = None


def read_tables(home: Path) -> dict[str, list[Row]]:
    names = ("adlist", "domainlist", "adlist_by_group", "domainlist_by_group", "group", "client", "client_by_group")
    try:
        if (home / "gravity.db").is_file():
            address = (home / "gravity.db").absolute().as_uri() + "?immutable=1"
            with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
                database.row_factory = sqlite3.Row
                present = {row[0] for row in database.execute("SELECT name FROM sqlite_master")}
                return {name: [dict(row) for row in database.execute(f'SELECT * FROM "{name}"')]
                        for name in names if name in present}
        tables = {name: json.loads(read_text(path)) for name in (*names, *DOMAIN_FILES)
                  if (path := home / (name.removesuffix(".json") + ".json")).is_file()}
    except (sqlite3.Error, ValueError) as error:
        raise Failure(f"cannot read Pi-hole's lists: {error}") from error
    return tables | {"domainlist": [row | {"type": kind} for kind, name in enumerate(DOMAIN_FILES)
                                    for row in tables.get(name, [])]}


def rule_of(row: Row, setup: Setup) -> str | None:
    """Pi-hole's own entries win over its lists, so they are $important."""
    text, *extensions = row["domain"].strip().split(";")
    start, modifiers = "" if row["type"] % 2 else "@@", "$important"
    for extension in extensions:
        if not (types := re.fullmatch(r"querytype=(!?)([\w,]+)", extension)):
            setup.leave(row["domain"], f"hearth has no ;{extension}")
            return None
        modifiers += ",dnstype=" + "|".join("~" * len(types[1]) + kind for kind in types[2].split(","))
    if row["type"] < 2:
        if not (name := host_name(text)):
            setup.leave(row["domain"], "it is no valid name")
        return f"{start}|{name}^{modifiers}" if name else None
    if domain := re.fullmatch(r"\((?:\\\.\|\^|\^\|\\\.)\)((?:[\w-]|\\\.)+)\$", text):
        return f"{start}||{domain[1].replace(chr(92), '')}^{modifiers}"
    return f"{start}/" + re.sub(r"\s", r"\\s", text) + f"/{modifiers}"


def groups_of(tables: dict[str, list[Row]], table: str, row: Row) -> set[int]:
    """The enabled groups that it is in. Where there are no groups, all is in the default one."""
    links = tables.get(f"{table}_by_group")
    disabled = {group["id"] for group in tables.get("group", []) if not int(group.get("enabled", 1))}
    return ({link["group_id"] for link in links if link[f"{table}_id"] == row["id"]} if links else {DEFAULT_GROUP}) \
        - disabled


def list_of(row: Row, home: Path, setup: Setup) -> Value | None:
    address = row["address"].strip()
    local = locate(address.removeprefix("file://"), home) if address.startswith("file://") else None
    if row.get("type") == 1:
        setup.leave(without_credentials(address), "hearth does not subscribe to allow lists")
    elif local:
        return setup.copy_list(local, read_text(local))
    elif re.match(r"https?://", address):
        return {"from": address, "match": "exact"}
    else:
        setup.leave(without_credentials(address), "it is neither a file here nor an http:// or https:// URL")
    return None


def read_entries(tables: dict[str, list[Row]], in_use: set[int], home: Path, setup: Setup) -> list[Entry]:
    entries = []
    for table, key in (("adlist", "address"), ("domainlist", "domain")):
        for row in tables.get(table, []):
            if not int(row.get("enabled", 1)):
                setup.leave(without_credentials(row[key]), "it is disabled")
            elif not (groups := groups_of(tables, table, row) & in_use):
                setup.leave(without_credentials(row[key]), "it is only for groups that are disabled or have no client")
            elif table == "adlist":
                entries.append(Entry(groups, list=list_of(row, home, setup)))
            else:
                entries.append(Entry(groups, rule=rule_of(row, setup)))
    return entries


def read_clients(tables: dict[str, list[Row]], setup: Setup) -> list[tuple[str, set[int]]]:
    """The narrowest first, as it wins in Pi-hole and the first view wins in hearth."""
    def width(client: tuple[str, set[int]]) -> int:
        return ipaddress.ip_network(client[0], strict=False).num_addresses if is_network(client[0]) else 1

    clients = []
    for row in tables.get("client", []):
        if client := client_of(row["ip"], setup.local_domain()):
            clients.append((client, groups_of(tables, "client", row)))
        else:
            setup.leave(f"the client {row['ip']}", "hearth knows clients by address, MAC address or name")
    return sorted(clients, key=width)


def filtering_of(name: str, clients: list[str], entries: list[Entry]) -> Filtering:
    return Filtering(name, clients, [entry.list for entry in entries if entry.list],
                     [entry.rule for entry in entries if entry.rule])


def add_views(tables: dict[str, list[Row]], clients: list[tuple[str, set[int]]], entries: list[Entry],
              setup: Setup) -> None:
    names = {group["id"]: str(group.get("name") or group["id"]) for group in tables.get("group", [])}
    latest: dict[frozenset[int], Filtering] = {}
    for client, groups in clients:
        view = latest.get(frozenset(groups))
        # A network must not move ahead of a narrower client of other groups.
        if not view or ("/" in client and view is not setup.filterings[-1]):
            name = " and ".join(names.get(group, str(group)) for group in sorted(groups)) or "no group"
            taken = sum(one.name.split(" #")[0] == name for one in setup.filterings)
            view = filtering_of(f"{name} #{taken + 1}" if taken else name, [],
                                [entry for entry in entries if entry.groups & groups])
            setup.filterings.append(latest.setdefault(frozenset(groups), view) if not taken else view)
        view.clients.append(client)


def read(home: Path, setup: Setup) -> None:
    """What every client gets goes to the main block. A view only adds, so the rest goes to views."""
    tables = read_tables(home)
    clients = read_clients(tables, setup)
    default = groups_of({"group": tables.get("group", [])}, "client", {})
    memberships = [default, *(groups for _, groups in clients)]
    entries = read_entries(tables, set().union(*memberships), home, setup)
    shared = filtering_of("", [], [entry for entry in entries if all(entry.groups & one for one in memberships)])
    others = [entry for entry in entries if not all(entry.groups & one for one in memberships)]
    setup.lists += shared.lists
    setup.rules += shared.rules
    if others:
        add_views(tables, clients, others, setup)
    if rest := [entry for entry in others if entry.groups & default]:
        setup.filterings.append(filtering_of("all other clients", ["any"], rest))
