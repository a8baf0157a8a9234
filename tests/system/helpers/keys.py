"""Keys, and signed messages, for tests."""

import base64

import dns.query
import dns.tsig
import dns.update

from helpers.replies import status

SECRET = base64.b64encode(b"a secret that is only for a test").decode()
KEY = dns.tsig.Key("k", SECRET)
KEYS = {"k": {"secret": SECRET}}


def update(server, *steps, key=KEY, zone="z", tcp=False, timeout=10):
    """Each step is a method of dnspython's UpdateMessage and its arguments, in one string."""
    message = dns.update.UpdateMessage(zone, keyring=key)
    for step in steps:
        method, *words = step.split(None, 3 + (step.split()[0] in ("add", "replace")))
        getattr(message, method)(*(int(word) if word.isdigit() else word for word in words))
    return status((dns.query.tcp if tcp else dns.query.udp)(message, server.address, timeout=timeout))


def transferred(server, zone="z", key=KEY, **options):
    """The records of a transfer, in their order."""
    return [line
            for message in dns.query.xfr(server.address, zone, keyring=key, relativize=False, lifetime=30, **options)
            for rrset in message.answer for line in rrset.to_text().splitlines()]
