"""The same queries to hearth and Unbound, over generated hierarchies with faults."""

import random
import re
from concurrent.futures import ThreadPoolExecutor

import dns.exception
import dns.flags
import dns.message
import dns.query
import dns.rcode
import dns.rdatatype
import dns.rrset
import pytest

from helpers.commands import sh
from helpers.mock import Mock
from helpers.replies import lines, status

ROOT, TOP, LEAVES, GONE = "127.0.1.1", "127.0.2.1", "127.0.3.1", "127.0.9.9"


def edited(change):
    def respond(query):
        reply = dns.query.udp(query, LEAVES, timeout=5, source="127.0.0.250")
        change(reply)
        return reply
    return respond


def failing(rcode):
    def respond(query):
        reply = dns.message.make_response(query)
        reply.set_rcode(rcode)
        return reply
    return respond


def without_aa(reply):
    reply.flags &= ~dns.flags.AA


def deny_empty_names(reply):
    if reply.question[0].name[0] in (b"b", b"c"):
        reply.set_rcode(dns.rcode.NXDOMAIN)


def upward(query):
    reply = dns.message.make_response(query)
    reply.authority.append(dns.rrset.from_text(".", 60, "IN", "NS", "ns.root."))
    return reply


def without_edns(query):
    if query.edns < 0:
        return edited(lambda reply: None)(query)
    reply = failing(dns.rcode.FORMERR)(query)
    reply.use_edns(False)
    return reply


# Those that still answer, and those that need a working server beside them.
QUIRKS = [edited(without_aa), edited(deny_empty_names), edited(lambda reply: reply.authority.clear()), without_edns,
          edited(lambda reply: reply.answer.reverse() if len(reply.answer) == 2 and
                 reply.answer[0].rdtype == dns.rdatatype.CNAME else None)]
FAULTS = [failing(dns.rcode.REFUSED), failing(dns.rcode.SERVFAIL), upward, lambda query: None]


def build(lab, rng):
    """Starts the servers, and returns the leaf zones' names."""
    quirks = [f"127.0.4.{n + 1}" for n in range(len(QUIRKS))]
    faults = [f"127.0.5.{n + 1}" for n in range(len(FAULTS))]
    for address, respond in zip(quirks + faults, QUIRKS + FAULTS):
        Mock(lab, address, respond)
    names = [f"z{n}.{rng.choice(['com', 'net'])}." for n in range(20)]
    tops, leaves = {"com.": "@ NS ns.top.\n", "net.": "@ NS ns.top.\n"}, {}
    for number, name in enumerate(names):
        kind, other = rng.random() if number else 0, rng.choice(names)
        servers = [LEAVES] if kind < 0.3 else [rng.choice(quirks)] if kind < 0.6 else \
            [LEAVES, rng.choice(faults + [GONE])] if kind < 0.92 else [rng.choice(faults[:3])]
        hosts = [f"ns{n}.{name}" for n in range(len(servers))]
        delegation = "".join(f"{name} NS {host}\n{host} A {address}\n" for host, address in zip(hosts, servers))
        if number and kind < 0.15:
            delegation = f"{name} NS ns0.{names[0]}\n"
        tops[name[-4:]] += delegation
        leaves[name] = re.sub(rf"(?m)^(?!\S*{name}).*\n", "", delegation) + f"""www {rng.choice([0, 300])} A 192.0.2.1
a.b.c A 192.0.2.2\n*.wild TXT x\nnear CNAME www\nfar CNAME near.{other}\ngone CNAME no.{other}\nold DNAME c.{other}"""
    lab.nsd(ROOT, {".": f". NS ns.root.\nns.root. A {ROOT}\nns.top. A {TOP}\ncom. NS ns.top.\nnet. NS ns.top."})
    lab.nsd(TOP, tops)
    lab.nsd(LEAVES, leaves)
    return names


def outcome(server, question):
    try:
        reply = server.ask(*question)
    except dns.exception.Timeout:
        return "silence", []
    return status(reply), [re.sub(r" \d+ IN", "", line) for line in lines(reply.answer) if status(reply) != "SERVFAIL"]


def count_queries(server, questions):
    sh("nft", "-f", "-", input="flush ruleset\ntable ip count { chain out { type filter hook output priority 0\n"
       "ip saddr != 127.0.0.250 ip daddr 127.0.1.0-127.0.9.255 udp dport 53 counter\n}\n}")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda question: outcome(server, question), questions))
    return results, int(re.search(r"packets (\d+)", sh("nft", "list", "ruleset"))[1])


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_unbound(lab, seed):
    rng = random.Random(seed)
    names = build(lab, rng)
    hosts = ["www", "a.b.c", "x.y.wild", "near", "far", "gone", "a.b.old", "no", "x.y.no"]
    questions = [(f"{rng.choice(hosts)}.{rng.choice(names)}", rng.choice(["A", "A", "AAAA", "TXT"]))
                 for _ in range(200)]
    ours, our_count = count_queries(lab.hearth(resolver={"start": ROOT}), questions)
    theirs, their_count = count_queries(lab.unbound("127.0.0.2", ROOT), questions)
    print(f"upstream queries: hearth {our_count}, Unbound {their_count}")
    # Unbound now and then never replies at all, which leaves nothing to compare with.
    assert ("silence", []) not in ours and theirs.count(("silence", [])) <= 4
    assert [row for row in zip(questions, ours, theirs) if row[1] != row[2] and row[2][0] != "silence"] == []
    assert {rcode for rcode, _ in ours} >= {"NOERROR", "NXDOMAIN"} and our_count <= their_count
