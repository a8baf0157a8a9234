"""Zones signed by ldns."""

from servers import SOA, sh


def sign(lab, origin, text, algorithms="ECDSAP256SHA256", options=()):
    """Signs with a key for each algorithm. Returns the zone, and the DS record of the last key."""
    folder = lab.new_folder("signed")
    (folder / "zone").write_text(f"$ORIGIN {origin}\n$TTL 3600\n{SOA}{text}\n")
    keys = [sh("ldns-keygen", "-k", "-a", name, *["-b", "1024"] * ("RSA" in name), origin, cwd=folder).strip()
            for name in algorithms.split()]
    sh("ldns-signzone", *options, "zone", *keys, cwd=folder)
    ds = sh("ldns-key2ds", "-n", "-2", f"{keys[-1]}.key", cwd=folder)
    return (folder / "zone.signed").read_text(), " ".join(ds.split())
