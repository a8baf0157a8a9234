"""Zones signed by ldns."""

from servers import SOA, sh


def sign(lab, origin, text, algorithm="ECDSAP256SHA256", options=()):
    """Returns the signed zone, and the DS record of its key."""
    folder = lab.new_folder("signed")
    (folder / "zone").write_text(f"$ORIGIN {origin}\n$TTL 3600\n{SOA}{text}\n")
    key = sh("ldns-keygen", "-k", "-a", algorithm, *(["-b", "1024"] if "RSA" in algorithm else []), origin, cwd=folder)
    sh("ldns-signzone", *options, "zone", key.strip(), cwd=folder)
    ds = sh("ldns-key2ds", "-n", "-2", f"{key.strip()}.key", cwd=folder)
    return (folder / "zone.signed").read_text(), " ".join(ds.split())
