"""Running a command for its time and memory, and showing a ratio beside its target."""
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Usage:
    seconds: float
    mebibytes: float


def measure(command: Command, expected: bytes | None = None) -> Usage:
    # A child of Python would start with Python's own peak, so GNU time stands between.
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        done = subprocess.run(["time", "-f", "%M", "-o", peak.name, *command], capture_output=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            sys.exit(f"{' '.join(map(str, command))} failed: {done.stderr[:300]!r}")
        if expected not in (None, done.stdout):
            sys.exit(f"wrong result from {' '.join(map(str, command))}: {done.stdout[:100]!r}")
        return Usage(seconds, int(peak.read()) / 1024)


def best(commands: Sequence[Command], runs: int = 3, expected: bytes | None = None) -> list[Usage]:
    """Each command's least time and memory, over interleaved runs. All must print `expected`, if given."""
    rounds = [[measure(command, expected) for command in commands] for _ in range(runs)]
    return [Usage(min(usage.seconds for usage in column), min(usage.mebibytes for usage in column))
            for column in zip(*rounds)]


def report(subject: str, value: float, base: float, unit: str, at_most: float) -> None:
    ratio = value / base
    verdict = "met" if ratio <= at_most else "MISSED"
    print(f"{subject:44}{value:9.3f} /{base:9.3f} {unit:3} = {ratio:5.2f}   at most {at_most}: {verdict}", flush=True)
