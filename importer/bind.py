"""Reads a set-up of BIND. Zone files are copied as they are."""

import ipaddress
import re
from pathlib import Path
from typing import Any

from model import PRIVATE_NETWORKS, Setup, Value, endpoint, host_name, is_address, is_network, is_port
from named_conf import Parser, Statement
from sources import MOST_FILES, Failure, decode, locate, read_bytes

# hearth answers for these by itself.
STOCK_ZONES = re.compile(r"localhost(\.localdomain)?|(0|127|255|1\.0\.0\.127)\.in-addr\.arpa|1(\.0){31}\.ip6\.arpa")
READ_OPTIONS = set("""directory forwarders forward recursion allow-recursion allow-query-cache allow-transfer
    also-notify notify listen-on listen-on-v6 dnssec-validation response-policy pid-file session-keyfile
    managed-keys-directory dump-file statistics-file memstatistics-file auth-nxdomain match-clients zone key""".split())
READ_IN_ZONE = set("""type file masters primaries forwarders forward server-addresses allow-transfer also-notify notify
    allow-update update-policy""".split())
ALGORITHMS = {f"hmac-{digest}" for digest in ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")}
NOT_CARRIED = "it is not carried over"
BUILT_IN: dict[str, list[str]] = {"any": ["any"], "none": [], "localnets": ["private"],
                                  "localhost": ["127.0.0.0/8", "::1/128"]}


def networks_of(clients: list[str]) -> list[str]:
    words = {"any": ["0.0.0.0/0", "::/0"], "private": [*PRIVATE_NETWORKS, "127.0.0.0/8", "::1/128"]}
    return [network for client in clients for network in words.get(client, [client])]


def without(clients: list[str], refused: list[str]) -> list[str]:
    """hearth's lists have no exceptions, so a network is cut into the pieces around them."""
    pieces: list[Any] = [ipaddress.ip_network(text, strict=False) for text in networks_of(clients)]
    for hole in (ipaddress.ip_network(text, strict=False) for text in refused):
        pieces = [rest for piece in pieces for rest in (
            [piece] if piece.version != hole.version or not piece.overlaps(hole)
            else [] if piece.subnet_of(hole) else piece.address_exclude(hole))]
    return list(map(str, pieces)) if refused else clients


class Reader:
    def __init__(self, top: Statement, base: Path, setup: Setup) -> None:
        self.top, self.base, self.setup = top, base, setup
        self.options = top.find("options") or Statement("")
        self.folders = [found] if (found := locate(self.options.value("directory") or ".", base)) else []
        self.lists = {one.word(1): one for one in top.all("acl", "masters", "primaries", "remote-servers")}
        self.keys: dict[str, Value] = {}

    def leave(self, statement: Statement, why: str = NOT_CARRIED) -> None:
        self.setup.leave(f"{statement.where}: {' '.join(statement.words[:2])}", why)

    def elements(self, statement: Statement, depth: int = 0) -> list[Statement]:
        """With named and nested lists written out."""
        found = []
        for element in statement.block if depth < 8 else []:
            inner = self.lists.get(element.word(0), element if not element.words else None)
            found += self.elements(inner, depth + 1) if inner else [element]
        return found

    def clients(self, statement: Statement) -> tuple[list[Value], list[str]]:
        """Addresses, and keys. A list that cannot be expressed gives none, rather than too many."""
        addresses: list[str] = []
        refused: list[str] = []
        keys = []
        for element in self.elements(statement):
            is_refusal = element.key == "!"
            word = element.word(is_refusal)
            # BIND takes 10/8 for 10.0.0.0/8.
            text = re.sub(r"^[\d.]+(?=/)", lambda part: part[0] + ".0" * (3 - part[0].count(".")), word)
            if word == "key":
                keys += [] if is_refusal else self.use_key(element.word(1))
            elif word.lower() not in BUILT_IN and not is_network(text):
                self.leave(statement, f"hearth cannot express '{' '.join(element.words)}', so it allows nobody")
                return [], []
            elif is_refusal:
                refused += networks_of(BUILT_IN.get(word.lower(), [text]))
            else:
                addresses += without(BUILT_IN.get(word.lower(), [text]), refused)
        return list(addresses), keys

    def servers(self, statement: Statement | None) -> list[Value]:
        port = statement.after("port", "53") if statement else ""
        elements = self.elements(statement) if statement else []
        return [endpoint(one.word(0), one.after("port", port)) for one in elements
                if is_address(one.word(0)) and is_port(one.after("port", port))]

    def use_key(self, written: str) -> list[str]:
        """Its name, if it can be used."""
        name = host_name(written) or ""
        key = next((key for holder in [self.top, *self.top.all("view")] for key in holder.all("key")
                    if host_name(key.word(1)) == name), None)
        algorithm = key.value("algorithm").lower().split(".")[0] if key else ""
        if not name or not key or algorithm not in ALGORITHMS:
            self.setup.leave(f"the key {written}", "it is not in the files that were read, or its algorithm is unknown")
            return []
        self.setup.secrets[f"keys/{name}.key"] = key.value("secret") + "\n"
        self.keys[name] = {"algorithm": algorithm, "secret-file": f"keys/{name}.key"}
        return [name]

    def copy(self, written: str, target: str) -> bool:
        """Copies a master file, and what it includes. False if that is not possible."""
        path = locate(written, self.base, *self.folders) if written else None
        data = read_bytes(path) if path else b""
        if not path or data.startswith(b"\0\0\0\2"):
            self.setup.leave(written, "it is in BIND's raw format; convert it with named-compilezone -f raw" if path
                             else "there is no such file here")
            return False
        if Path(f"{path}.jnl").exists():
            self.setup.leave(f"{path.name}.jnl", "it may hold updates; run `rndc sync -clean`, and import again")
        self.setup.files[target] = ""
        self.setup.files[target] = re.sub(r'(?mi)^(\$INCLUDE[ \t]+)"?([^\s";]+)"?',
                                          lambda found: self.copy_included(found, target), decode(data))
        return True

    def copy_included(self, found: re.Match[str], includer: str) -> str:
        if len(self.setup.files) > MOST_FILES * 10 or includer.count(".inc") > 10:
            raise Failure(f"$INCLUDE nests too deep; does {found[2]} include itself?")
        target = f"{includer}.{len(self.setup.files)}.inc"
        return f"{found[1]}{Path(target).name}" if self.copy(found[2], target) else f"; {found[0]}"

    def transfer(self, zone: Statement, view: Statement) -> dict[str, Value]:
        allowed, notified = (zone.find(key) or view.find(key) or self.options.find(key)
                             for key in ("allow-transfer", "also-notify"))
        addresses, keys = self.clients(allowed) if allowed else ([], [])
        if not allowed:
            self.setup.leave("transfers to anyone", "no allow-transfer limits them; give a zone `transfer` for that")
        if keys and (addresses or keys[1:]):
            self.leave(allowed or zone, f"hearth takes one way to be let in, which is the key {keys[0]}")
        if keys:
            targets = self.servers(notified)
            return {"key": keys[0], **({"to": [*targets, "any"]} if targets else {})}
        notify = [one for one in self.servers(notified) if one not in addresses]
        return {"to": [*addresses, *notify]} if addresses else {}

    def updates(self, zone: Statement) -> list[Value]:
        rights: list[Value] = []
        for statement in zone.all("allow-update"):
            addresses, keys = self.clients(statement)
            rights += [{"key": key} for key in keys]
            if addresses:
                self.leave(statement, "hearth takes updates only with a key, and not by address")
        for policy in zone.all("update-policy"):
            if not policy.block or policy.find("deny"):
                self.leave(policy)
                continue
            for grant in policy.block:
                is_whole = grant.word(2) == "zonesub"
                name = host_name(grant.word(3).removeprefix("*."))
                if not is_whole and (grant.word(2) not in ("name", "subdomain", "wildcard") or not name):
                    self.leave(grant)
                    continue
                types: list[Value] = [kind for kind in grant.words[4 - is_whole:] if kind.upper() != "ANY"]
                limits: dict[str, Value] = {} if is_whole else {"names": [str(name)]}
                if not is_whole and grant.word(2) != "subdomain":
                    self.leave(grant, f"the key may now change {name} and all names below it")
                rights += [{"key": key, **limits, **({"types": types} if types else {})}
                           for key in self.use_key(grant.word(1))]
        return rights

    def primary(self, zone: Statement, name: str, folder: str) -> dict[str, Value] | None:
        target = f"{folder}/{name.replace('/', '-') if name != '.' else 'root'}.zone"
        if STOCK_ZONES.fullmatch(name) or (name.endswith(".arpa") and zone.value("file").endswith("db.empty")):
            return None
        return {"name": name, "file": target} if self.copy(zone.value("file"), target) else None

    def secondary(self, zone: Statement, name: str) -> dict[str, Value] | None:
        listed = zone.find("masters", "primaries")
        if not listed or not (servers := self.servers(listed)):
            self.leave(zone, "it has no primary's address")
            return None
        written = [one.after("key") for one in self.elements(listed)] + [
            inner.word(1) or inner.block[0].word(0)
            for server in self.top.all("server") if server.word(1) in servers for inner in server.all("keys")]
        keys = [key for text in filter(None, written) for key in self.use_key(text)]
        return {"name": name, "primary": servers, **({"key": keys[0]} if keys else {})}

    def read_zone(self, zone: Statement, view: Statement, policies: list[str]) -> None:
        name, kind = zone.word(1).lower().removesuffix(".") or ".", zone.value("type").lower()
        entry = None
        if zone.word(2).upper() not in ("", "IN") or not re.fullmatch(r"\.|[\w-][\w./-]*", name):
            self.leave(zone)
        elif name in policies:
            if kind in ("master", "primary") and self.copy(zone.value("file"), target := f"lists/{name}.rpz"):
                self.setup.files[target] = f"$ORIGIN {name}.\n" + self.setup.files[target]
                self.setup.lists.append(target)
            else:
                self.leave(zone, "a response policy zone must be a file or a URL under block.lists")
        elif kind in ("master", "primary"):
            if entry := self.primary(zone, name, "zones"):
                entry |= {"update": rights} if (rights := self.updates(zone)) else {}
        elif kind in ("slave", "secondary"):
            entry = self.secondary(zone, name)
        elif servers := self.servers(zone.find("forwarders", "server-addresses", "masters", "primaries")):
            if name == ".":
                self.setup.forward = servers
            else:
                self.setup.domains[name] = servers
        elif kind != "hint":
            self.leave(zone)
        if entry:
            if transfer := self.transfer(zone, view):
                entry["transfer"] = transfer
            self.setup.zones.append(entry)
            for statement in (one for one in zone.block if one.key not in READ_IN_ZONE):
                self.leave(statement)

    def read_view(self, view: Statement) -> dict[str, Value] | None:
        """One that is laid over the main view."""
        clients = self.clients(found)[0] if (found := view.find("match-clients")) else ["any"]
        if not clients:
            self.leave(view, "hearth knows a view's clients only by address")
            return None
        folder = "views/" + re.sub(r"[^\w-]", "_", view.word(1))
        zones: list[Value] = []
        for zone in view.all("zone"):
            if zone.value("type").lower() in ("master", "primary"):
                name = zone.word(1).lower().removesuffix(".") or "."
                zones += [entry] if (entry := self.primary(zone, name, folder)) else []
            elif zone.value("type") != "hint" and not zone.find("in-view"):
                self.leave(zone, "a view's zones are plain files")
        self.leave(view, "its clients now also see those names of the last view that it lacks")
        return {"name": view.word(1), "clients": clients, "zones": zones}

    def read_resolver(self, views: list[Statement]) -> None:
        def setting(holder: Statement, *keys: str) -> Statement | None:
            return holder.find(*keys) or self.options.find(*keys)

        resolver = self.setup.resolver
        recursive = [view for view in views if not (found := setting(view, "recursion")) or
                     found.word(1).lower() not in ("no", "false", "0")]
        if not recursive:
            resolver["enabled"] = False
            return
        self.setup.forward = self.setup.forward or self.servers(setting(recursive[0], "forwarders"))
        if allowed := setting(recursive[0], "allow-recursion", "allow-query-cache") or \
                (recursive[0].find("match-clients") if len(recursive) < len(views) else None):
            resolver["allow"] = self.clients(allowed)[0]
            resolver["enabled"] = bool(resolver["allow"])
        if validation := self.options.value("dnssec-validation").lower():
            resolver["dnssec"] = validation != "no"

    def read_listen(self) -> None:
        listen: list[Value] = []
        for key, everywhere in (("listen-on", "0.0.0.0"), ("listen-on-v6", "::")):
            for statement in self.options.all(key) or [Statement("", [key], [Statement("", ["any"])])]:
                if "tls" in statement.words or not is_port(port := statement.after("port", "53")):
                    self.leave(statement)
                    continue
                for element in self.elements(statement):
                    address = element.word(0) if is_address(element.word(0)) else everywhere
                    listen += [endpoint(address, port)] * (element.key not in ("none", "!"))
        if listen != ["0.0.0.0", "::"]:
            self.setup.settings["listen"] = list(dict.fromkeys(map(str, listen)))


def read(path: Path, setup: Setup) -> None:
    setup.program = "BIND"
    parser = Parser(path.parent)
    top = parser.read(path)
    reader = Reader(top, path.parent, setup)
    for statement in parser.missing:
        reader.leave(statement, "the file is not here, or cannot be read")
    *others, main = views = top.all("view") or [top]
    policy = main.find("response-policy") or reader.options.find("response-policy") or Statement("")
    for zone in main.all("zone"):
        reader.read_zone(zone, main, [one.word(1).lower().removesuffix(".") for one in policy.block])
    setup.settings["views"] = [view for view in map(reader.read_view, others) if view]
    reader.read_resolver(views)
    reader.read_listen()
    setup.settings["keys"] = reader.keys
    known = READ_OPTIONS | {"options", "view", "acl", "masters", "primaries", "remote-servers", "server"}
    for statement in (one for holder in [top, reader.options, *top.all("view")] for one in holder.block):
        if statement.key not in known and not (statement.key == "allow-query" and statement.find("any")):
            reader.leave(statement)
