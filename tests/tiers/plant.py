#!/usr/bin/env python3
"""Show that the sweep finds bugs, by planting those of planted.txt one at a time.

Each goes into a scratch copy of its file, which is linked with the other objects of a Ninja build.
Neither the sources nor the build change.
"""
import argparse
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import sweep

SOURCES = Path(__file__).resolve().parents[2] / "src"
# Miscompiled code may loop for ever, and compare-tiers is more patient than this need be.
IMPATIENT = '#!/bin/sh\nulimit -t 2 && ulimit -c 0 && exec "$0.bin" "$@"\n'


@dataclass(frozen=True)
class Bug:
    title: str
    old: str
    new: str

    @property
    def file(self) -> str:
        return "jit/" + self.title.partition(":")[0]


def read_bugs() -> list[Bug]:
    _, *paragraphs = Path(__file__).with_name("planted.txt").read_text().split("\n\n")
    return [Bug(*paragraph.splitlines()) for paragraph in paragraphs]


def build_with(bug: Bug, build: Path, scratch: Path) -> Path | None:
    """A compare-tiers that has the bug; or None if the source no longer has its place."""
    source = (SOURCES / bug.file).read_text()
    if source.count(bug.old) != 1:
        return None
    (scratch / "planted.c").write_text(source.replace(bug.old, bug.new))
    commands = subprocess.check_output(["ninja", "-t", "commands", "compare-tiers"], cwd=build, text=True).splitlines()
    compiling = shlex.split(next(command for command in commands if command.endswith(f"src/{bug.file}")))
    replaced = compiling[compiling.index("-o") + 1]
    subprocess.run([*compiling[:compiling.index("-MD")], "-w", "-c", "planted.c"], cwd=scratch, check=True)
    linking = shlex.split(commands[-1].split("&&")[1])
    linking[linking.index(replaced)] = str(scratch / "planted.o")
    linking[linking.index("-o") + 1] = str(scratch / "compare.bin")
    subprocess.run(linking, cwd=build, check=True)
    compare = scratch / "compare"
    compare.write_text(IMPATIENT)
    compare.chmod(0o755)
    return compare


def hunt(planted: Path, sound: Path, count: int) -> str | None:
    """Says which program fails with the bug and not without."""
    tried = 0
    for seeds in sweep.batches(range(count)):
        for outcome in sweep.run(str(planted), seeds):
            tried += 1
            if outcome.has_failed and not next(sweep.run(str(sound), [outcome.seed])).has_failed:
                return f"after {tried} programs ({sweep.generator_of(outcome.seed)}, {outcome.verdict})"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build folder in which compare-tiers is up to date")
    parser.add_argument("words", nargs="*", help="plant only the bugs whose first line has one of these")
    parser.add_argument("--count", type=int, default=10000, help="how many programs to try on each")
    options = parser.parse_args()
    all_found = True
    for bug in read_bugs():
        if any(word in bug.title for word in options.words or [""]):
            with tempfile.TemporaryDirectory() as scratch:
                planted = build_with(bug, options.build, Path(scratch))
                found = planted and hunt(planted, options.build / "tests/compare-tiers", options.count)
            print(f"{bug.title}:", f"found {found}" if found else "NOT FOUND" if planted else "OUT OF DATE", flush=True)
            all_found &= bool(found)
    return 0 if all_found else 1


if __name__ == "__main__":
    sys.exit(main())
