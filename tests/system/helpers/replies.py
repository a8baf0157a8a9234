"""The parts of a reply, as text."""

import dns.flags
import dns.rcode


def values(reply):
    """The data of the answer section: sets in their order, each sorted."""
    return [text for rrset in reply.answer for text in sorted(rdata.to_text() for rdata in rrset)]


def lines(section):
    return sorted(line for rrset in section for line in rrset.to_text().splitlines())


def status(reply):
    return dns.rcode.to_text(reply.rcode())


def flags(reply):
    return dns.flags.to_text(reply.flags).split()


def extended_error(reply):
    """The code and text of the reply's Extended DNS Error."""
    wire, = [option.to_wire() for option in reply.options if option.otype == 15]
    return int.from_bytes(wire[:2], "big"), wire[2:].decode()
