"""Sorts loose records into zone files."""

import json
import re
from dataclasses import replace

from model import Record, Setup, is_within

Names = dict[str, list[Record]]


def parents(name: str) -> list[str]:
    """From the name itself up to its top level."""
    labels = name.split(".")
    return [".".join(labels[start:]) for start in range(len(labels))]


def qualified(record: Record, setup: Setup) -> Record:
    domain = setup.local_domain()
    if record.type == "CNAME" and record.data.count(".") == 1:
        record = replace(record, data=f"{record.data}{domain}.")
    if "." in record.name or record.name == domain or record.name in setup.local_domains:
        return record
    setup.leave("names with no domain", f"they are under {domain} now, so clients need that as their search domain")
    return replace(record, name=f"{record.name}.{domain}")


def collect(setup: Setup) -> Names:
    names: Names = {}
    for record in (qualified(record, setup) for record in setup.records):
        earlier = names.setdefault(record.name, [])
        if any((one.type, one.data) == (record.type, record.data) for one in earlier):
            continue
        if earlier and "CNAME" in (record.type, earlier[0].type):
            setup.leave(f"{record.name} {record.type} {record.data}", "an alias cannot stand beside other records")
        else:
            earlier.append(record)
    return names


def fill_subtrees(names: Names, subtrees: list[Record]) -> None:
    """A wildcard stops at each name that exists, so each of those needs one of its own."""
    tops: Names = {}
    for record in subtrees:
        tops.setdefault(record.name, []).append(record)
    for name in dict.fromkeys(parent for name in [*tops, *names] for parent in parents(name.removeprefix("*."))):
        for owner in (name, f"*.{name}"):
            # The closest rule holds; *.a.example holds below a.example, and not for it.
            above = [top for parent in parents(name) for top in (f"*.{parent}", parent)][owner == name:]
            covering: list[Record] = next((tops[top] for top in above if top in tops), [])
            own = names.get(owner, [])
            if any(record.type == "CNAME" for record in own) or (own and covering[:1] and covering[0].type == "CNAME"):
                continue
            taken = {record.type for record in own}
            if added := [replace(record, name=owner) for record in covering if record.type not in taken]:
                names[owner] = own + list(dict.fromkeys(added))


def origin_of(name: str, whole: list[str], setup: Setup) -> str:
    above = parents(name.removeprefix("*."))
    for parent in above:
        if parent in whole:
            return parent
    if is_within(name, setup.local_domain()):
        return setup.local_domain()
    if len(above) > 2 and above[-2] in ("in-addr.arpa", "ip6.arpa"):
        return above[1]
    return above[-2] if len(above) > 1 and above[-1] not in ("lan", "home", "internal") else above[-1]


def value_text(record: Record) -> str:
    text = json.dumps(record.data)
    return f"{{rdata: {text}}}" if record.type == "TXT" else text


def entry_text(records: list[Record]) -> str:
    def one_or_list(items: list[str]) -> str:
        return items[0] if len(items) == 1 else f"[{', '.join(items)}]"

    if all(record.type in ("A", "AAAA") and record.ttl is None for record in records):
        return one_or_list([record.data if record.type == "A" else value_text(record) for record in records])
    sets: Names = {}
    for record in records:
        sets.setdefault(record.type, []).append(record)
    return one_or_list([f"{{{kind}: {one_or_list([value_text(record) for record in same])}"
                        + ("}" if same[0].ttl is None else f", ttl: {same[0].ttl}}}") for kind, same in sets.items()])


def zone_text(origin: str, names: Names, is_whole: bool, setup: Setup) -> str:
    lines = [f"# Imported from {setup.program}. After an edit, run `hearth reload`.", f"zone: {origin}",
             f"ttl: {setup.ttl}", "reverse: all  # each address points back to its first name"]
    if not is_whole:
        lines.append("overlay: types  # other names and types are still resolved outside")
    lines.append("records:" if names else "records: {}")
    for name, records in names.items():
        owner = "@" if name == origin else name.removesuffix("." + origin)
        owner = owner if "." not in owner.removeprefix("*.") and not is_within(owner, origin) else name
        lines.append(f"  {owner if owner[0].isalpha() else json.dumps(owner)}: {entry_text(records)}")
    return "\n".join(lines) + "\n"


def is_under_wildcard(name: str, setup: Setup) -> bool:
    return any(is_within(name.removeprefix("*."), record.name.removeprefix("*.")) for record in setup.subtrees)


def place_null_names(setup: Setup) -> None:
    """A zone wins over a list, so what is blocked below a wildcard becomes records."""
    for domain in setup.null_domains:
        if is_under_wildcard(domain, setup):
            setup.subtrees += [Record(domain, "A", "0.0.0.0"), Record(domain, "AAAA", "::")]
        else:
            setup.rules.append(f"address=/{domain}/#")
    for rule in setup.rules:
        if (found := re.fullmatch(r"\|([\w.-]+)\^", rule)) and is_under_wildcard(found[1], setup):
            setup.records.append(Record(found[1], "A", "0.0.0.0"))


def place_local_domains(whole: list[str], zones: dict[str, Names], setup: Setup) -> None:
    """One that has no records is as good as blocked."""
    for domain in whole:
        if domain == setup.local_domain() or is_under_wildcard(domain, setup):
            zones.setdefault(domain, {})
        elif domain not in zones and not domain.endswith(".arpa"):
            setup.rules.append(f"address=/{domain}/")
            if setup.answers_zero:
                setup.leave("NXDOMAIN for some blocked names", "all get 0.0.0.0; remove block.answer for NXDOMAIN")
    blocked = {rule.split("/")[1].removeprefix("*.") for rule in setup.rules if rule.startswith("address=/")}
    for domain in setup.domains:
        if blocked.intersection(parents(domain)):
            setup.rules.append(f"server=/{domain}/#")
        if is_under_wildcard(domain, setup):
            setup.leave(f"the server for {domain}", "the wildcard above it answers for its names")


def make(setup: Setup) -> dict[str, str]:
    """The text of each zone, by its name."""
    place_null_names(setup)
    names = collect(setup)
    fill_subtrees(names, setup.subtrees)
    whole = [domain for domain in setup.local_domains if domain not in setup.domains]
    zones: dict[str, Names] = {}
    for name, records in names.items():
        origin = origin_of(name, whole, setup)
        if name == origin and records[0].type == "CNAME":
            if origin in whole or "." not in origin:
                setup.leave(f"{name} CNAME {records[0].data}", "an alias cannot be at the top of a zone")
                continue
            origin = origin.partition(".")[2]
        zones.setdefault(origin, {})[name] = records
    place_local_domains(whole, zones, setup)
    return {origin: zone_text(origin, names, origin in whole, setup) for origin, names in zones.items()}
