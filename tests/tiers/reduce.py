#!/usr/bin/env python3
"""Print what is left of a program on which the tiers differ, after dropping each line that they can do without.

usage: reduce.py COMPARE-TIERS on|always PROGRAM
"""
import subprocess
import sys
import tempfile
from pathlib import Path

SECONDS = 2
RUN_LENGTHS = [32, 16, 12, 8, 7, 6, 5, 4, 3, 2, 1]


def verdict(command: list[str], path: Path, lines: list[str]) -> tuple[int, list[bytes]]:
    path.write_text("".join(lines))
    try:
        done = subprocess.run([*command, path], capture_output=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return 0, [b"endless"]
    return done.returncode, done.stdout.split()[:1]


def reduced(command: list[str], path: Path, lines: list[str]) -> list[str]:
    wanted = verdict(command, path, lines)
    before = None
    while lines != before:
        before = lines
        for length in RUN_LENGTHS:
            for start in reversed(range(len(lines))):
                fewer = lines[:start] + lines[start + length:]
                if start + length <= len(lines) and verdict(command, path, fewer) == wanted:
                    lines = fewer
    return lines


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    program = Path(sys.argv[3])
    with tempfile.TemporaryDirectory() as scratch:
        lines = reduced(sys.argv[1:3], Path(scratch, program.name), program.read_text().splitlines(True))
    print("".join(lines), end="")
