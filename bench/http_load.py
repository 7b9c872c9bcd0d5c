#!/usr/bin/env python3
"""Load the example web service with wrk on loopback, and watch its memory and descriptors.

Fails if any request does, if memory grows after the warm-up, or if descriptors stay open. Linux only.
"""
import argparse
import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

SERVICE = Path(__file__).resolve().parents[1] / "examples" / "gscript" / "web_service.gs"
LOOPBACK = "127.0.0.1"
ROUND_SECONDS = 2
SAMPLE_SECONDS = 0.05
SETTLE_SECONDS = 5
ALLOWED_GROWTH = 1.25


@dataclass
class Round:
    requests: int
    failures: int
    resident_kib: int
    peak_descriptors: int


def resident_kib(pid: int) -> int:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") // 1024


def descriptors(pid: int) -> int:
    return len(os.listdir(f"/proc/{pid}/fd"))


def numbers(pattern: str, report: str) -> list[int]:
    match = re.search(pattern, report)
    return [int(group) for group in match.groups()] if match else []


def run_round(pid: int, port: int, connections: int) -> Round:
    command = ["wrk", "--threads", "1", "--connections", str(connections), "--duration", f"{ROUND_SECONDS}s",
               f"http://{LOOPBACK}:{port}/notes"]
    memory = peak = 0
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as wrk:
        while wrk.poll() is None:
            memory, peak = max(memory, resident_kib(pid)), max(peak, descriptors(pid))
            time.sleep(SAMPLE_SECONDS)
        report = wrk.communicate()[0]
    requests = sum(numbers(r"(\d+) requests in", report))
    if requests == 0:
        sys.exit(f"no request was answered:\n{report}")
    failures = (numbers(r"connect (\d+), read (\d+), write (\d+), timeout (\d+)", report)
                + numbers(r"Non-2xx or 3xx responses: (\d+)", report))
    return Round(requests, sum(failures), memory, peak)


def settled_descriptors(pid: int, expected: int) -> int:
    deadline = time.monotonic() + SETTLE_SECONDS
    while descriptors(pid) > expected and time.monotonic() < deadline:
        time.sleep(SAMPLE_SECONDS)
    return descriptors(pid)


def measure(pid: int, port: int, connections: int, target: int) -> bool:
    idle = descriptors(pid)
    rounds: list[Round] = []
    total = 0
    print(f"{'requests':>9} {'per second':>11} {'failed':>7} {'peak KiB':>9} {'peak descriptors':>17}")
    while total < target or len(rounds) < 2:
        last = run_round(pid, port, connections)
        rounds.append(last)
        total += last.requests
        print(f"{total:9} {last.requests // ROUND_SECONDS:11} {last.failures:7} {last.resident_kib:9} "
              f"{last.peak_descriptors:17}", flush=True)
    failures = sum(each.failures for each in rounds)
    growth = rounds[-1].resident_kib / rounds[0].resident_kib
    left = settled_descriptors(pid, idle)
    print(f"{total} requests, {failures} failed; memory ended at {growth:.2f} times that of the first round; "
          f"{idle} descriptors before, {left} after")
    return failures == 0 and growth <= ALLOWED_GROWTH and left <= idle


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gvm", type=Path, help="the gvm command")
    parser.add_argument("--connections", type=int, default=100)
    parser.add_argument("--requests", type=int, default=100_000, help="stop after the round that reaches this many")
    options = parser.parse_args()
    if shutil.which("wrk") is None:
        sys.exit("wrk is not installed")
    with subprocess.Popen([options.gvm.resolve(), "run", SERVICE, "0"], stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "GVM_BIND": LOOPBACK}) as server:
        try:
            greeting = server.stdout.readline() if server.stdout else ""
            if not greeting:
                sys.exit("the service did not start")
            return 0 if measure(server.pid, int(greeting.split()[-1]), options.connections, options.requests) else 1
        finally:
            server.kill()


if __name__ == "__main__":
    sys.exit(main())
