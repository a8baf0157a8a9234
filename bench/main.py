"""Measures hearth beside its peers in one run: the server on CPU 0, the load on CPU 1."""

import argparse
import contextlib
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import chart
from measured import COMMANDS
from works import WORKS, Figures, Run


def isolate() -> None:
    """Re-run this script where only loopback exists, so no packet can leave the machine."""
    if os.environ.get("LAB_ISOLATED") != "1":
        os.environ["LAB_ISOLATED"] = "1"
        user = [] if os.geteuid() == 0 else ["--map-root-user"]
        os.execvp("unshare", ["unshare", "--net", *user, sys.executable, "-B", *sys.argv])
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("works", nargs="*", help=f"default: {' '.join(WORKS)}")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1, help="of the model of the internet")
    parser.add_argument("--only", default=",".join(COMMANDS), help="the servers to run")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--chart", type=Path, help="an SVG file to draw; it needs all the works")
    options = parser.parse_args()
    if unknown := set(options.works) - set(WORKS):
        parser.error(f"no such work: {', '.join(unknown)}")
    isolate()
    os.sched_setaffinity(0, {1})  # polling a server must not take its CPU
    figures: Figures = {}
    for name in options.works or WORKS:
        with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
            rows = WORKS[name](Run(Path(folder), options.only.split(","), options.rounds, stack, options.seed))
        for label, row in rows.items():
            figures[f"{name}: {label}"] = row
            if not options.json:
                print(f"{name + ': ' + label:58}", "  ".join(f"{kind} {value:.1f}" for kind, value in row.items()),
                      flush=True)
    if options.json:
        print(json.dumps(figures))
    if options.chart:
        options.chart.write_text(chart.draw(figures))


if __name__ == "__main__":
    main()
