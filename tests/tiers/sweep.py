#!/usr/bin/env python3
"""Run generated programs in both tiers, and compare their output, errors, traces and fuel.

A seed decides the program, its generator and how it is run. A program is skipped if the tier
compiled nothing in it, or if it reads the clock or draws random numbers.
"""
import argparse
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "generators"))
from grammar import generate, suffix_of  # noqa: E402

# "module" is the fuzzers' generator of core modules whose types are nonsense.
GENERATORS = ["numbers", "objects", "cells", "methods", "core", "golem", "singles", "module"]
BATCH = len(GENERATORS)


@dataclass(frozen=True)
class Way:
    mode: str
    turns: int
    failure_period: int = 0


# Each batch of seeds takes the next of these. `on` compiles late, and so on riper feedback.
WAYS = [Way("always", 16), Way("always", 16, 23), Way("on", 3300), Way("always", 24), Way("always", 12, 101),
        Way("always", 16), Way("always", 16, 7), Way("always", 40)]


@dataclass(frozen=True)
class Outcome:
    seed: int
    verdict: str
    details: str = ""

    @property
    def has_failed(self) -> bool:
        return self.verdict not in ("same", "skipped")


def generator_of(seed: int) -> str:
    return GENERATORS[seed % len(GENERATORS)]


def way_of(seed: int) -> Way:
    return WAYS[seed // BATCH % len(WAYS)]


def write_program(seed: int, folder: Path) -> str:
    """Gives the argument for compare-tiers."""
    if (generator := generator_of(seed)) == "module":
        return str(seed)
    path = folder / f"{generator}{seed}{suffix_of(generator)}"
    path.write_text(generate(generator, seed, way_of(seed).turns))
    return str(path)


def run(compare: str, seeds: list[int]) -> Iterator[Outcome]:
    """Runs seeds that have one way, in one process. After a crash, another takes the rest."""
    way = way_of(seeds[0])
    with tempfile.TemporaryDirectory() as scratch:
        done = subprocess.run([compare, way.mode, *(write_program(seed, Path(scratch)) for seed in seeds)],
                              env=dict(os.environ, GVM_JIT_FAIL_EVERY=str(way.failure_period)),
                              capture_output=True, text=True, errors="replace")
    verdicts = [line.split()[0] for line in done.stdout.splitlines()]
    if done.returncode != 0:
        verdicts = [*verdicts[:len(seeds) - 1], f"status {done.returncode}"]
    yield from (Outcome(seed, verdict, done.stderr) for seed, verdict in zip(seeds, verdicts))
    if rest := seeds[len(verdicts):]:
        yield from run(compare, rest)


def run_all(compare: str, seeds: list[int]) -> list[Outcome]:
    return list(run(compare, seeds))


def batches(seeds: range) -> Iterator[list[int]]:
    """Groups nearby seeds by their way, since starting a process costs as much as a program."""
    span = BATCH * len(WAYS) * 4
    for start in range(0, len(seeds), span):
        ways: dict[Way, list[int]] = {}
        for seed in seeds[start:start + span]:
            ways.setdefault(way_of(seed), []).append(seed)
        yield from ways.values()


def report(compare: str, failure: Outcome) -> None:
    folder = Path(compare).parent / "differences"
    folder.mkdir(exist_ok=True)
    way = way_of(failure.seed)
    print(f"{failure.verdict}: GVM_JIT_FAIL_EVERY={way.failure_period} {compare} {way.mode}",
          write_program(failure.seed, folder), f"\n{failure.details[:2000]}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("compare", help="the path of compare-tiers; programs that fail are kept beside it")
    parser.add_argument("count", type=int)
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    verdicts: Counter[str] = Counter()
    with ProcessPoolExecutor(options.jobs) as pool:
        seeds = range(options.first, options.first + options.count)
        for outcomes in pool.map(partial(run_all, options.compare), batches(seeds)):
            for outcome in outcomes:
                verdicts["failed" if outcome.has_failed else outcome.verdict] += 1
                if outcome.has_failed:
                    report(options.compare, outcome)
    print(f"{verdicts['same']} agreed, {verdicts['failed']} failed, {verdicts['skipped']} skipped")
    return 1 if verdicts["failed"] or not verdicts["same"] else 0


if __name__ == "__main__":
    sys.exit(main())
