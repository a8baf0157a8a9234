"""The hearth under test, and programs that run to their end."""

import os
import subprocess
import urllib.error
import urllib.request
from pathlib import Path

TOP = Path(__file__).resolve().parents[3]
HEARTH = str(Path(os.environ.get("HEARTH", TOP / "hearth")).resolve())
SANITIZED = any(mark in Path(HEARTH).read_bytes() for mark in (b"__asan_init", b"__tsan_init"))


def run(*arguments, **options):
    """Runs a hearth command to its end."""
    options.setdefault("timeout", 60)
    options.setdefault("errors", "replace")
    result = subprocess.run([HEARTH, *map(str, arguments)], capture_output=True, **options)
    assert result.returncode in (0, 1, 2) and "Sanitizer" not in str(result.stderr), result.stderr
    assert "runtime error" not in str(result.stderr)
    return result


def sh(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def dig(*arguments):
    """The lines of dig's short answer from 127.0.0.1."""
    return sh("dig", "@127.0.0.1", "+short", *arguments).splitlines()


def get(path, **headers):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                urllib.request.Request(f"http://127.0.0.1:8053{path}", headers=headers), timeout=15) as reply:
            return reply.status, reply.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
