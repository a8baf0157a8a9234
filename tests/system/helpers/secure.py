"""Certificates, and bare clients of DNS over TLS and of HTTP/2."""

from __future__ import annotations

import socket
import ssl
import struct
import subprocess
from pathlib import Path

DATA, HEADERS, RST_STREAM, SETTINGS, PING, GOAWAY, WINDOW_UPDATE, CONTINUATION = 0, 1, 3, 4, 6, 7, 8, 9
END_STREAM, END_HEADERS = 1, 4
PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"


def certificate(folder: Path, name: str, days: int = 90) -> str:
    """A self-signed one. Its key is beside it, with `.key` added."""
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                    "-subj", "/CN=x", "-addext", "subjectAltName=DNS:dns.example,IP:127.0.0.1,IP:127.0.0.2",
                    "-days", str(days), "-keyout", f"{name}.key", "-out", name],
                   cwd=folder, check=True, capture_output=True)
    return str(folder / name)


def client_context(authority: str, protocol: str) -> ssl.SSLContext:
    context = ssl.create_default_context(cafile=authority)
    context.set_alpn_protocols([protocol])
    return context


def frame(kind: int, flags: int, stream: int, payload: bytes = b"") -> bytes:
    return len(payload).to_bytes(3, "big") + struct.pack(">BBI", kind, flags, stream) + payload


def fields(pairs: dict[str, str]) -> bytes:
    """In HPACK, as literals of under 127 bytes."""
    return b"".join(bytes([0, len(name)]) + name.encode() + bytes([len(value)]) + value.encode()
                    for name, value in pairs.items())


POST = fields({":method": "POST", ":scheme": "https", ":authority": "dns.example", ":path": "/dns-query",
               "content-type": "application/dns-message", "accept": "application/dns-message"})


class Tls:
    protocol = "dot"

    def __init__(self, context: ssl.SSLContext, port: int = 853, session: ssl.SSLSession | None = None) -> None:
        plain = socket.create_connection(("127.0.0.1", port), 15)
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = context.wrap_socket(plain, server_hostname="dns.example", session=session)

    def read(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            if not (more := self.socket.recv(size - len(data))):
                raise ConnectionResetError
            data += more
        return data

    def send(self, wire: bytes) -> None:
        self.socket.sendall(len(wire).to_bytes(2, "big") + wire)

    def receive(self) -> bytes:
        return self.read(int.from_bytes(self.read(2), "big"))


class Https(Tls):
    protocol = "h2"

    def __init__(self, context: ssl.SSLContext, port: int = 443, session: ssl.SSLSession | None = None) -> None:
        super().__init__(context, port, session)
        self.stream = -1
        self.socket.sendall(PREFACE + frame(SETTINGS, 0, 0) + frame(WINDOW_UPDATE, 0, 0, (1 << 30).to_bytes(4, "big")))

    def request(self, wire: bytes) -> bytes:
        self.stream += 2
        head = POST + fields({"content-length": str(len(wire))})
        return frame(HEADERS, END_HEADERS, self.stream, head) + frame(DATA, END_STREAM, self.stream, wire)

    def send(self, wire: bytes) -> None:
        self.socket.sendall(self.request(wire))

    def receive(self) -> bytes:
        while True:
            head = self.read(9)
            payload = self.read(int.from_bytes(head[:3], "big"))
            if head[3] == SETTINGS and not head[4]:
                self.socket.sendall(frame(SETTINGS, 1, 0))
            if head[3] == DATA and payload:
                return payload
