"""Whole programs: the lives of one or more resources, and the choice of a mistake."""

from dataclasses import replace
from random import Random

from .builder import Builder, Slip, fill, scoped, when
from .calls import STATUSES
from .operations import Resource, acquire, closer, fallible, opener, release, user
from .program import Program, reachable
from .resources import Owner, handle, holder

# More than half, since some mistakes are harmless or cannot be reached.
MISTAKE_SHARE = 0.56
# Every release offers the same four mistakes, which would crowd out the rarer ones.
WEIGHTS = {"close left out": 3.0, "closed on one branch": 1.0, "closed twice": 1.0,
           "used after close": 0.7, "opened twice": 0.7}
RARE_WEIGHT = 2.0


def lifetime(b: Builder) -> str:
    """Opens something, works with it and closes it. A failure runs `$` with nothing owed."""
    form = b.pick({in_local: 14, with_goto: 4, in_static: 3}, {in_owner: 4})
    text = form(b)
    if b.chance(0.1):
        b.note("loop")
        failure = b.random.choice(["$", "continue;"])
        # In an inner loop, `continue` would come back to what the failure has just released.
        return f"while (again()) {{\n{fill(text, failure='$' if 'while' in text else failure)}\n}}"
    return text


def any_resource(b: Builder) -> Resource:
    return holder(b) if b.spend(0.45) else handle(b)


def inner_lifetime(b: Builder, undo: str) -> str:
    b.note("two lifetimes")
    return fill(scoped(" ", lifetime(b)), failure=f"{undo}\n$")


def in_local(b: Builder) -> str:
    resource, name = any_resource(b), b.local()
    first, close = opener(b, resource), closer(b, resource)
    steps = [resource.variable(b, name), first]
    if b.slip("opened twice"):
        steps.append(first)
    for _ in range(b.random.randint(0, 2)):
        if b.spend(0.12):
            steps.append(inner_lifetime(b, fill(release(b, resource, close), name)))
        elif b.chance(0.5):
            steps.append(fallible(b, resource, close))
        else:
            steps.append(user(b, resource))
    return fill("\n".join([*steps, release(b, resource, close)]), name)


def with_goto(b: Builder) -> str:
    b.note("goto to a clean-up")
    resource, name, label = any_resource(b), b.local(), b.local()
    steps = [resource.variable(b, name), opener(b, resource)]
    for _ in range(b.random.randint(1, 2)):
        jump = "$" if b.slip("clean-up skipped") else f"goto {label};"
        steps += [when("choice()", jump), user(b, resource)]
    return fill("\n".join([*steps, f"{label}:;", release(b, resource, closer(b, resource))]), name)


def in_static(b: Builder) -> str:
    b.note("file-static")
    resource, unit, status = handle(b), b.unit(), b.random.choice(STATUSES)
    assert resource.null
    name = b.static(resource.type, resource.null, unit)

    def function(result: str, template: str) -> str:
        body = fill(template, name, f"return {status.failure};")
        return b.function(result, [], body, unit=unit) + "()"

    start = function(status.type, f"{acquire(b, resource)}\nreturn {status.success};")
    work = function("void", user(b, resource)) + ";"
    close = release(b, resource, closer(b, resource))
    if b.chance(0.6):
        close = when(b.random.choice(resource.present), f"{close}\n@ = {resource.null};")
    stop = function("void", close) + ";"
    begin = status.failed(b, start, "$")
    steps = [begin, work]
    if b.chance(0.4):
        steps += ["" if b.slip("static overwritten") else stop, begin]
    steps.append(stop)
    if b.slip("static closed twice"):
        steps.append(stop)
    return "\n".join(steps)


def in_owner(b: Builder) -> str:
    b.note("local object")
    owner, name = Owner(b), b.local()
    work = f"{name}.run();\n" + (when("choice()", "$") if b.chance(0.5) else "")
    if owner.throws:
        return f"try {{\n{owner.name} {name};\n{work}\n}} catch (int) {{\n$\n}}"
    return f"{owner.name} {name};\n{when(f'!{name}.good', '$')}\n{work}"


def build(seed: str, tag: str, slip: Slip | None = None) -> tuple[Program, Builder]:
    b = Builder(seed, tag, slip)
    body = fill(lifetime(b), failure="return -1;")
    entry = b.function("int", [], f"{body}\nreturn 0;", public=True)
    definitions = reachable(b.definitions, entry)
    names = {definition.name for definition in definitions}
    return Program("cpp" if b.cpp else "c", entry, definitions,
                   tuple(static for static in b.statics if static.name in names),
                   frozenset(b.constructs)), b


def generate(seed: int, index: int) -> Program:
    """The program with this index. It does not depend on the other programs of the run."""
    random = Random(f"{seed}/{index}")
    attempt, tag = str(random.getrandbits(64)), f"p{index}"
    correct, builder = build(attempt, tag)
    if random.random() >= MISTAKE_SHARE:
        return correct
    weights = [WEIGHTS.get(mistake, RARE_WEIGHT) for mistake in builder.chances]
    while True:
        mistake = random.choices(list(builder.chances), weights)[0]
        program, _ = build(attempt, tag, (mistake, random.randint(1, builder.chances[mistake])))
        # A mistake in a template that was never used changes nothing.
        if program.definitions != correct.definitions:
            return replace(program, mistake=mistake)
