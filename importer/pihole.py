"""Reads Pi-hole 5 or 6, from its folder or from a Teleporter archive."""

import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import dnsmasq
import gravity
from model import Setup, is_network
from sources import MOST_BYTES, MOST_FILES, Failure, read_text

MARKS = ("pihole.toml", "setupVars.conf", "gravity.db", "adlist.json")


def find_home(folder: Path) -> Path | None:
    homes = (folder / inner for inner in ("", "etc/pihole", "pihole", "etc-pihole"))
    return next((home for home in homes if any((home / mark).is_file() for mark in MARKS)), None)


def is_pihole(path: Path) -> bool:
    if path.is_dir():
        return find_home(path) is not None
    return path.name in MARKS or path.name.endswith((".zip", ".gz", ".tgz")) or \
        (path.is_file() and (zipfile.is_zipfile(path) or tarfile.is_tarfile(path)))


def members(path: Path) -> Iterator[tuple[str, bytes]]:
    """Only regular files, each cut just past the limit."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            for entry in archive.infolist():
                if not entry.is_dir():
                    yield entry.filename, archive.open(entry).read(MOST_BYTES + 1)
        return
    with tarfile.open(path) as tar:
        for member in tar:
            if member.isfile() and (file := tar.extractfile(member)):
                yield member.name, file.read(MOST_BYTES + 1)


def unpack(path: Path, folder: Path) -> None:
    total = 0
    try:
        for count, (name, data) in enumerate(members(path)):
            if (total := total + len(data)) > MOST_BYTES or count > MOST_FILES:
                raise Failure(f"{path} holds more than 1 GiB or 1,000 files, which is the limit")
            target = folder.joinpath(*(part for part in PurePosixPath(name).parts if part.strip("/") not in ("", "..")))
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(data)
    except (zipfile.BadZipFile, tarfile.TarError, EOFError, zlib.error, RuntimeError) as error:
        raise Failure(f"{path} is no whole Teleporter archive: {str(error).splitlines()[0]}") from error


def add_reverse_server(reader: dnsmasq.Reader, network: str, server: str, domain: str) -> None:
    where = f"conditional forwarding to {server}"
    if is_network(network):
        reader.read_option(where, "rev-server", f"{network},{server}")
    elif network:
        reader.read_option(where, "server", f"/{network}/{server}")
    if domain:
        reader.read_option(where, "server", f"/{domain}/{server}")


def set_mode(mode: str, setup: Setup) -> None:
    setup.answers_zero = mode.upper() not in ("NX", "NXDOMAIN")
    if mode.upper() not in ("NULL", "NX", "NXDOMAIN"):
        setup.leave(f"the blocking mode {mode}", "blocked names get 0.0.0.0")


def read_variables(path: Path) -> dict[str, str]:
    pairs = re.findall(r"(?m)^\s*(\w+)\s*=(.*)", read_text(path)) if path.is_file() else []
    return {key.upper(): value.strip().strip("\"'") for key, value in pairs}


def read_version_5(home: Path, reader: dnsmasq.Reader) -> None:
    values = read_variables(home / "setupVars.conf")
    for key in sorted((key for key in values if re.fullmatch(r"PIHOLE_DNS_\d+", key) and values[key]), key=len):
        reader.read_option(f"setupVars.conf: {key}={values[key]}", "server", values[key])
    reader.read_option("PIHOLE_DOMAIN", "domain", values.get("PIHOLE_DOMAIN") or "lan")
    if values.get("REV_SERVER") == "true":
        add_reverse_server(reader, *(values.get(f"REV_SERVER_{key}", "") for key in ("CIDR", "TARGET", "DOMAIN")))
    elif values.get("CONDITIONAL_FORWARDING") == "true":
        add_reverse_server(reader, *(values.get(f"CONDITIONAL_FORWARDING_{key}", "")
                                     for key in ("REVERSE", "IP", "DOMAIN")))
    if values.get("DNSSEC") == "true":
        reader.flags.add("dnssec")
    if values.get("DHCP_ACTIVE") == "true":
        reader.setup.leave("Pi-hole's DHCP server", "hearth has none; `hosts` reads the leases of another")
    if (home / "custom.list").is_file():
        reader.read_option("custom.list", "addn-hosts", str((home / "custom.list").absolute()))
    set_mode(read_variables(home / "pihole-FTL.conf").get("BLOCKINGMODE", "NULL"), reader.setup)


def read_version_6(home: Path, reader: dnsmasq.Reader) -> bool:
    """True if Pi-hole also reads /etc/dnsmasq.d."""
    try:
        import tomllib
        config = tomllib.loads(read_text(home / "pihole.toml"))
    except ImportError as error:
        raise Failure("reading Pi-hole 6 needs Python 3.11 or later") from error
    except ValueError as error:
        raise Failure(f"pihole.toml: {error}") from error
    dns, dhcp, misc = (config.get(key, {}) for key in ("dns", "dhcp", "misc"))
    domain = dns.get("domain", "lan")
    name = (domain.get("name", "lan") if isinstance(domain, dict) else domain) or "lan"
    reader.read_option("dns.domain", "domain", name)
    if isinstance(domain, dict) and domain.get("local", True):
        reader.read_option("dns.domain", "local", f"/{name}/")
    for key, option, entries in (("dns.upstreams", "server", dns.get("upstreams", [])),
                                 ("dns.cnameRecords", "cname", dns.get("cnameRecords", [])),
                                 ("dhcp.hosts", "dhcp-host", dhcp.get("hosts", []))):
        for entry in entries:
            reader.read_option(f"{key}: {entry}", option, entry)
    for line in dns.get("hosts", []):
        reader.setup.add_hosts_line(f"dns.hosts: {line}", line)
    for entry in dns.get("revServers", []):
        enabled, network, server, local, *_ = *map(str.strip, entry.split(",")), "", "", ""
        if enabled == "true":
            add_reverse_server(reader, network, server, local)
    reader.values["port"] = str(dns.get("port", 53))
    if dns.get("dnssec"):
        reader.flags.add("dnssec")
    if dhcp.get("active"):
        reader.setup.leave("Pi-hole's DHCP server", "hearth has none; `hosts` reads the leases of another")
    reader.read_text("misc.dnsmasq_lines", "\n".join(misc.get("dnsmasq_lines", [])))
    set_mode(dns.get("blocking", {}).get("mode", "NULL"), reader.setup)
    return bool(misc.get("etc_dnsmasq_d"))


def read_home(home: Path, setup: Setup) -> None:
    reader = dnsmasq.Reader(setup, home)
    reader.flags.add("no-resolv")
    is_version_6 = (home / "pihole.toml").is_file()
    setup.program = f"Pi-hole {5 + is_version_6}"
    takes_folder = read_version_6(home, reader) if is_version_6 else True
    if not is_version_6:
        read_version_5(home, reader)
    folders = [home / "dnsmasq.d", home.parent / "dnsmasq.d", home.parent / "etc-dnsmasq.d"]
    for path in sorted(path for folder in folders for path in folder.glob("*.conf")):
        # Pi-hole 5 writes these three from the settings that have been read already.
        if path.name in ("01-pihole.conf", "02-pihole-dhcp.conf", "06-rfc6761.conf"):
            continue
        if takes_folder:
            reader.read_file(path)
        else:
            setup.leave(path.name, "Pi-hole does not read it either, as misc.etc_dnsmasq_d is off")
    reader.finish()
    gravity.read(home, setup)
    setup.leave("the web interface, its password and past queries", "`http` turns on hearth's status page")


def read(path: Path, setup: Setup) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = path if path.is_dir() else path.parent if path.name in MARKS else Path(scratch) / "archive"
        if folder.is_relative_to(scratch):
            unpack(path, folder)
        if not (home := find_home(folder)):
            raise Failure(f"{path} has no pihole.toml, setupVars.conf or gravity.db")
        read_home(home.absolute(), setup)
