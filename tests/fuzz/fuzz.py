#!/usr/bin/env python3
"""Run fuzz targets for a while each, seeded with the cases and the examples. `make fuzz` calls this.

Each target's corpus grows from run to run in BUILD/corpus, and its log and findings go to BUILD/findings.
Once a finding is fixed, name it for what it shows and move it to tests/fuzz/regressions/TARGET.
"""
import argparse
import hashlib
import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TARGETS = re.findall(r"^TARGET\((\w+),", (HERE / "targets.def").read_text(), re.MULTILINE)
LONGEST_INPUT = 6000

BY_SUFFIX = {".gvb": "core_binary", ".gbc": "glvm", ".gvm": "golem_binary", ".gsc": "gvm_binary"}
BY_ISA = {b"core": "core_assembly", b"gvm": "gvm_assembly", b"gvm-classic": "gvm_classic", b"golem": "golem_assembly"}
JSON = [b'{"a": [1, -2.5e3, true, false, null], "b": {"": "\\u00e9\\ud83d\\ude00\\n\\""}}',
        b"[[[9223372036854775808]]]"]


def target_of(suffix: str, contents: bytes) -> str | None:
    if suffix == ".gs":
        return "gscript" if re.search(rb"^module\b", contents, re.MULTILINE) else "golem"
    if suffix == ".gasm":
        isa = re.search(rb"^\.isa\s+(\S+)", contents, re.MULTILINE)
        return BY_ISA.get(isa[1]) if isa else "golem_assembly"
    return BY_SUFFIX.get(suffix)


def conversions(gvm: Path, program: Path, scratch: Path) -> Iterator[tuple[str, bytes]]:
    """The program in each form that the command can give it, with that form's suffix."""
    yield program.suffix, program.read_bytes()
    for command in (["dis"], ["dis", "--isa", "core"]):
        listed = subprocess.run([str(gvm), *command, str(program)], capture_output=True)
        if listed.returncode == 0:
            yield ".gasm", listed.stdout
    for suffix in (".gvb", ".gvm", ".gsc"):
        output = scratch / f"seed{suffix}"
        if subprocess.run([str(gvm), "compile", str(program), "-o", str(output)], capture_output=True).returncode == 0:
            yield suffix, output.read_bytes()


def plant_seeds(gvm: Path, corpus: Path) -> None:
    seeds: list[tuple[str | None, bytes]] = [("json", text) for text in JSON]
    seeds += [("generated", random.Random(seed).randbytes(600)) for seed in range(200)]
    with tempfile.TemporaryDirectory() as scratch:
        for program in (file for folder in ("tests/cases", "examples") for file in (ROOT / folder).rglob("*.g*")):
            seeds += [(target_of(suffix, contents), contents)
                      for suffix, contents in conversions(gvm, program, Path(scratch))]
    seeds += [(file.parent.name, file.read_bytes()) for file in (HERE / "regressions").glob("*/*")]
    for target, contents in seeds:
        if target and len(contents) <= LONGEST_INPUT:
            (corpus / target / hashlib.sha1(contents).hexdigest()).write_bytes(contents)


def fuzz(build: Path, target: str, seconds: int) -> bool:
    log = build / "findings" / f"{target}.log"
    with log.open("w") as output:
        status = subprocess.call([
            str(build / "tests" / f"fuzz-{target}"), str(build / "corpus" / target), f"-max_total_time={seconds}",
            f"-max_len={LONGEST_INPUT}", "-timeout=20", "-print_final_stats=1",
            f"-artifact_prefix={build}/findings/{target}-"], stdout=output, stderr=output)
    runs = re.search(r"number_of_executed_units: (\d+)", log.read_text(errors="replace"))
    verdict = "no finding" if status == 0 else f"A FINDING, see {log}"
    print(f"{target}: {runs[1] if runs else 0} inputs, {verdict}", flush=True)
    return status == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gvm", type=Path, help="a gvm command, which converts the seeds")
    parser.add_argument("build", type=Path, help="a build folder with GVM_FUZZ on")
    parser.add_argument("seconds", type=int, help="for each target")
    parser.add_argument("targets", nargs="*", default=TARGETS, help=f"any of {', '.join(TARGETS)}")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"no target {unknown.pop()}: the targets are {', '.join(TARGETS)}")
    for folder in ["findings", *(f"corpus/{target}" for target in TARGETS)]:
        (options.build / folder).mkdir(parents=True, exist_ok=True)
    plant_seeds(options.gvm.resolve(), options.build / "corpus")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        clean = list(pool.map(lambda target: fuzz(options.build, target, options.seconds), options.targets))
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
