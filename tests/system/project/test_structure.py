"""scripts/structure.py refuses each kind of fault, in a small tree."""

import subprocess
import sys

import pytest

from helpers.commands import SANITIZED, TOP, sh

pytestmark = pytest.mark.skipif(SANITIZED, reason="does not run hearth")

SOUND = {"low/a.h": "/* A. */", "low/inner.h": "/* For use inside low/. */", "low/a.c": '#include "low/inner.h"',
         "server/parts.h": "/* P. */", "high/b.h": "/* B. */", "high/b.c": '#include "low/a.h"\nvoid b(void) {}'}


def circle(size):
    return {f"low/c{n}.c": f"void c{(n + 1) % size}(void); void c{n}(void) {{ c{(n + 1) % size}(); }}"
            for n in range(size)}


@pytest.mark.parametrize("files, words", [
    ({}, None), (circle(3), None), (circle(4), "a circle of 4 files"),
    ({"low/a.c": '#include "high/b.h"'}, "low/a.c:1: low/ may not include high/b.h"),
    ({"low/a.c": "#include <high/b.h>"}, "may not include"), ({"low/a.c": '#include "../high/b.h"'}, "FOLDER/NAME.h"),
    ({"low/a.c": "void b(void); void a(void) { b(); }"}, "may not call into high/b.c"),
    ({"high/b.c": '#include "low/inner.h"'}, "is for use inside low/"),
    ({"low/a.h": '/* A. */\n#include "low/inner.h"'}, "would pass it on"), ({"low/a.h": ""}, "starts with a comment"),
    ({"server/fetcher.c": '#include "server/parts.h"'}, "only the wiring"),
    ({f"low/m{n}.h": "/* M. */" for n in range(19)}, "21 modules"), ({"new/x.c": ""}, "a row for each folder")])
def test_a_fault_of_structure_is_named(tmp_path, files, words):
    tree = {f"src/{name}": text for name, text in (SOUND | files).items()}
    for name, text in (tree | {"docs/architecture.md": "| `low/` | x |\n| `high/` | x |\n| `server/` | x |"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    for source in tmp_path.rglob("*.c"):
        sh("cc", "-c", "-Isrc", source, "-o", source.with_suffix(".o"), cwd=tmp_path)
    result = subprocess.run([sys.executable, "-B", TOP / "scripts/structure.py", tmp_path, tmp_path],
                            capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (int(bool(words)), "") and (words or "") in result.stdout
