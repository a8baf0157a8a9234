"""Reads AdGuardHome.yaml."""

import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any

import adguard_clients
from model import (PRIVATE_NETWORKS, Filtering, Record, Setup, Value, address_type, client_of, endpoint, host_name,
                   is_address, is_network, is_null_address, is_port, quoted)
from sources import Failure, locate, read_text, without_credentials

# hearth needs the address of an encrypted upstream. These providers serve DNS over TLS at a fixed one.
PROVIDERS = {"dns.quad9.net": "9.9.9.9", "dns9.quad9.net": "9.9.9.9", "dns10.quad9.net": "9.9.9.10",
             "dns11.quad9.net": "9.9.9.11", "dns.google": "8.8.8.8", "cloudflare-dns.com": "1.1.1.1",
             "dns.cloudflare.com": "1.1.1.1", "one.one.one.one": "1.1.1.1",
             "1dot1dot1dot1.cloudflare-dns.com": "1.1.1.1",
             "security.cloudflare-dns.com": "1.1.1.2", "family.cloudflare-dns.com": "1.1.1.3",
             "dns.adguard-dns.com": "94.140.14.14", "family.adguard-dns.com": "94.140.14.15",
             "unfiltered.adguard-dns.com": "94.140.14.140"}
Section = dict[str, Any]


def section(parent: Section, key: str) -> Section:
    return found if isinstance(found := parent.get(key), dict) else {}


def items(parent: Section, key: str) -> list[Any]:
    return found if isinstance(found := parent.get(key), list) else []


def is_on(parent: Section, key: str, default: str = "false") -> bool:
    return str(parent.get(key, default)).lower() == "true"


def upstream_of(text: str, setup: Setup) -> str | None:
    if is_address(text):
        return text
    found = re.fullmatch(r"(?:(\w+)://)?(?:\[(.*)\]|([^:/]*))(?::(\d+))?(/.*)?", text)
    scheme, host, port = (found[1] or "udp", found[2] or found[3], found[4] or "") if found else ("", "", "")
    if is_port(port or "53") and scheme in ("udp", "tcp") and is_address(host):
        return endpoint(host, port or 53)
    address = host if is_address(host) and scheme == "tls" else \
        host if host in PROVIDERS.values() else PROVIDERS.get(host.lower())
    if not address or scheme not in ("tls", "https", "quic", "h3") or not is_port(port or "853"):
        setup.leave(f"the upstream {without_credentials(text)}", "write it in resolver.forward as tls://ADDRESS#NAME")
        return None
    if scheme != "tls":
        setup.leave(f"the protocol of {text}", "the same provider is asked over TLS")
    place = f"[{address}]" if ":" in address else address
    return f"tls://{place}" + (f":{port}" if port and scheme == "tls" else "") + ("" if host == address else f"#{host}")


def read_upstreams(dns: Section, base: Path, setup: Setup) -> None:
    lines, usual = items(dns, "upstream_dns"), []
    if written := dns.get("upstream_dns_file"):
        if path := locate(written, base):
            lines = read_text(path).splitlines()
        else:
            setup.leave(written, "there is no such file here")
    for line in (line.strip() for line in [*lines, *items(dns, "fallback_dns")]):
        found = re.fullmatch(r"\[/(.*)/\](.*)", line)
        if not line or line.startswith("#"):
            continue
        servers: list[Value] = [server for word in (found[2] if found else line).split()
                                if word != "#" and (server := upstream_of(word, setup))]
        if not found:
            setup.forward += servers
        for text in found[1].split("/") if found else []:
            if not (domain := host_name(text.removeprefix("*.")) if text else "*"):
                setup.leave(line, f"'{text}' is no valid name")
            elif found and found[2].strip() == "#":
                usual.append(domain)
            for one in servers if domain else []:
                setup.add_server(str(domain), one)
    setup.domains |= {domain: list(setup.forward) for domain in usual if setup.forward}
    if is_on(dns, "use_private_ptr_resolvers", "true"):
        for private in filter(None, (upstream_of(line.strip(), setup) for line in items(dns, "local_ptr_upstreams"))):
            for network in filter(is_network, items(dns, "private_networks") or PRIVATE_NETWORKS):
                setup.add_server(network, private)


def record_of(name: str, answer: str) -> Record | None:
    """From the answer of a rewrite, or the value of $dnsrewrite."""
    is_full = answer.startswith("NOERROR;") and answer.count(";") > 1
    _, kind, data = answer.split(";", 2) if is_full else ("", "", answer)
    *numbers, last = data.split() or [""]
    if is_address(data):
        return Record(name, address_type(data), data)
    if kind == "TXT":
        return Record(name, kind, quoted(data))
    if {"": 0, "CNAME": 0, "PTR": 0, "MX": 1, "SRV": 3}.get(kind) == len(numbers) and "." in last and \
            all(number == "0" or is_port(number) for number in numbers) and (target := host_name(last)):
        return Record(name, kind or "CNAME", " ".join([*numbers, target + "."]))
    return None


def read_rewrite(rewrite: Section, setup: Setup) -> None:
    what = f"the rewrite of {rewrite['domain']} to {rewrite['answer']}"
    name = host_name(rewrite["domain"])
    record = record_of(name, rewrite["answer"].strip()) if name else None
    if not is_on(rewrite, "enabled", "true"):
        setup.leave(what, "it is disabled")
    elif not record or record.data == f"{name}.":
        setup.leave(what, "hearth has no exceptions to a wildcard" if name else "it is no valid name")
    else:
        (setup.subtrees if record.name.startswith("*.") else setup.records).append(record)


def read_rule(rule: str, tags: dict[str, list[str]], setup: Setup) -> None:
    rewrite = re.fullmatch(r"(\|\|?)?([^|^$]+)\^?\|?\$dnsrewrite=(.*)", rule)
    name = host_name(rewrite[2]) if rewrite else None
    record = record_of(name, rewrite[3]) if rewrite and name else None
    if len(rule.split()) > 1 and is_address(rule.split()[0]):
        setup.add_hosts_line(rule, rule)
    elif rewrite and record and not is_null_address(record.data):
        (setup.subtrees if rewrite[1] == "||" or record.name.startswith("*.") else setup.records).append(record)
    elif re.search(r"[$,]dnsrewrite=(?!NXDOMAIN|REFUSED|0\.0\.0\.0|NOERROR;;)", rule):
        setup.leave(f"the rule {rule}", "hearth's lists only block")
    elif not rule.startswith(("!", "#")) and adguard_clients.add_rule(rule, tags, setup):
        return
    elif rule:
        setup.rules.append(rule)


def read_clients(config: Section, setup: Setup) -> dict[str, list[str]]:
    """Each becomes a view. Gives the tags of each, by its name."""
    tags = {}
    for client in items(section(config, "clients"), "persistent") or items(config, "clients"):
        view = Filtering(str(client["name"]), [])
        view.is_exempt = not is_on(client, "use_global_settings", "true") and not is_on(client, "filtering_enabled")
        for text in items(client, "ids"):
            if is_network(text) or ":" in text or re.fullmatch(r"(\w\w-){5}\w\w", text):
                view.clients += filter(None, [client_of(text, "")])
            else:
                setup.leave(f"the ClientID {text}", "hearth knows clients by address, MAC address or name")
        own = [key for key in ("upstreams", "blocked_services")
               if items(client, key) or items(section(client, key), "ids")]
        own += [key for key in ("safebrowsing_enabled", "parental_enabled", "safesearch_enabled") if is_on(client, key)]
        for key in own + ["safe_search"] * is_on(section(client, "safe_search"), "enabled"):
            setup.leave(f"{key} of the client {view.name}", "it is not carried over")
        if view.clients:
            setup.filterings.append(view)
            tags[view.name] = items(client, "tags")
    # A single device wins over a network that it is in.
    setup.filterings.sort(key=lambda view: any("/" in client for client in view.clients))
    return tags


def read_filters(config: Section, filtering: Section, base: Path, setup: Setup) -> None:
    for entry in items(config, "filters"):
        url = entry["url"].strip()
        if not is_on(entry, "enabled"):
            setup.leave(without_credentials(url), "it is disabled")
        elif re.match(r"https?://", url):
            setup.lists.append({"from": url, "match": "exact"})
        elif path := locate(url, base):
            setup.lists.append(setup.copy_list(path, read_text(path)))
        else:
            setup.leave(url, "there is no such file here")
    for entry in items(config, "whitelist_filters"):
        setup.leave(without_credentials(entry["url"]), "hearth does not subscribe to allow lists")
    tags = read_clients(config, setup)
    for rule in items(config, "user_rules"):
        read_rule(rule.strip(), tags, setup)
    mode = filtering.get("blocking_mode", "default")
    setup.answers_zero = mode not in ("nxdomain", "refused")
    if mode in ("refused", "custom_ip"):
        setup.leave(f"blocking_mode: {mode}", "blocked names get NXDOMAIN or 0.0.0.0")


def note_the_rest(config: Section, dns: Section, filtering: Section, setup: Setup) -> None:
    features = {
        "the DHCP server": is_on(section(config, "dhcp"), "enabled"),
        "serving DNS over TLS or HTTPS": is_on(section(config, "tls"), "enabled"),
        "blocked services": items(section(filtering, "blocked_services"), "ids") or
        items(filtering, "blocked_services"),
        "safe search": is_on(section(filtering, "safe_search"), "enabled") or is_on(filtering, "safesearch_enabled"),
        "safe browsing": is_on(filtering, "safebrowsing_enabled"),
        "parental control": is_on(filtering, "parental_enabled"),
        "disallowed_clients": items(dns, "disallowed_clients"),
        "the web interface's users": items(config, "users")}
    for feature in filter(features.get, features):
        setup.leave(feature, "it is not carried over")


def read(hearth: str, path: Path, setup: Setup) -> None:
    result = subprocess.run([hearth, "import", path.absolute()], env=os.environ | {"HEARTH_IMPORT_YAML": "1"},
                            stdout=subprocess.PIPE)
    if result.returncode:
        raise Failure(f"cannot read {path}")
    config = json.loads(result.stdout)
    dns = section(config, "dns")
    # Older versions have the filtering settings under `dns`.
    filtering = dns | section(config, "filtering")
    setup.program = "AdGuard Home"
    setup.domain = host_name((dns | section(config, "dhcp")).get("local_domain_name", "")) or ""
    read_upstreams(dns, path.parent, setup)
    for rewrite in items(filtering, "rewrites"):
        read_rewrite(rewrite, setup)
    read_filters(config, filtering, path.parent, setup)
    hosts, port = list(filter(is_address, items(dns, "bind_hosts"))) or ["0.0.0.0"], dns.get("port", "53")
    if is_port(port) and (hosts != ["0.0.0.0"] or port != "53"):
        setup.settings["listen"] = [endpoint(host, port) for host in hosts]
    if allowed := list(filter(is_network, items(dns, "allowed_clients"))):
        setup.resolver["allow"] = list(allowed)
    if is_on(dns, "enable_dnssec"):
        setup.resolver["dnssec"] = True
    if is_on(dns, "aaaa_disabled"):
        setup.resolver["aaaa"] = False
    note_the_rest(config, dns, filtering, setup)
