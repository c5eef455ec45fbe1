"""Random model entries, applied to calls, never crash the checker.

An entry may be nonsense, such as a call of an integer. RASK_FUZZ_SEED picks the entries, and
RASK_FUZZ_SCALE multiplies their number.
"""

import json
import os
import re
import subprocess
from random import Random

import hosts
from project import FLAGS, ProjectTest

ROUNDS, ENTRIES = 4, 250

PRELUDE = """\
#include "file.hpp"
template <class T> struct Maybe { Maybe(); Maybe(T &&); };
template <class A, class B> struct Two { Two(); };
struct Guard { ~Guard(); };
struct Lease { Lease(); };
struct stream { int fd; stream *next; };
using Fd [[rask::linear]] = int;
template <class T> T any();
"""
TYPES = [
    {"name": "Maybe", "kind": "choice", "default": "none", "value": "value",
     "parts": [{"name": "none"}, {"name": "value", "argument": 0}]},
    {"name": "Two", "kind": "tuple"},
    {"name": "Guard", "kind": "guard"},
    {"name": "Lease", "kind": "linear", "empty": True},
    {"name": "lock", "kind": "handle", "failure": "negative"},
]
# For each type of value, the steps that fit it.
STEPS = {
    "int": [], "bool": [], "Fd": [], "File": [], "Lease": [], "Guard": [],
    "int *": [".target", ".1"],
    "void *": [".target", "->fd", ".target.target"],
    "File *": [".target"],
    "stream": [".fd", ".next->fd"],
    "stream *": [".target", "->fd", "->next->next"],
    "Maybe<File>": [".value", ".none", ".some", ".1", ".last", ".*"],
    "Maybe<int>": [".value", ".none", ".*"],
    "Two<File, int>": [".0", ".1", ".7", ".last", ".*", ".$0"],
}
CALLABLES = ("[&] {}", "[&](auto &&...) { return any<File>(); }", "[](File f) { f.close(); }",
             "may_fail", "nullptr")
# A `%` stands for an operand.
EFFECTS = [
    *(f"{verb} %{handle}" for handle in ("", " lock")
      for verb in "consume adopt trust may_consume receive acquire try_acquire clear".split()),
    *(f"{verb} %" for verb in """use ignore lend expose reveal settle refill receive lose drop
      discharge test index count observe refer release truth tie require construct assign call
      repeat spawn dismiss run""".split()),
    *(f"{verb} % %" for verb in """copy equal differ less at_most tie construct assign take swap
      call repeat spawn visit guard dismiss on_error""".split()),
    *(f"{verb} % % -> %" for verb in "call repeat spawn visit".split()),
    "guard % % %", "visit % % %", "set % 1..", "yield 0", "may_throw", "run_unseen", "run_library",
]


def entry(random, number):
    """Gives a model entry, and the declaration and the call that it is for."""
    types = [random.choice(list(STEPS)) for _ in range(random.randint(0, 2))]
    result = random.choice(["void", *STEPS])
    owner = random.choice(["", "", "File", "int"])
    is_constructor = bool(owner) and random.random() < 0.2

    def paths(root, of):
        return [root, *(root + step for step in STEPS[of])]

    # The last parameter is a pack, so any further argument fits, whether or not the call has it.
    operands = [path for index, of in enumerate(types) for path in paths(f"${index}", of)]
    operands += [f"${len(types)}", f"${len(types) + 1}", f"${len(types)}.*", f"${len(types)}.value",
                 "$0...", f"${len(types) + 1}...", "::global"]
    operands += ["this", "element", "stored"] * bool(owner)
    if is_constructor:
        operands.append("result")
    elif result != "void":
        operands += paths("result", result) * 2

    def effects():
        return [re.sub("%", lambda _: random.choice(operands), random.choice(EFFECTS))
                for _ in range(random.randint(1, 2))]

    model = random.choice([
        {"effects": effects()}, {"effects": effects()},
        {"effects": [{"if": random.choice(operands), "then": effects(), "else": effects()}]},
        {"outcomes": [{"when": {random.choice(operands): "0"}, "effects": effects()},
                      {"succeeds": True, "effects": effects()}]}])

    forms = [random.choice(["", " &", " &&"]) for _ in types]
    parameters = "".join(f"{of}{form}, " for of, form in zip(types, forms)) + "Ts &&..."
    arguments = [f"v{index}" if form == " &" else f"static_cast<{of} &&>(v{index})"
                 for index, (of, form) in enumerate(zip(types, forms))]
    arguments += random.sample([*CALLABLES, "any<File>()", "1"], random.randint(0, 1))
    name = f"S{number}" if is_constructor else f"f{number}"
    reference = random.choice(["", "", " &"]) if result != "void" else ""
    declaration = (f"template <class... Ts> {'' if is_constructor else result + reference} "
                   f"{name}({parameters}) {{ __builtin_trap(); }}")
    call = f"{name}{f'<{owner}>' * is_constructor}({', '.join(arguments)})"
    if owner:
        declaration = f"template <class T> struct S{number} {{ T held; {declaration} }};"
        call = call if is_constructor else f"any<S{number}<{owner}>>().{call}"
        name = f"S{number}::{name}"
    if is_constructor or result != "void":
        call = f"auto &&made = {call}"
    variables = "".join(f"{of} v{index} = any<{of}>(); " for index, of in enumerate(types))
    return ({"name": name, **model},
            f"{declaration}\nvoid use{number}(File file, Lease lease) {{ {variables}{call}; }}\n")


class Effects(ProjectTest):
    def run_checker(self, entries, discipline):
        self.write("model.json", json.dumps(
            {"version": 1, "types": TYPES, "functions": [model for model, _ in entries]}))
        self.write("main.cpp", PRELUDE + "".join(code for _, code in entries))
        return subprocess.run([hosts.CHECK, "--no-cache", "--model=model.json", "--timeout=120",
                               f"--discipline={discipline}", "main.cpp", "--", *FLAGS],
                              cwd=self.root, capture_output=True, text=True, errors="replace")

    def expect_findings(self, entries, discipline):
        """Every function leaks its parameters. A failure is narrowed down to one entry."""
        done = self.run_checker(entries, discipline)
        if done.returncode not in (0, 1) and len(entries) > 1:
            self.expect_findings(entries[:len(entries) // 2], discipline)
            self.expect_findings(entries[len(entries) // 2:], discipline)
        model, code = entries[0]
        self.assertIn(done.returncode, (0, 1), f"{json.dumps(model)}\n{code}{done.stderr[:3000]}")
        return len(hosts.FINDING.findall(done.stdout))

    def test_no_entry_crashes_the_checker(self):
        seed, scale = (int(os.environ.get(f"RASK_FUZZ_{name}", 1)) for name in ("SEED", "SCALE"))
        for turn in range(ROUNDS * scale):
            random = Random(f"{seed}/{turn}")
            entries = [entry(random, number) for number in range(ENTRIES)]
            with self.subTest(turn=turn):
                findings = self.expect_findings(entries, ("full", "gradual")[turn % 2])
                self.assertGreater(findings, ENTRIES // 2)
