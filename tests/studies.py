"""Small studies for tests to build on."""

import json
from functools import cache
from pathlib import Path

import reliability
from reliability.study import load
from reliability.study.document import validate

BUNDLED = ["biscuit-plant", "dual-warm-standby", "heterogeneous-repair", "imperfect-coverage", "mixed-standby"]

# MTTF (3 lambda + mu) / (2 lambda^2); availability (mu^2 + 2 lambda mu) / (mu^2 + 2 lambda mu + 2 lambda^2).
PAIR = """format = 1
[parameters]
lambda = 0.1
mu = 4
[models.pair]
initial = "2"
up = ["2", "1"]
transitions = [["2", "1", "2 lambda"], ["1", "2", "mu"], ["1", "0", "lambda"], ["0", "1", "mu"]]
"""


def entry(kind, **keys):
    """A [[kind]] entry. A dict becomes an inline table."""

    def toml(value):
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{json.dumps(key)} = {toml(item)}" for key, item in value.items()) + " }"
        return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)

    return f"\n[[{kind}]]\n" + "".join(f"{key} = {toml(value)}\n" for key, value in keys.items())


def chain(transitions, up, initial=None, parameters=None, clocks=None, **sections):
    """A study built in memory. `transitions` is a list, or text such as "a->b 1, b->a 2"."""
    if isinstance(transitions, str):
        transitions = [
            [*ends.split("->"), rate] for ends, rate in (t.strip().split(" ", 1) for t in transitions.split(","))
        ]
    model = {"initial": initial or transitions[0][0], "up": up, "transitions": transitions, "clocks": clocks or {}}
    spec = validate({"format": 1, "parameters": parameters or {}, "models": {"m": model}, **sections})
    return reliability.Study(load.assemble(spec, Path("memory.toml")))


@cache
def bundled(name):
    return reliability.load(name)


@cache
def audited(name):
    return bundled(name).audit()
