#!/usr/bin/env python3
"""Every benchmark, each beside a peer or a baseline from the same run. `make bench` calls this."""
import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from large_programs import LANGUAGES
from measure import Command, best, report

HERE = Path(__file__).resolve().parent
WORKLOADS = HERE / "workloads"
LARGE = [HERE / "programs", HERE / "held_out"]
SPELLINGS = HERE / "spellings"
LINEAR = 15  # Ten times the work, with room for caches and for doubling.

FIBONACCI_PEERS = {
    "python3": ("fib.py", "def fib(n):\n    return n if n < 2 else fib(n - 1) + fib(n - 2)\n"
                          "for _ in range(5):\n    print(fib(28))\n"),
    "ruby": ("fib.rb", "def fib(n)\n  n < 2 ? n : fib(n - 1) + fib(n - 2)\nend\n5.times { puts fib(28) }\n"),
}


@dataclass(frozen=True)
class Bench:
    build: Path
    scratch: Path

    @property
    def gvm(self) -> Path:
        return self.build / "gvm"

    def interpret(self, *arguments: str | Path) -> Command:
        return [self.gvm, "run", "--jit", "off", *arguments]

    def write(self, name: str, text: str) -> Path:
        (self.scratch / name).write_text(text)
        return self.scratch / name

    def from_host(self, what: str) -> list[float]:
        return [float(word) for word in subprocess.check_output([self.build / "bench" / "bench-host", what]).split()]


def compare(bench: Bench, *arguments: str | Path) -> None:
    subprocess.run([sys.executable, HERE / "compare.py", bench.gvm, *arguments], check=True)


def interpreter(bench: Bench) -> None:
    """The interpreter beside its peers: their time over ours"""
    compare(bench, WORKLOADS, *LARGE, "--jit", "off")


def native(bench: Bench) -> None:
    """The native tier beside its peers: their time over ours"""
    compare(bench, WORKLOADS, *LARGE, "--jit", "on")


def short(bench: Bench) -> None:
    """The native tier on the large programs, at a tenth of their size"""
    compare(bench, *LARGE, "--jit", "on", "--scale", "0.1")


def twins(program: Path, run: Command, lua: str) -> dict[str, Command]:
    """The other ways to do the same work, by name."""
    found: dict[str, Command] = {}
    if '"control"' in program.read_text():
        found["control"] = [*run, program, "control"]
    if (control := program.with_suffix(".control.gs")).exists():
        found["control"] = [*run, control]
    if (peer := program.with_suffix(".lua")).exists():
        found[lua] = [lua, peer]
    return found


def spellings(bench: Bench) -> None:
    """Spellings that could be cliffs: our time over that of each twin"""
    for program in sorted(file for file in SPELLINGS.iterdir() if file.suffixes in ([".gs"], [".gasm"], [".gbc"])):
        for mode, lua in (("off", "lua5.4"), ("on", "luajit")):
            run: Command = [bench.gvm, "run", "--jit", mode]
            others = twins(program, run, lua)
            ours, *usages = best([[*run, program], *others.values()])
            print(f"{program.stem:22}--jit {mode:4}{ours.seconds:7.3f} s ",
                  *(f" {name} {ours.seconds / usage.seconds:.2f}" for name, usage in zip(others, usages)), flush=True)


def tiers(bench: Bench) -> None:
    """With the native tier, over without: the workload that gains least"""
    ratios = []
    for program in (file for folder in (WORKLOADS, *LARGE) for file in sorted(folder.glob("*/g*"))):
        on, off = best([[bench.gvm, "run", "--jit", "on", program], bench.interpret(program)])
        ratios.append((on.seconds / off.seconds, f"{program.parent.name}/{program.name}", on.seconds, off.seconds))
    report(*max(ratios)[1:], "s", 1.05)


def startup(bench: Bench) -> None:
    """Starting, over Lua"""
    programs = {"Golem": bench.write("one.gs", "using core; println(1)\n"),
                "GScript": bench.write("One.gs", "module One import System print(1)\n")}
    commands = [f"{bench.gvm} {program}" for program in programs.values()]
    commands.append(f"lua5.4 {bench.write('one.lua', 'print(1)')}")
    results = bench.scratch / "startup.json"
    subprocess.run(["hyperfine", "-N", "--warmup", "50", "--runs", "1000", "--export-json", results, *commands],
                   check=True, capture_output=True)
    *ours, lua = (result["median"] * 1000 for result in json.loads(results.read_text())["results"])
    for language, milliseconds in zip(programs, ours):
        report(f"a one-line {language} program", milliseconds, lua, "ms", 1.5)
    creation, lua = bench.from_host("create")
    report("creating and freeing a VM", creation, lua, "us", 1)


def memory(bench: Bench) -> None:
    """Memory, over Lua"""
    for name in ("binary_trees/gscript.gs", "sieve/gscript.gs", "sieve/golem.gs"):
        program = WORKLOADS / name
        ours, lua = best([bench.interpret(program), ["lua5.4", program.with_name("peer.lua")]], runs=1)
        report(f"peak of {name}", ours.mebibytes, lua.mebibytes, "MiB", 1)
    pause, lua_pause = bench.from_host("pause")
    report("longest pause with 5 million live objects", pause, lua_pause, "ms", 2)


def limits(bench: Bench) -> None:
    """With fuel and a memory cap, over without"""
    flags = ["--fuel", str(10 ** 15), "--max-memory", "4G"]
    pairs = [best([bench.interpret(*flags, program), bench.interpret(program)], runs=5)
             for program in (WORKLOADS / name / "gscript.gs" for name in ("fib", "binary_trees", "sieve", "nbody"))]
    limited, free = (geometric_mean(usage.seconds for usage in column) for column in zip(*pairs))
    report("fib, binary_trees, sieve and nbody", limited, free, "s", 1.03)


def report_growth(subject: str, small: Command, large: Command, runs: int) -> None:
    before, after = best([small, large], runs)
    report(f"{subject}: time", after.seconds, before.seconds, "s", LINEAR)
    report(f"{subject}: memory", after.mebibytes, before.mebibytes, "MiB", LINEAR)


def growth(bench: Bench) -> None:
    """Ten times larger, over as it is"""
    for name in ("sieve", "string_build", "word_count"):
        program = WORKLOADS / name / "gscript.gs"
        larger = bench.write("Larger.gs", re.sub(r"^N = \d+", r"\g<0>0", program.read_text(), flags=re.MULTILINE))
        report_growth(name, bench.interpret(program), bench.interpret(larger), runs=1)


def loading(bench: Bench) -> None:
    """Compiling and loading 100,000 lines, over 10,000"""
    for name, language in LANGUAGES.items():
        for layout, huge in (("one function", True), ("many functions", False)):
            small, large = (bench.write(f"lines{lines}{language.suffix}", language.program(lines, huge))
                            for lines in (10_000, 100_000))
            report_growth(f"{name}, {layout}", [bench.gvm, "check", small], [bench.gvm, "check", large], runs=5)


def fibonacci(bench: Bench) -> None:
    """The original Golem's table: five runs of fib(28)"""
    def five_times(name: str, call: str) -> Path:
        text = re.sub(r"N = 37", "N = 28", (WORKLOADS / "fib" / name).read_text())
        return bench.write(name, text.replace(call, f"{call}\n" * 5))

    binary = bench.scratch / "fib"
    subprocess.run(["cc", "-O0", five_times("peer.c", 'printf("%d\\n", fib(N));'), "-o", binary], check=True)
    commands: dict[str, Command] = {
        "Golem, interpreted": bench.interpret(five_times("golem.gs", "println(fib(N))")),
        "Golem, native tier": [bench.gvm, five_times("golem.gs", "println(fib(N))")],
        **{peer: [peer, bench.write(*source)] for peer, source in FIBONACCI_PEERS.items()},
        "lua5.4": ["lua5.4", five_times("peer.lua", "print(fib(N))")],
        "C, unoptimised": [binary],
    }
    usages = best(list(commands.values()))
    for name, usage in zip(commands, usages):
        print(f"{name:20}{usage.seconds:7.3f} s {usage.seconds / usages[0].seconds:6.2f}")


def http(bench: Bench) -> None:
    """The example web service under load"""
    subprocess.run([sys.executable, HERE / "http_load.py", bench.gvm], check=True)


SECTIONS: dict[str, Callable[[Bench], None]] = {
    section.__name__: section
    for section in (interpreter, native, short, tiers, spellings, startup, memory, limits, growth, loading, fibonacci,
                    http)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("sections", nargs="*", default=list(SECTIONS), help=f"any of {', '.join(SECTIONS)}")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {unknown.pop()}: the sections are {', '.join(SECTIONS)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.sections:
            print(f"\n== {SECTIONS[name].__doc__}", flush=True)
            SECTIONS[name](Bench(options.build.resolve(), Path(scratch)))


if __name__ == "__main__":
    main()
