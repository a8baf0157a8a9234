"""Reads the other server's files."""

import codecs
import re
from pathlib import Path

MOST_BYTES = 1 << 30
MOST_FILES = 1000


class Failure(Exception):
    """Its text is for the user."""


def printable(text: str) -> str:
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def decode(data: bytes) -> str:
    """Text in any usual encoding, with plain line feeds."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    return data.decode(encoding, "surrogateescape" if encoding == "utf-8-sig" else "replace") \
        .replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def read_bytes(path: Path) -> bytes:
    if path.stat().st_size > MOST_BYTES or not path.is_file():
        raise Failure(f"{path} is not a regular file of at most 1 GiB")
    return path.read_bytes()


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def locate(written: str, base: Path, *others: Path) -> Path | None:
    """Finds a file that a config names. The config may be a copy, with its files beside it in `base`."""
    path = Path(written)
    base = base.absolute()
    copies = [base.joinpath(*path.parts[start:]) for start in range(path.is_absolute(), len(path.parts))]
    if not path.is_absolute():
        choices = [*copies[:1], *(other / path for other in others), *copies[1:]]
    elif path.parts[1:2] in (("etc",), ("var",)) and not path.is_relative_to(base):
        choices = [*copies, path]
    else:
        choices = [path, *copies]
    return next((choice for choice in choices if choice.exists()), None)


def without_credentials(url: str) -> str:
    return re.sub(r"(?<=://)[^/]*@", "***@", url).split("?")[0] if "://" in url else url
