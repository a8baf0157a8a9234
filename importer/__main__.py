"""`hearth import`, which passes four arguments: its own path, PATH, FOLDER, and the zone or nothing."""

import re
import subprocess
import sys
from pathlib import Path

import adguard
import bind
import dnsmasq
import output
import pihole
from model import Setup
from sources import Failure, printable, read_text

KNOWN_FILES = ["AdGuardHome.yaml", "conf/AdGuardHome.yaml", "named.conf", "dnsmasq.conf"]


def find_config(path: Path) -> Path:
    if not path.is_dir():
        return path
    for name in KNOWN_FILES:
        if (path / name).is_file():
            return path / name
    raise Failure(f"{path} has no pihole.toml, setupVars.conf, AdGuardHome.yaml, named.conf or dnsmasq.conf")


def read(hearth: str, path: Path, setup: Setup) -> None:
    if pihole.is_pihole(path):
        pihole.read(path, setup)
        return
    path = find_config(path)
    text = read_text(path)
    if re.search(r"(?m)^\s*(dns|schema_version|filtering|user_rules)\s*:", text):
        adguard.read(hearth, path, setup)
    elif re.search(r'(?m)^\s*((options|zone|view|acl|key)\b[^=\n]*(\{|$)|include\s+"[^"]*"\s*;)', text):
        bind.read(path, setup)
    elif dnsmasq.is_config(text):
        dnsmasq.read(path, setup)
    else:
        raise Failure(f"{path} is no config of Pi-hole, AdGuard Home, dnsmasq or BIND")


def main(hearth: str, source: str, target: str, zone: str) -> int:
    setup = Setup(zone=zone.lower())
    try:
        read(hearth, Path(source), setup)
        written = output.write(setup, Path(target))
    except OSError as error:
        raise Failure(f"{error.filename}: {error.strerror}") from error
    except (AttributeError, KeyError, TypeError, RecursionError) as error:
        raise Failure(f"{source} is not laid out as its program writes it: {error!r}") from error
    print(f"Imported from {setup.program}:", *(f"  {printable(str(path))}" for path in written), sep="\n")
    if setup.left:
        print("Left behind:", *(f"  {printable(line)}" for line in setup.left), sep="\n")
    sys.stdout.flush()
    checked = subprocess.run([hearth, "check", "-c", Path(target) / "hearth.yaml"], stdout=subprocess.DEVNULL)
    if checked.returncode:
        raise Failure("the files are written, but need the corrections above")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except Failure as failure:
        sys.exit(f"hearth: {printable(str(failure))}")
