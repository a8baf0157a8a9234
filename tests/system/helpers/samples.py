"""Record text of every type, and ways to compare zones."""

import codecs
import json
import re

import dns.name
import dns.rdata
import dns.zone

from helpers.commands import TOP, run

ZONE_SCHEMA = json.loads((TOP / "etc/zone.schema.json").read_text())
HEAD = "$TTL 1h\n@ SOA ns hostmaster 1 2 3 4 5\n  NS ns\nns A 10.0.0.1\n"
HEX = "00112233445566778899aabbccddeeff" * 2
NAME = ["host.example.", r"Odd\.\032\@\255.Example."]
SAMPLES = {
    "A": ["192.0.2.1", "0.0.0.0"], "AAAA": ["2001:db8::1", "::ffff:192.0.2.1", "::"],
    **dict.fromkeys(["NS", "CNAME", "PTR", "DNAME", "MD", "MF", "MB", "MG", "MR"], NAME),
    **dict.fromkeys(["MX", "AFSDB", "RT", "KX"], ["10 mail.example.", "0 ."]),
    **dict.fromkeys(["MINFO", "RP"], [r"first\.last.example. errors.example."]),
    **dict.fromkeys(["TXT", "SPF"], ['"a b" "" c', r'"q\"b\\s;\000\200(\'"', f'"{"x" * 255}" "y"', '""', r'"\"q\""']),
    "NULL": [r"\# 2 CAFE", r"\# 0"], "WKS": ["192.0.2.1 6 22 80 443", "192.0.2.1 udp domain"],
    "HINFO": ['"PC-Intel 700" Linux'], "PX": ["10 a.example. b.example."], "SRV": ["0 5 65535 nas.example."],
    "LOC": ["52 22 23.000 N 4 53 32.000 E -2.00m 0.00m 10000m 10m", "42 21 S 71 W 24m 30m", "90 N 180 W 0.5 0.07 2 900",
            "0 0 0.001 S 0 0 0.5 E 42849672.95m 90000000m"],
    "NAPTR": [r'100 10 "U" "E2U+sip" "!^(.*)$!sip:\\1@example!" .', '1 1 "" "" "" next.example.'],
    **dict.fromkeys(["DS", "CDS"], [f"60485 13 2 {HEX[:21]} {HEX[21:]}", f"1 RSASHA256 2 {HEX}"]),
    **dict.fromkeys(["DNSKEY", "CDNSKEY"], ["257 3 ED25519 AAECAwQFBgcICQoLDA0ODxAR EhMUFRYXGBkaGxwdHh8="]),
    **dict.fromkeys(["TLSA", "SMIMEA"], [f"3 1 1 {HEX}"]), "SSHFP": [f"4 2 {HEX}"],
    "RRSIG": ["A 13 2 3600 20380119031408 20200229235959 1 example. AAEC", "TYPE999 8 0 0 3000000000 0 65535 . AA=="],
    "NSEC": ["Next.example. A MX RRSIG NSEC CAA TYPE1234 TYPE65535"],
    "NSEC3": ["1 1 12 aabbccdd 2t7b4g4vsa5smi47k61mv5bv1a22bojr A RRSIG", "1 0 0 - 2T7B4G4VSA5SMI47K61MV5BV1A22BOJR"],
    "NSEC3PARAM": ["1 0 0 -", "1 0 5 ab"], "CSYNC": ["66 3 A NS AAAA"], "ZONEMD": [f"7 1 1 {HEX}{HEX[:32]}"],
    **dict.fromkeys(["DHCID", "OPENPGPKEY"], ["AAIBY2/AuCccgoJbsaxcQc9TUapptP69lOjxfNuVAA2kjEA="]),
    **dict.fromkeys(["SVCB", "HTTPS"], [
        "0 Pool.example.", '1 . port=8443 alpn="h2,h3" no-default-alpn ech=AAEC', r'2 . key667="hi\210 x" key668',
        "16 a.example. mandatory=ipv4hint,alpn alpn=h2 ipv4hint=192.0.2.1,192.0.2.2 ipv6hint=2001:db8::1,::1",
        r'3 . alpn="f\\\\oo\\,bar,h2"']),
    "URI": ['10 1 "ftp://ftp.example/a?b=c"'], "CAA": ['0 issue "ca.example; id=1"', '128 tbs ""'],
    "KEY": ["512 3 15 AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8="], "CERT": ["PGP 0 0 AAECAw==", "65000 1 99 AA=="],
    "APL": ["1:192.168.0.0/16 !2:fd00::/8 1:0.0.0.0/0"], "HIP": [f"2 {HEX[:32]} AAECAw== a.example. b.example."],
    "IPSECKEY": ["1 0 2 . AAECAw==", "1 1 2 192.0.2.1 AAECAw==", "1 2 2 2001:db8::1 AA==", "1 3 2 gate.example. AA=="],
    **dict.fromkeys(["NID", "L64"], ["10 1014:4fff:ff20:ee64"]), "L32": ["10 10.1.2.0"], "LP": ["10 Net.example."],
    "EUI48": ["00-00-5e-00-53-2a"], "EUI64": ["00-00-5e-ef-10-00-00-2a"], "DSYNC": ["CDS NOTIFY 5359 scan.example."],
    "RESINFO": ["qnamemin exterr=15"], "WALLET": ['"BTC" "address"'],
    "TYPE65280": [r"\# 3 C0 0c00"],
}
# Too new for the dnspython of Debian 12 to know by name.
NEWEST = {"DSYNC": "TYPE66", "RESINFO": "TYPE261", "WALLET": "TYPE262"}


def wire_of(rdtype, text):
    """dnspython has no text form for the oldest and newest types, so it is lent one with the same layout."""
    if rdtype == "DSYNC":
        return b"\0\x3b\1" + wire_of("MX", text.removeprefix("CDS NOTIFY "))
    like = {"MD": "NS", "MF": "NS", "MB": "NS", "MG": "NS", "MR": "NS", "MINFO": "RP", "KEY": "DNSKEY",
            "RESINFO": "TXT", "WALLET": "TXT"}.get(rdtype, rdtype)
    return dns.rdata.from_text("IN", like, text, dns.name.root, relativize=False).to_wire()


def export(path, *options, format="master"):
    result = run("export", "--format", format, *options, path)
    assert result.returncode == 0, result.stderr
    return result.stdout


def records(text):
    """A master file with absolute names as dnspython reads it: owner, TTL, type and wire form."""
    zone = dns.zone.from_text(text, dns.name.root, relativize=False, check_origin=False)
    return {(name.to_text().lower(), ttl, rdata.rdtype, rdata.to_wire()) for name, ttl, rdata in zone.iterate_rdatas()}


def written(path, *options):
    """The exported records but SOA and apex NS, each as 'OWNER TTL TYPE DATA'."""
    rows = [line.split("\t") for line in export(path, *options).splitlines()]
    return [f"{owner} {ttl} {rdtype} {data}" for owner, ttl, _, rdtype, data in rows
            if not (owner == rows[0][0] and rdtype in ("SOA", "NS"))]


def c_strings(source):
    """The string literals of C source, with adjacent ones joined."""
    literal = r'"(?:[^"\\\n]|\\.)*"'
    joined = re.findall(rf"'(?:[^'\\]|\\.)'|((?:{literal}\s*)+)", source)
    return [b"".join(codecs.escape_decode(part[1:-1].encode())[0] for part in re.findall(literal, parts))
            .decode(errors="surrogateescape") for parts in joined if parts]
