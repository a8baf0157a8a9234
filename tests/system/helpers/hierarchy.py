"""A small internet of real NSD servers on loopback addresses."""

ROOT = "127.0.1.1"
DEAD = "127.0.9.9"


def start(lab, port=53):
    big = "\n".join(f'big TXT "{n:03} {"x" * 200}"' for n in range(20))
    return [
        lab.nsd(ROOT, {".": """
. NS ns.root.
ns.root. A 127.0.1.1
com. NS ns.com.
ns.com. A 127.0.2.1
net. NS ns.net.
ns.net. A 127.0.2.1"""}, port),
        lab.nsd("127.0.2.1", {"com.": f"""
@ NS ns
shop NS ns.shop
ns.shop A 127.0.3.1
glueless NS ns.host.net.
limping NS dead.limping
limping NS ns.limping
dead.limping A {DEAD}
ns.limping A 127.0.3.1
dead NS ns.dead
ns.dead A {DEAD}""", "net.": """
@ NS ns
host NS dns.host
dns.host A 127.0.3.2"""}, port),
        lab.nsd("127.0.3.1", {"shop.com.": f"""
@ NS ns
ns A 127.0.3.1
www 300 A 192.0.2.1
*.hosts A 192.0.2.7
cdn CNAME edge.host.net.
inward CNAME nas.home.arpa.
odd TYPE65280 \\# 3 C00C00
{big}""", "limping.com.": "@ NS ns\nns A 127.0.3.1\n* A 192.0.2.3"}, port),
        lab.nsd("127.0.3.2", {"host.net.": "@ NS dns\ndns A 127.0.3.2\nns A 127.0.3.3\nedge A 192.0.2.9"}, port),
        lab.nsd("127.0.3.3", {"glueless.com.": "@ NS ns.host.net.\nwww A 192.0.2.2"}, port),
    ]
