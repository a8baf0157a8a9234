"""Checks the layout of src/ against the rules in docs/architecture.md.

Usage: structure.py CHECKOUT BUILD-FOLDER. The build's object files tell which file calls which.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

MAX_MODULES = 20
MAX_CIRCLE = 3
WIRING = {"server/parts.h", "server/wiring.h", "server/configure.h"}

Graph = dict[str, set[str]]


def opening_comment(text: str) -> str:
    found = re.match(r"/\*(.*?)\*/", text, re.S)
    return " ".join(found[1].replace("\n *", " ").split()) if found else ""


def folder_of(file: str) -> str:
    return file.split("/")[0]


def includes(text: str) -> Iterator[tuple[int, str]]:
    """Each include that may be of the project's own header, with its line. Those that end in .inc are generated."""
    for number, line in enumerate(text.splitlines(), 1):
        found = re.match(r'\s*#\s*include\s*(?:"(.*)"|<(.*)>)', line)
        if found and not (name := found[1] or found[2]).endswith(".inc"):
            yield number, name if found[1] else f"<{name}>"


def check_folders(sources: dict[str, str], order: list[str]) -> Iterator[str]:
    for folder in sorted({folder_of(file) for file in sources} | set(order)):
        modules = {file[:-2] for file in sources if folder_of(file) == folder}
        if folder not in order or not modules:
            yield f"src/{folder}: the table in docs/architecture.md must have a row for each folder, and no other"
        if len(modules) > MAX_MODULES:
            yield f"src/{folder}: {len(modules)} modules, and the limit is {MAX_MODULES}; split the folder"


def check_includes(sources: dict[str, str], order: list[str]) -> Iterator[str]:
    private = {file for file, text in sources.items() if "For use inside" in opening_comment(text)}
    for file, text in sources.items():
        folder = folder_of(file)
        allowed = order[:order.index(folder) + 1] if folder in order else order
        if file.endswith(".h") and not opening_comment(text):
            yield f"src/{file}:1: a header starts with a comment: what it is for, who owns what, and on which thread"
        for line, name in includes(text):
            place, header = f"src/{file}:{line}", name.strip("<>")
            if header not in sources:
                if header == name or ".." in header:
                    yield f"{place}: write the include as FOLDER/NAME.h, from the top of src/"
            elif folder_of(header) not in allowed:
                yield f"{place}: {folder}/ may not include {header}, which comes after it in docs/architecture.md"
            elif header in private and folder_of(header) != folder:
                yield f"{place}: {header} is for use inside {folder_of(header)}/"
            elif header in WIRING and file[:-1] + "h" not in WIRING and file != "server/server.c":
                yield f"{place}: only the wiring may know struct server; hand this part what it uses"
            elif header in private and file.endswith(".h") and file not in private:
                yield f"{place}: {header} is for use inside {folder}/, and this header would pass it on"


def calls(sources: dict[str, str], build: Path) -> Graph:
    """For each C file, those that define a symbol that it uses."""
    objects = {str(build / "src" / f"{file[:-2]}.o"): file for file in sources if file.endswith(".c")}
    listing = subprocess.run(["nm", "--portability", "--print-file-name", "--extern-only", *objects],
                             stdout=subprocess.PIPE, text=True)
    if listing.returncode:
        sys.exit(f"structure: build {build} first, as scripts/test does")
    rows = [(objects[path], *rest.split()[:2]) for path, rest in
            (line.rsplit(": ", 1) for line in listing.stdout.splitlines())]
    homes = {symbol: file for file, symbol, kind in rows if kind != "U"}
    graph: Graph = {file: set() for file in sources}
    for file, symbol, kind in rows:
        if kind == "U" and symbol in homes:
            graph[file].add(homes[symbol])
    return graph


def reachable(graph: Graph, start: str) -> set[str]:
    seen, waiting = {start}, [start]
    while waiting:
        fresh = graph[waiting.pop()] - seen
        seen |= fresh
        waiting += fresh
    return seen


def check_calls(sources: dict[str, str], order: list[str], build: Path) -> Iterator[str]:
    graph = calls(sources, build)
    rank = {folder: place for place, folder in enumerate(order)}
    for file, text in sources.items():
        for other in sorted(graph[file]):
            if rank.get(folder_of(other), 0) > rank.get(folder_of(file), len(order)):
                yield f"src/{file}: it may not call into {other}, which comes after it in docs/architecture.md"
        graph[file] |= {name.strip("<>") for _, name in includes(text)} & sources.keys()
    reach = {file: reachable(graph, file) for file in graph}
    for circle in sorted({tuple(sorted(other for other in reach[file] if file in reach[other])) for file in graph}):
        if len(circle) > MAX_CIRCLE:
            yield f"a circle of {len(circle)} files that call or include each other: {', '.join(circle)}"


def main(checkout: str, build: str) -> int:
    top = Path(checkout) / "src"
    sources = {str(path.relative_to(top)): path.read_text() for path in sorted(top.rglob("*.[ch]"))}
    order = re.findall(r"(?m)^\| `(\w+)/` \|", (Path(checkout) / "docs/architecture.md").read_text())
    faults = [*check_folders(sources, order), *check_includes(sources, order),
              *check_calls(sources, order, Path(build))]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
