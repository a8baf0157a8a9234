"""Reads the options of dnsmasq, which Pi-hole has too."""

import ipaddress
import re
from collections.abc import Callable
from pathlib import Path

from model import (Record, Setup, Value, address_type, endpoint, host_name, is_address, is_network, is_null_address,
                   is_port, quoted)
from sources import MOST_FILES, Failure, locate, read_text

# hearth does these anyway, or they are about the process.
NEEDLESS = set("""bogus-priv domain-needed bind-interfaces bind-dynamic strict-order no-poll pid-file user group
    keep-in-foreground no-daemon log-facility log-async cache-size dns-forward-max edns-packet-max local-service
    trust-anchor clear-on-reload expand-hosts dns-loop-detect dnssec-check-unsigned""".split())
FLAGS = {"no-resolv", "no-hosts", "dnssec", "log-queries", "stop-dns-rebind", "filter-AAAA"} | NEEDLESS


class Unusable(Exception):
    """Why an option is left behind."""


def is_config(text: str) -> bool:
    lines = [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]
    return any(re.match(r"[a-z][a-z0-9-]+\s*=", line) or line in FLAGS for line in lines) or \
        (not lines and "dnsmasq" in text)


def unquoted(found: re.Match[str]) -> str:
    escapes = {"t": "\t", "n": "\n", "r": "\r", "b": "\b", "e": "\x1b"}
    pieces = re.split(r"\\(.)", found[1])
    return "".join(escapes.get(piece, piece) if place % 2 else piece for place, piece in enumerate(pieces))


def fields_of(value: str) -> list[str]:
    """Splits at the commas outside quotes."""
    parts = re.findall(r',((?:"(?:[^"\\]|\\.)*"|[^,])*)', "," + value)
    return [re.sub(r'"((?:[^"\\]|\\.)*)"', unquoted, part.strip()) for part in parts]


def name_of(text: str) -> str:
    if name := host_name(text):
        return name
    raise Unusable(f"'{text}' is no valid name")


def number_of(fields: list[str], index: int, default: int) -> int:
    text = fields[index] if index < len(fields) else ""
    if text and not (text.isascii() and text.isdigit() and int(text) < 65536):
        raise Unusable(f"'{text}' is no valid number")
    return int(text or default)


def server_of(text: str) -> str:
    address, _, port = text.split("@")[0].partition("#")
    if not is_address(address) or not is_port(port or "53"):
        raise Unusable("hearth needs a server's address")
    return endpoint(address, port or 53)


def take_ttl(fields: list[str]) -> int | None:
    return min(int(fields.pop()), 2**31 - 1) if len(fields) > 2 and re.fullmatch(r"[0-9]+", fields[-1]) else None


def split_domains(value: str) -> tuple[list[str], str]:
    *domains, last = value.split("/")[1:]
    if "#" in domains:
        raise Unusable("hearth has no rule for every domain at once")
    return [name_of(domain) if domain else "" for domain in domains], last.strip()


class Reader:
    def __init__(self, setup: Setup, base: Path) -> None:
        self.setup, self.base = setup, base
        self.seen: set[Path] = set()
        self.flags: set[str] = set()
        self.values: dict[str, str] = {}
        self.addresses: list[str] = []
        self.usual_domains: list[str] = []
        self.may_be_private: list[Value] = []
        self.where = ""

    def find(self, written: str) -> Path:
        if path := locate(written, self.base):
            return path
        raise Unusable("there is no such file here")

    def read_file(self, path: Path) -> None:
        if path.resolve() not in self.seen:
            self.seen.add(path.resolve())
            if len(self.seen) > MOST_FILES:
                raise Failure("the config includes more than 1,000 files, which is the limit")
            self.read_text(path.name, read_text(path))

    def read_text(self, name: str, text: str) -> None:
        for number, line in enumerate(text.splitlines(), 1):
            # A comment starts at a # that follows a space, outside quotes.
            line = re.sub(r'("(?:[^"\\]|\\.)*")|(?:^|\s)#.*', lambda found: found[1] or "", line).strip()
            if line:
                self.read_option(f"{name}:{number}: {line}", *(part.strip() for part in line.partition("=")[::2]))

    def read_option(self, where: str, key: str, value: str) -> None:
        self.where = where
        try:
            if key in OPTIONS:
                OPTIONS[key](self, value)
            elif key in ("port", "local-ttl", "resolv-file", "dhcp-leasefile", "mx-target"):
                self.values[key] = value
            elif key in FLAGS - {"log-queries"}:
                self.flags.add(key)
            elif re.match(r"dhcp-|enable-(ra|tftp)|ra-|tftp-|pxe-", key):
                self.flags.add(key)
                raise Unusable("hearth is no DHCP server; keep dnsmasq for that, with port=0")
            else:
                raise Unusable("hearth answers on the addresses in `listen`" if "interface" in key.split("-")[-1:]
                               else "it is not carried over")
        except Unusable as reason:
            self.setup.leave(where, str(reason))

    def conf_file(self, value: str) -> None:
        if not value.endswith("trust-anchors.conf"):
            self.read_file(self.find(fields_of(value)[0]))

    def conf_dir(self, value: str) -> None:
        folder, *endings = fields_of(value)
        wanted = tuple(ending[1:] for ending in endings if ending.startswith("*"))
        unwanted = ("~", *(ending for ending in endings if ending and not ending.startswith("*")))
        for path in sorted(self.find(folder).iterdir()):
            if path.is_file() and not path.name.startswith((".", "#")) and not path.name.endswith(unwanted) and \
                    path.name.endswith(wanted or ""):
                self.read_file(path)

    def hosts(self, value: str) -> None:
        found = self.find(fields_of(value)[0])
        for path in sorted(found.iterdir()) if found.is_dir() else [found]:
            if path.is_file() and not path.name.startswith(".") and not path.name.endswith("~"):
                for number, line in enumerate(read_text(path).splitlines(), 1):
                    self.setup.add_hosts_line(f"{path.name}:{number}", line)

    def server(self, value: str) -> None:
        if not value.startswith("/"):
            self.setup.forward.append(server_of(value))
            return
        domains, server = split_domains(value)
        if "" in domains and not server:
            raise Unusable("hearth needs a server for names with no domain")
        for domain in (domain.removeprefix("*.") or "*" for domain in domains):
            if server == "#":
                self.usual_domains.append(domain)
            elif server:
                self.setup.add_server(domain, server_of(server))
            else:
                self.setup.local_domains.append(domain)

    def rev_server(self, value: str) -> None:
        network, server, *_ = *fields_of(value), ""
        if not is_network(network):
            raise Unusable(f"'{network}' is no network")
        self.setup.add_server(network, server_of(server))

    def address(self, value: str) -> None:
        domains, address = split_domains(value) if value.startswith("/") else ([], "")
        if not domains or not all(domains) or not (address in ("", "#") or is_address(address)):
            raise Unusable("it is not like /DOMAIN/ADDRESS")
        for domain in domains:
            if address == "#" or is_null_address(address):
                self.setup.null_domains.append(domain)
                self.setup.answers_zero = True
            elif address:
                self.setup.subtrees.append(Record(domain, address_type(address), address))
            elif domain.startswith("*."):
                self.setup.rules.append(f"address=/{domain}/")
            else:
                self.setup.local_domains.append(domain)

    def domain(self, value: str) -> None:
        name, *rest = fields_of(value)
        self.setup.domain = self.setup.domain or name_of(name)
        if "local" in rest:
            self.setup.local_domains.append(name_of(name))

    def host_record(self, value: str) -> None:
        fields = fields_of(value)
        ttl = take_ttl(fields)
        for name in (field for field in fields if field and not is_address(field)):
            for address in filter(is_address, fields):
                self.setup.add_record(self.where, name, address_type(address), address, ttl)

    def dhcp_host(self, value: str) -> None:
        fields = [field.strip("[]") for field in fields_of(value)]
        names = [field for field in fields if re.fullmatch(r"(?!\d+[smhdw]?$|infinite$|ignore$)[\w-]+", field)
                 and not re.fullmatch(r"([0-9a-fA-F]{2}-){5}[0-9a-fA-F]{2}", field)]
        for address in filter(is_address, fields):
            for name in names[:1] * (not address.startswith("::")):
                self.setup.add_record(self.where, name, address_type(address), address)
        raise Unusable("any name and address are in the zone, but hearth is no DHCP server")

    def cname(self, value: str) -> None:
        fields = fields_of(value)
        ttl = take_ttl(fields)
        if len(fields) < 2:
            raise Unusable("it has no target")
        for alias in fields[:-1]:
            self.setup.add_record(self.where, alias, "CNAME", name_of(fields[-1]) + ".", ttl)

    def mx_host(self, value: str) -> None:
        fields = fields_of(value)
        target = name_of(fields[1] if len(fields) > 1 else self.values.get("mx-target", ""))
        self.setup.add_record(self.where, fields[0], "MX", f"{number_of(fields, 2, 1)} {target}.")

    def srv_host(self, value: str) -> None:
        fields = fields_of(value)
        name = f"{fields[0]}.{self.setup.local_domain()}" if fields[0].count(".") == 1 else fields[0]
        target = name_of(fields[1]) if len(fields) > 1 else ""
        self.setup.add_record(self.where, name, "SRV", f"{number_of(fields, 3, 0)} {number_of(fields, 4, 0)} "
                                                       f"{number_of(fields, 2, 1)} {target}.")

    def txt_record(self, value: str) -> None:
        name, *texts = fields_of(value)
        self.setup.add_record(self.where, name, "TXT", " ".join(map(quoted, texts or [""])))

    def ptr_record(self, value: str) -> None:
        name, target, *_ = *fields_of(value), ""
        self.setup.add_record(self.where, name, "PTR", name_of(target) + ".")

    def caa_record(self, value: str) -> None:
        fields = fields_of(value)
        if len(fields) != 4 or not fields[2].isalnum() or number_of(fields, 1, 0) > 255 or len(fields[3]) > 255:
            raise Unusable("it is not like NAME,FLAGS,TAG,VALUE")
        self.setup.add_record(self.where, fields[0], "CAA", f"{int(fields[1] or 0)} {fields[2]} {quoted(fields[3])}")

    def naptr_record(self, value: str) -> None:
        fields = fields_of(value)
        if len(fields) < 6:
            raise Unusable("it has too few fields")
        data = [number_of(fields, 1, 0), number_of(fields, 2, 0), *map(quoted, fields[3:6]),
                (name_of(fields[6]) if fields[6:] and fields[6].strip(".") else "") + "."]
        self.setup.add_record(self.where, fields[0], "NAPTR", " ".join(map(str, data)))

    def dns_rr(self, value: str) -> None:
        fields = fields_of(value)
        data = re.sub(r"[\s:]", "", "".join(fields[2:]))
        if len(fields) < 2 or not re.fullmatch(r"([0-9a-fA-F]{2})*", data):
            raise Unusable("it is not like NAME,TYPE,HEX")
        self.setup.add_record(self.where, fields[0], f"TYPE{number_of(fields, 1, 0)}", f"\\# {len(data) // 2} {data}")

    def listen_address(self, value: str) -> None:
        self.addresses += [address for address in fields_of(value) if is_address(address)]

    def rebind_domain_ok(self, value: str) -> None:
        self.may_be_private += [name_of(domain) for domain in value.split("/") if domain]

    def read_resolv_file(self) -> None:
        written = self.values.get("resolv-file")
        path = locate(written, self.base) if written else None
        for address in re.findall(r"(?m)^\s*nameserver\s+(\S+)", read_text(path)) if path else []:
            if is_address(address) and not ipaddress.ip_address(address).is_loopback:
                self.setup.forward.append(address)
        if not path:
            self.setup.leave(f"the servers in {written or '/etc/resolv.conf'}", "add them to resolver.forward")

    def finish(self) -> None:
        setup, port = self.setup, self.values.get("port", "53")
        if "no-resolv" not in self.flags:
            self.read_resolv_file()
        for domain in self.usual_domains:
            if setup.forward:
                setup.domains[domain] = list(setup.forward)
            else:
                setup.rules.append(f"server=/{domain}/#")
        if is_port(port) and (self.addresses or port != "53"):
            listen: list[Value] = [endpoint(address, port) for address in self.addresses or ["0.0.0.0", "::"]]
            setup.settings["listen"] = listen
        if re.fullmatch(r"[0-9]{1,9}", self.values.get("local-ttl", "")):
            setup.ttl = int(self.values["local-ttl"])
        if "dnssec" in self.flags:
            setup.resolver["dnssec"] = True
        if "stop-dns-rebind" in self.flags:
            setup.resolver["rebinding"] = {"allow": self.may_be_private} if self.may_be_private else True
        if "filter-AAAA" in self.flags:
            setup.resolver["aaaa"] = False
        if "dhcp-range" in self.flags:
            setup.leases = self.values.get("dhcp-leasefile", "/var/lib/misc/dnsmasq.leases")


OPTIONS: dict[str, Callable[[Reader, str], None]] = {
    "conf-file": Reader.conf_file, "servers-file": Reader.conf_file, "conf-dir": Reader.conf_dir,
    "addn-hosts": Reader.hosts, "hostsdir": Reader.hosts, "server": Reader.server, "local": Reader.server,
    "rev-server": Reader.rev_server, "address": Reader.address, "domain": Reader.domain,
    "host-record": Reader.host_record, "dhcp-host": Reader.dhcp_host, "cname": Reader.cname, "mx-host": Reader.mx_host,
    "srv-host": Reader.srv_host, "txt-record": Reader.txt_record, "ptr-record": Reader.ptr_record,
    "caa-record": Reader.caa_record, "naptr-record": Reader.naptr_record, "dns-rr": Reader.dns_rr,
    "listen-address": Reader.listen_address, "rebind-domain-ok": Reader.rebind_domain_ok}


def read(path: Path, setup: Setup) -> None:
    setup.program = "dnsmasq"
    reader = Reader(setup, path.parent)
    reader.read_file(path)
    # Debian's service adds this folder on the command line.
    if path.name == "dnsmasq.conf" and (path.parent / "dnsmasq.d").is_dir() and \
            not any(seen.parent.name == "dnsmasq.d" for seen in reader.seen):
        reader.read_option("dnsmasq.d", "conf-dir", "dnsmasq.d,.dpkg-dist,.dpkg-old,.dpkg-new")
    if "no-hosts" not in reader.flags:
        if (path.parent / "hosts").is_file():
            reader.read_option("hosts", "addn-hosts", "hosts")
        else:
            setup.leave("/etc/hosts", "it is not beside the config; list it under `hosts` if it has your names")
    reader.finish()
