"""An upstream whose every reply a test decides, and which remembers what it was asked."""

import select
import socket
import threading

import dns.flags
import dns.message
import dns.rdatatype
import dns.rrset


def answer(query, *records, rcode=0, authority=(), flags=dns.flags.AA):
    """A reply with records written as 'OWNER TTL TYPE DATA'."""
    reply = dns.message.make_response(query)
    reply.flags |= flags
    reply.set_rcode(rcode)
    for section, texts in ((reply.answer, records), (reply.authority, authority)):
        for text in texts:
            owner, ttl, rdtype, data = text.split(None, 3)
            section.append(dns.rrset.from_text(owner, int(ttl), "IN", rdtype, data))
    return reply


def any_address(query, ttl=300):
    return answer(query, f"{query.question[0].name} {ttl} A 192.0.2.1")


class Mock:
    def __init__(self, lab, address, respond=any_address, port=53):
        self.respond, self.asked, self.queries, self.sources = respond, [], [], []
        self.socket = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind((address, port))
        self.stopping = False
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()
        lab.keep(self)

    def serve(self):
        while not self.stopping:
            if not select.select([self.socket], [], [], 0.02)[0]:
                continue
            wire, peer = self.socket.recvfrom(4096)
            query = dns.message.from_wire(wire)
            self.asked.append(f"{query.question[0].name} {dns.rdatatype.to_text(query.question[0].rdtype)}")
            self.queries.append(query)
            self.sources.append(peer)
            if reply := self.respond(query):
                self.socket.sendto(reply.to_wire(), peer)

    def stop(self):
        self.stopping = True
        self.thread.join()
        self.socket.close()
