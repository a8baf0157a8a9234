"""Moves AdGuard Home's rules for named clients and tags into those clients' views."""

import re

from model import Filtering, Setup, is_network

MODIFIER = r"(?<=[$,])(client|ctag)=((?:\\.|[^,\\])*),?"


def values_of(text: str) -> tuple[set[str], set[str]]:
    """Those that are wanted, and those that are excepted."""
    words = re.findall(r"(?:\\.|[^|\\])+", text)
    plain = [re.sub(r"\\(.)", r"\1", re.sub(r"^(['\"])(.*)\1$", r"\2", word.removeprefix("~"))) for word in words]
    return ({value for value, word in zip(plain, words) if not word.startswith("~")},
            {value for value, word in zip(plain, words) if word.startswith("~")})


def applies(conditions: list[tuple[str, str]], view: Filtering, tags: list[str]) -> bool:
    for kind, text in conditions:
        wanted, excepted = values_of(text)
        own = {view.name, *view.clients} if kind == "client" else set(tags)
        if own & excepted or (wanted and not own & wanted):
            return False
    return True


def add_rule(rule: str, tags: dict[str, list[str]], setup: Setup) -> bool:
    """False for a rule that a list can hold as it is."""
    conditions = re.findall(MODIFIER, rule)
    if all(kind == "client" and all(map(is_network, set().union(*values_of(text)))) for kind, text in conditions):
        return False
    plain = re.sub(MODIFIER, "", rule).rstrip("$,")
    others = Filtering("all other clients", ["any"])
    if applies(conditions, others, []) and others.name not in (view.name for view in setup.filterings):
        setup.filterings.append(others)
    views = [view for view in setup.filterings if applies(conditions, view, tags.get(view.name, []))]
    for view in views:
        view.rules.append(plain)
    known = {word for view in setup.filterings for word in (view.name, *view.clients)}
    named = {value for kind, text in conditions if kind == "client" for value in set().union(*values_of(text))}
    if unknown := ", ".join(sorted(named - known)):
        setup.leave(f"the rule {rule}", f"it is not carried over for {unknown}, which is no saved client")
    elif not views:
        setup.leave(f"the rule {rule}", "no saved client has that tag")
    return True
