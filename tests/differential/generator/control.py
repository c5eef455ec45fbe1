"""Steps for branches, loops and jumps."""

from dataclasses import replace
from functools import partial

from .builder import Builder, Context, Step
from .kinds import FILE
from .program import Block
from .state import GONE, LIVE, Place, Target


def with_jumps(b: Builder, *targets: Target) -> Context:
    """The present context with more jumps. Each hides an outer one that is written the same."""
    hidden = {target.jump for target in targets}
    outer = (target for target in b.context.jumps if target.jump not in hidden)
    return replace(b.context, jumps=(*outer, *targets))


def perhaps_exit(b: Builder, end: Target) -> Target:
    if b.chance(0.2) and (target := b.exit()).jump:
        return target
    return end


def branch(b: Builder) -> bool:
    end = b.here(b.varied())
    parts: list[str | Block] = [f"if ({b.condition()}) {{", b.block(perhaps_exit(b, end))]
    if b.chance(0.15):
        parts += [f"}} else if ({b.condition()}) {{", b.block(end)]
    if otherwise := b.block(end):
        parts += ["} else {", otherwise]
    b.arrive(end)
    return b.emit("if", *parts, "}")


def early_exit(b: Builder) -> bool:
    return b.emit("if", f"if ({b.condition()}) {{", b.block(b.exit()), "}")


def offered(b: Builder) -> bool:
    place = b.some(LIVE, FILE)
    if place is None:
        return False
    end, call = b.here(b.varied()), f"offer({b.spell(place)})"
    condition = b.random.choice([call, f"coin() && {call}", f"{call} == true"])
    b.emit("try_consumes", f"if ({condition}) {{",
           b.block(perhaps_exit(b, end), partial(b.assume, place, GONE)), "} else {",
           b.block(end), "}")
    b.arrive(end)
    return True


def switch(b: Builder) -> bool:
    subjects = [("pick()", ["0", "1"])]
    for selector in (selector for scope in b.scopes for selector in scope.selectors):
        if selector.source == "pick()":
            subjects.append((selector.name, ["0", "1"]))
        elif selector.source == "mode()":
            subjects.append((selector.name, ["Mode::Read", "Mode::Write"]))
    subject, values = b.random.choice(subjects)
    labels = [f"case {value}" for value in values]
    has_default = b.chance(0.6)
    if has_default:
        labels.insert(b.random.randint(0, 2), "default")
    end = b.here(b.varied() if has_default else None, "break;", "break")
    parts: list[str | Block] = [f"switch ({subject}) {{"]
    with b.within(with_jumps(b, end)):
        for label in labels:
            falls = label != labels[-1] and b.chance(0.25)
            if falls:
                b.constructs.add("fallthrough")
            parts += [f"{label}: {{", b.block(b.here() if falls else perhaps_exit(b, end)), "}"]
    b.arrive(end)
    return b.emit("switch", *parts, "}")


def loop(b: Builder) -> bool:
    construct, head, tail = b.random.choice([
        ("while", "while (again()) {", "}"),
        ("do", "do {", "} while (again());"),
        ("for", "for (int i = 0; again(); ++i) {", "}"),
        ("for", "for (;;) { if (!again()) break;", "}"),
        ("range for", "for (int i : Rounds()) {", "}"),
        ("do", "do {", "} while (false);"),
    ])
    jumps = b.here(None, "break;", "break"), b.here(None, "continue;", "continue")
    with b.within(with_jumps(b, *jumps)):
        end = b.here(b.varied() if b.slip("iteration changes a state") else None)
        return b.emit(construct, head, b.block(end, size=b.random.randint(1, 3)), tail)


def goto(b: Builder) -> bool:
    label = b.name("label")
    jump, form = f"goto {label};", b.random.choice(["forward", "forward", "backward", "inward"])
    if form == "backward":
        return b.emit("goto backward", f"{label}: {{", b.block(b.here()), "}", "if (again()) {",
                      b.block(b.here()), f"{jump} }}")
    if form == "inward":
        return b.emit("goto into a loop", f"if (coin()) {jump}", "while (again()) { {",
                      b.block(b.here()), f"}} {label}: {{", b.block(b.here()), "} }")
    end = b.here(b.varied(), jump, "goto forward")

    def enter() -> None:
        b.emit("if", f"if ({b.condition()}) {{", b.block(end), "}")

    with b.within(with_jumps(b, end)):
        b.emit("goto forward", "{", b.block(replace(end, jump=""), enter), f"}} {label}:;")
    b.arrive(end)
    return True


def scope(b: Builder) -> bool:
    end = b.here(b.varied())
    construct, head, tail = b.random.choice([
        ("block", "{", "}"),
        ("statement expression", f"int {b.name('n')} = ({{", "1; });"),
        ("if constexpr", "if constexpr (sizeof(File) > 0) {", "}"),
    ])
    b.emit(construct, head, b.block(end, size=b.random.randint(1, 3)), tail)
    b.arrive(end)
    return True


def try_macro(b: Builder) -> bool:
    """The expansion of a TRY macro: leaves on an error, and otherwise gives the value."""
    end = b.exit()
    if not end.jump:
        return False
    name = b.name("v")
    b.emit("statement expression",
           f"File {name} = ({{ auto result = make<Expected>(); if (!result) {{",
           b.block(end, size=0), "} std::move(*result); });")
    b.declare(Place(FILE, name), name)
    return True


def lambda_in_place(b: Builder) -> bool:
    end = b.here(b.varied())
    context = replace(b.context, jumps=(replace(end, jump="return;", construct="return"),),
                      rethrows=frozenset())
    head = "[&] {"
    if context.calls_unwind or b.chance(0.3):
        head = "[&]() noexcept {"
        context = replace(context, handlers=(), escape=Target(0, None))
    with b.within(context):
        b.emit("lambda called in place", head, b.block(end, size=b.random.randint(1, 3)), "}();")
    b.arrive(end)
    return True


STEPS: list[Step] = [*[branch] * 4, *[early_exit] * 5, offered, *[switch] * 2, *[loop] * 4,
                     *[goto] * 2, *[scope] * 2, try_macro, lambda_in_place]
