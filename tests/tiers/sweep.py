#!/usr/bin/env python3
"""Run generated programs in both tiers, and compare their output, status, traces and fuel.

usage: sweep.py COMPARE-TIERS COUNT [FIRST SEED]

Of every twenty seeds, one makes a GScript program, five make Golem programs, and the rest make
core modules whose types are nonsense. Every other batch runs with guards failing on purpose.
"""
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
BATCH = 20
GSCRIPT_TURNS = 12


def generator(folder: str, name: str) -> Callable[..., object]:
    sys.path.insert(0, str(TESTS / folder))
    generate: Callable[..., object] = import_module(name).generate
    return generate


GSCRIPT = generator("generators", "gscript_programs")
GOLEM = generator("integration", "golem_programs")


def program_for(seed: int, scratch: Path) -> str:
    made = GSCRIPT(seed, GSCRIPT_TURNS) if seed % BATCH == 0 else GOLEM(seed) if seed % BATCH <= 5 else None
    if made is None:
        return str(seed)
    path = scratch / f"seed{seed}.gs"
    path.write_text(made[0] if isinstance(made, tuple) else str(made))
    return str(path)


def run_batch(compare: str, seeds: range) -> Counter[str]:
    environment = dict(os.environ, GVM_JIT_FAIL_EVERY="11" if seeds[0] // BATCH % 2 else "0")
    with tempfile.TemporaryDirectory() as scratch:
        programs = [program_for(seed, Path(scratch)) for seed in seeds]
        done = subprocess.run([compare, *programs], env=environment, capture_output=True, text=True, errors="replace")
    verdicts = Counter(line.split()[0] for line in done.stdout.splitlines()
                       if line.startswith(("same ", "unrepeatable ")))
    verdicts["failed"] = len(seeds) - verdicts.total()
    if verdicts["failed"] or done.returncode:
        print(f"seeds {seeds[0]} to {seeds[-1]}, status {done.returncode}:\n{done.stdout}{done.stderr}", flush=True)
        verdicts["failed"] = max(verdicts["failed"], 1)
    return verdicts


def main(compare: str, count: int, first: int = 0) -> int:
    verdicts: Counter[str] = Counter()
    for start in range(first, first + count, BATCH):
        verdicts += run_batch(compare, range(start, min(start + BATCH, first + count)))
    print(f"{verdicts['same']} passed, {verdicts['failed']} failed, {verdicts['unrepeatable']} skipped")
    return 1 if verdicts["failed"] or not verdicts["same"] else 0


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
