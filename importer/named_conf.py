"""The grammar of named.conf."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from sources import MOST_FILES, Failure, locate, read_text

TOKEN = re.compile(r'/\*.*?\*/|(?://|#)[^\n]*|"((?:[^"\\]|\\.)*)"|([{};!]|(?:[^\s{};"#/]|/(?![/*]))+|\S)', re.S)


@dataclass
class Statement:
    where: str
    words: list[str] = field(default_factory=list)
    block: list["Statement"] = field(default_factory=list)

    @property
    def key(self) -> str:
        return self.word(0).lower()

    def word(self, index: int) -> str:
        return self.words[index] if index < len(self.words) else ""

    def after(self, word: str, default: str = "") -> str:
        """As in `port 5353`."""
        return self.word(self.words.index(word) + 1) if word in self.words else default

    def all(self, *keys: str) -> list["Statement"]:
        return [statement for statement in self.block if statement.key in keys]

    def find(self, *keys: str) -> "Statement | None":
        return next(iter(self.all(*keys)), None)

    def value(self, key: str) -> str:
        return found.word(1) if (found := self.find(key)) else ""


def tokens(path: Path) -> Iterator[tuple[str, str, bool]]:
    """Each with its place, and whether it was in quotes."""
    text, line, counted = read_text(path), 1, 0
    for found in TOKEN.finditer(text):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        if found[1] is not None or found[2]:
            yield f"{path.name}:{line}", found[2] or found[1], not found[2]


class Parser:
    def __init__(self, base: Path) -> None:
        self.base, self.count = base, 0
        self.missing: list[Statement] = []

    def included(self, statement: Statement) -> list[Statement]:
        written = Path(statement.word(1))
        is_pattern = "*" in written.name
        found = locate(str(written.parent if is_pattern else written), self.base) or \
            (self.base if is_pattern else None)
        paths = sorted(found.glob(written.name)) if found and is_pattern else [found] if found else []
        try:
            statements = [inner for path in paths for inner in self.read(path).block]
        except PermissionError:
            paths, statements = [], []
        self.missing += [statement] * (not paths)
        return statements

    def read(self, path: Path) -> Statement:
        if (count := self.count + 1) > MOST_FILES // 4:
            raise Failure(f"the config includes more than {MOST_FILES // 4} files; does {path} include itself?")
        self.count = count
        open_blocks = [Statement(path.name)]
        current: Statement | None = None
        for where, token, is_quoted in tokens(path):
            if is_quoted or token not in ("{", "}", ";"):
                current = current or Statement(where)
                current.words.append(token)
            elif token == "{":
                open_blocks.append(current or Statement(where))
                current = None
            elif token == ";" and current:
                open_blocks[-1].block += self.included(current) if current.key == "include" else [current]
                current = None
            elif token == "}" and (current or len(open_blocks) == 1):
                raise Failure(f"{where}: a ';' is missing before this '}}', or it closes nothing")
            elif token == "}":
                current = open_blocks.pop()
        if unfinished := current or (open_blocks[-1] if len(open_blocks) > 1 else None):
            raise Failure(f"{unfinished.where}: this statement does not end with '}};' or ';'")
        return open_blocks[0]
