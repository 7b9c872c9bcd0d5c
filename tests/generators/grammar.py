#!/usr/bin/env python3
"""Print a random program from one of the grammars in this folder, the same one for the same seed.

usage: grammar.py GRAMMAR SEED [TURNS]

A grammar is a list of rules. A rule's name starts a line, and its productions follow, each indented
by two spaces and continued by more. Expansion starts at `program`.

    int expression 4        Nests at most 4 deep, together with the other rules of that kind:
      `int_variable`        the deeper it is, the likelier the first production.
      (`int` `+ - *` `int`)

In a production, # is a number that no other expansion has, and ## is itself. Backquotes hold one of these:

    int                  an expansion of that rule
    int=1                the same, with one text wherever this production repeats it
    statement*2..4       that many expansions, a line each
    + - *                one of the words
    0..9                 one of the numbers
    +int_variable a# b#  nothing, but for the rest of the production that rule mostly gives these words
    turns                TURNS, which is how often the program's main loop should run

Each program uses only a few of each rule's productions (swarm testing), so that it does a few things
to the same values many times, where an even mixture would do everything once.
"""
import random
import re
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

# Gives a piece of a production's text. It gets what that expansion has chosen so far, by name.
Part = Callable[["Writer", dict[str, str]], str]

ASSEMBLY_SUFFIXES = {"core": ".gasm", "singles": ".gbc"}
MOST_EXPANSIONS = 700
DECLARED_SHARE = 0.9


@dataclass
class Rule:
    kind: str = ""
    limit: int = 0
    productions: list[list[Part]] = field(default_factory=list)


class Writer:
    def __init__(self, rules: dict[str, Rule], seed: int, turns: int) -> None:
        self.rules = rules
        self.turns = turns
        self.chance = random.Random(seed).random
        self.expansions = 0
        self.nesting: defaultdict[str, int] = defaultdict(int)
        self.swarms: dict[str, list[list[Part]]] = {}
        self.declared: defaultdict[str, list[str]] = defaultdict(list)
        self.declarations: list[str] = []  # The rule of each declared word, oldest first.

    def below(self, count: int) -> int:
        return int(self.chance() * count)

    def declare(self, name: str, words: list[str]) -> str:
        self.declared[name] += words
        self.declarations += [name] * len(words)
        return ""

    def production(self, name: str, rule: Rule) -> list[Part]:
        if rule.kind and (self.chance() * rule.limit < self.nesting[rule.kind] or self.expansions > MOST_EXPANSIONS):
            return rule.productions[0]
        if name not in self.swarms:
            count = len(rule.productions)
            self.swarms[name] = [rule.productions[self.below(count)] for _ in range(3 + self.below(count))]
        return self.swarms[name][self.below(len(self.swarms[name]))]

    def expand(self, name: str) -> str:
        if (words := self.declared[name]) and self.chance() < DECLARED_SHARE:
            return words[max(self.below(len(words)), self.below(len(words)))]
        rule = self.rules[name]
        parts = self.production(name, rule)
        self.expansions += 1
        chosen = {"#": str(self.expansions)}
        outer = len(self.declarations)
        self.nesting[rule.kind] += 1
        text = "".join([part(self, chosen) for part in parts])
        self.nesting[rule.kind] -= 1
        while len(self.declarations) > outer:
            self.declared[self.declarations.pop()].pop()
        return text


def literal(text: str) -> Part:
    pieces = [piece.replace("##", "#") for piece in re.split(r"(?<!#)#(?!#)", text)]
    return lambda _, chosen: chosen["#"].join(pieces)


def hole(text: str) -> Part:
    if match := re.fullmatch(r"\+(\w+) (.*)", text):
        name, names = match.groups()
        return lambda writer, chosen: writer.declare(name, names.replace("#", chosen["#"]).split())
    if len(words := text.split()) > 1:
        return lambda writer, chosen: words[writer.below(len(words))].replace("#", chosen["#"])
    if match := re.fullmatch(r"(?:(\w+)\*)?(-?\d+)\.\.(\d+)", text):
        name, least, span = match[1], int(match[2]), int(match[3]) - int(match[2]) + 1
        if name:
            return lambda writer, _: "\n".join([writer.expand(name) for _ in range(least + writer.below(span))])
        return lambda writer, _: str(least + writer.below(span))
    if "=" in text:
        name = text.partition("=")[0]
        return lambda writer, chosen: chosen.get(text) or chosen.setdefault(text, writer.expand(name))
    return (lambda writer, _: str(writer.turns)) if text == "turns" else lambda writer, _: writer.expand(text)


@cache
def read(grammar: str) -> dict[str, Rule]:
    """Lines that start with // are comments."""
    source = re.sub(r"(?m)^ *//.*\n", "", Path(__file__).with_name(f"{grammar}.grammar").read_text())
    rules = {}
    for paragraph in re.split(r"\n+(?=\S)", source.strip()):
        heading, *productions = re.split(r"\n+  (?=\S)", paragraph)
        name, *nesting = heading.split()
        rules[name] = rule = Rule(nesting[0], int(nesting[1])) if nesting else Rule()
        for production in productions:
            pieces = production.replace("\n    ", "\n").split("`")
            rule.productions.append([hole(text) if i % 2 else literal(text) for i, text in enumerate(pieces) if text])
    return rules


def generate(grammar: str, seed: int, turns: int) -> str:
    text = Writer(read(grammar), seed, turns).expand("program") + "\n"
    # Assembly has one instruction a line, which would make its grammar very long.
    return text.replace(", ", "\n") if grammar in ASSEMBLY_SUFFIXES else text


def suffix_of(grammar: str) -> str:
    return ASSEMBLY_SUFFIXES.get(grammar, ".gs")


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    print(generate(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else 20), end="")
