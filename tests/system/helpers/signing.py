"""Zones signed by ldns."""

from helpers.commands import sh
from helpers.lab import SOA

# A zone with each kind of name that needs its own proof.
SIGNED = """@ NS ns\nns A 127.0.0.1\na.b.c A 10.0.0.1\n*.w A 10.0.0.2\n*.cw CNAME ns\nalias CNAME a.b.c\n@ MX 1 ns
plain NS ns.plain\nns.plain A 127.0.0.3\ndeep.er NS ns.plain\nold DNAME c\nMixed TXT x\ngone CNAME nothing"""


def sign(lab, origin, text, algorithms="ECDSAP256SHA256", options=()):
    """Signs with a key for each algorithm. Returns the zone, and the DS record of the last key."""
    folder = lab.new_folder("signed")
    (folder / "zone").write_text(f"$ORIGIN {origin}\n$TTL 3600\n{SOA}{text}\n")
    keys = [sh("ldns-keygen", "-k", "-a", name, *["-b", "1024"] * ("RSA" in name), origin, cwd=folder).strip()
            for name in algorithms.split()]
    sh("ldns-signzone", *options, "zone", *keys, cwd=folder)
    ds = sh("ldns-key2ds", "-n", "-2", f"{keys[-1]}.key", cwd=folder)
    return (folder / "zone.signed").read_text(), " ".join(ds.split())
