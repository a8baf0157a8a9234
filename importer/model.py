"""A set-up in hearth's terms, which each reader fills."""

import ipaddress
import re
from dataclasses import dataclass, field
from pathlib import Path

PRIVATE_NETWORKS = ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fd00::/8"]
# What YAML and JSON hold.
Value = str | int | bool | list["Value"] | dict[str, "Value"]


@dataclass(frozen=True)
class Record:
    name: str  # absolute with no final dot; or one label, which gets the local domain
    type: str
    data: str  # as in a master file, with absolute names
    ttl: int | None = None


def is_address(text: str) -> bool:
    try:
        return bool(ipaddress.ip_address(text)) and "%" not in text
    except ValueError:
        return False


def is_network(text: str) -> bool:
    try:
        return bool(ipaddress.ip_network(text, strict=False) and re.fullmatch(r"[\da-fA-F.:]+(/\d+)?", text))
    except ValueError:
        return False


def is_null_address(text: str) -> bool:
    return is_address(text) and ipaddress.ip_address(text).is_unspecified


def address_type(address: str) -> str:
    return "AAAA" if ":" in address else "A"


def endpoint(address: str, port: str | int = 53) -> str:
    if int(port) == 53:
        return address
    return f"[{address}]:{port}" if ":" in address else f"{address}:{port}"


def is_port(text: str) -> bool:
    return text.isascii() and text.isdigit() and 0 < int(text) < 65536


def host_name(text: str) -> str | None:
    """In lower case and punycode, with no dot at either end. None if it is no name."""
    try:
        name = text.strip().strip(".").lower().encode("idna").decode()
    except UnicodeError:
        return None
    return name if len(name) < 200 and re.fullmatch(r"(\*\.)?[\w-]+(\.[\w-]+)*", name) else None


def is_within(name: str, domain: str) -> bool:
    return name == domain or name.endswith("." + domain)


def quoted(text: str) -> str:
    """The strings of a TXT record."""
    data = text.encode(errors="surrogateescape")
    pieces = [data[at:at + 255] for at in range(0, len(data) or 1, 255)]
    return " ".join('"' + "".join(chr(byte) if 31 < byte < 127 and byte not in b'"\\' else f"\\{byte:03}"
                                  for byte in piece) + '"' for piece in pieces)


@dataclass
class Filtering:
    """What some clients have blocked."""

    name: str
    clients: list[str]
    lists: list[Value] = field(default_factory=list)
    rules: list[str] = field(default_factory=list)  # lines of a block list
    is_exempt: bool = False


def client_of(text: str, domain: str) -> str | None:
    """As a view's `clients` takes it. A name of one label is in the local domain."""
    text = text.strip()
    if is_network(text) or re.fullmatch(r"[\da-fA-F]{2}([:-][\da-fA-F]{2}){5}", text):
        return text
    if not (name := host_name(text)) or not re.search(r"(^|\.)[a-z][\w-]*$", name) or "*" in name:
        return None
    return name if "." in name else f"{name}.{domain}"


@dataclass
class Setup:
    zone: str  # from --zone, or empty
    program: str = ""
    domain: str = ""  # the other server's local domain
    ttl: int = 60
    records: list[Record] = field(default_factory=list)
    subtrees: list[Record] = field(default_factory=list)  # each also holds for all names below its own
    local_domains: list[str] = field(default_factory=list)  # never asked of an upstream
    null_domains: list[str] = field(default_factory=list)  # answered with 0.0.0.0, with all below them
    zones: list[Value] = field(default_factory=list)  # entries of the config for files that are copied
    files: dict[str, str] = field(default_factory=dict)
    secrets: dict[str, str] = field(default_factory=dict)  # files that only their owner may read
    forward: list[Value] = field(default_factory=list)
    domains: dict[str, list[Value]] = field(default_factory=dict)
    resolver: dict[str, Value] = field(default_factory=dict)
    lists: list[Value] = field(default_factory=list)
    rules: list[str] = field(default_factory=list)  # lines of a block list
    filterings: list[Filtering] = field(default_factory=list)  # on top of those, in the order of matching
    answers_zero: bool = False
    leases: str = ""
    settings: dict[str, Value] = field(default_factory=dict)  # further keys of the config
    left: list[str] = field(default_factory=list)

    def local_domain(self) -> str:
        return self.zone or self.domain or "home.arpa"

    def leave(self, what: str, why: str) -> None:
        if (line := f"{what}: {why}") not in self.left:
            self.left.append(line)

    def add_record(self, where: str, name: str, kind: str, data: str, ttl: int | None = None) -> None:
        if owner := host_name(name):
            self.records.append(Record(owner, kind, data, ttl))
        else:
            self.leave(where, f"'{name}' is no valid name")

    def add_hosts_line(self, where: str, line: str) -> None:
        address, *names = line.split("#")[0].split() or [""]
        if address and not is_address(address.split("%")[0]):
            self.leave(where, f"'{address}' is no address")
            return
        for name in names:
            if re.match(r"(localhost|broadcasthost)($|\.)|ip6-", name) or name == "0.0.0.0" or "%" in address:
                continue
            if is_null_address(address) and (blocked := host_name(name)):
                self.rules.append(f"|{blocked}^")
                self.answers_zero = True
            elif address == "127.0.1.1":
                self.leave(where, f"{name} is that machine's name for itself")
            else:
                self.add_record(where, name, address_type(address), address)

    def copy_list(self, path: Path, text: str) -> Value:
        name = f"lists/{sum(name.startswith('lists/') for name in self.files) + 1}-{path.name}"
        self.files[name] = text
        return {"from": name, "match": "exact"}

    def add_server(self, domain: str, server: Value) -> None:
        servers = self.domains.setdefault(domain, [])
        servers += [server] * (server not in servers)
