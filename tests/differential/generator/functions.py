"""Whole functions: signatures, the code that calls them, and the choice of mutants."""

import math
import re
from dataclasses import replace
from random import Random

from . import algorithms, control, correlation, exceptions, guards, values
from .builder import Builder, Context, Slip
from .kinds import AGGREGATES, FD, FILE, KINDS, OWNED, REPLY, SOCKET
from .program import NAME, Block, Program, Statement
from .state import GONE, LIVE, Place, States, Target

STEPS = (values.STEPS + algorithms.STEPS + correlation.STEPS + control.STEPS + exceptions.STEPS
         + guards.STEPS)
# More than half, since some mistakes are harmless or cannot be reached.
MUTANT_SHARE = 0.58
STRICT_SHARE = 0.2
ALWAYS_POSSIBLE = {"copied", "guard throws"}
# Things that hold an `Owner`, and so must not be copied.
OWNER = "struct Owner { Stub stub; ~Owner() { stub.spend(); } };"
HOLDERS = ("Owner first;", "struct Job { Owner owner; } first;", "std::pair<Owner, int> first;",
           "auto first = [owner = Owner()] {};", "std::array<Owner, 2> first;",
           "std::vector<Owner> first(1);", "std::optional<Owner> first(std::in_place);")
# The bound on `choices`, which keeps the number of branch sequences affordable.
MAX_CHOICES = 17
CHOICE = re.compile(r"\b(?:coin|again|find|dial|offer|try_close|checked_close|UNORDERED|Rounds|"
                    r"try_reopen|try_attach|try_end|ok|new_file|open_into|extreme|wide|fd_try_open|"
                    r"(pick\w*|mode|try_flush|try_open))\(|"
                    r"make<(?:Opt|Exp|Fai|Eit|Var|Uni|Link|Socket)")
LOOP = re.compile(r"again\(\)|Rounds")


def choices(statement: Statement) -> float:
    """Estimates the binary logarithm of the number of branch sequences."""
    text = " ".join(part for part in statement.parts if isinstance(part, str))
    own = sum(2 if match[1] else 1 for match in CHOICE.finditer(text))
    blocks = [sum(map(choices, part)) for part in statement.parts if not isinstance(part, str)]
    if LOOP.search(text):
        return own + 3 * sum(blocks) + 1
    return own + (math.log2(sum(2 ** size for size in blocks)) if blocks else 0)


def parameter(b: Builder) -> tuple[str, str]:
    """Declares a parameter. Gives its declaration and the argument for it."""
    name = b.name("p")
    if b.chance(0.15):
        shape, borrowed = b.random.choice(AGGREGATES), b.chance(0.4)
        values.declare_group(b, shape, name, borrowed)
        if borrowed:
            return f"{shape.type} &{name}", f"Lent<{shape.type}>().get()"
        return f"{shape.type} {name}", f"make<{shape.type}>()"
    if b.chance(0.08):
        b.declare(Place(REPLY), name)
        b.constructs.add("calls_once parameter")
        return f"{b.random.choice(['Reply', 'RASK_CALLS_ONCE Callback'])} {name}", "request()"
    kind = b.random.choice(KINDS)
    value, lent = f"make<{kind.type}>()", f"Lent<{kind.type}>().get()"
    if kind is FD and b.chance(0.4):
        b.constructs.add("borrowed handle")
        b.declare(Place(FD, borrowed=True), name)
        return f"Fd &{name}", lent
    if kind is FD:
        b.declare(Place(FD), name)
        return f"RASK_CONSUMES Fd {name}", value
    construct, declarator, spelling, argument = b.random.choice([
        ("parameter by value", "% @", "@", value),
        ("parameter by value", "% @", "@", value),
        ("rvalue parameter", "% &&@", "@", value),
        ("consumes parameter", "RASK_CONSUMES % &@", "@", f"given({value})"),
        ("borrowed parameter", "% &@", "@", lent),
        ("borrowed parameter", "% &@", "@", lent),
        ("borrowed parameter", "% *@", "(*@)", f"&{lent}"),
    ])
    b.constructs.add(construct)
    place = Place(kind, name if declarator == "% @" else None, "Lent" in argument)
    b.declare(place, spelling.replace("@", name))
    return declarator.replace("%", kind.type).replace("@", name), argument


def prologue(b: Builder) -> None:
    """Starts a body. The checker may report these mistakes in dead code, so they come first."""
    if b.slip("copied"):
        b.emit("affine", "{ Token original; Token copy = original; }")
    if b.slip("guard throws"):
        b.emit("RASK_ENSURE", "{ RASK_ENSURE { fail_in_guard(); }; }")
    if b.chance(0.06) and not b.context.calls_unwind:
        second = "auto second" if b.slip("owner copied") else "auto &second"
        b.emit("RAII owner", f"{{ {OWNER} {b.random.choice(HOLDERS)} {second} = first; }}")
    if not b.states or b.chance(0.5):
        values.local(b)


def body(b: Builder, jump: str = "return;", noexcept: bool = False,
         may_be_try: bool = False) -> list[str | Block]:
    """The body, from its opening brace on. What has been declared so far is owed or borrowed."""
    states: States = {place: LIVE if place.borrowed else GONE for place in b.states}
    end = b.here(states, jump, "return")
    b.context = replace(b.context, jumps=(end,), escape=Target(0, None) if noexcept else end)
    if jump == "return;":
        end = replace(end, jump="")
    if may_be_try and b.states and b.chance(0.06):
        b.constructs.add("function try block")
        return ["try {", *exceptions.try_parts(b, end), "}"]
    return ["{", b.block(end, lambda: prologue(b), size=b.random.randint(3, 7)), "}"]


def free_function(b: Builder) -> tuple[list[str | Block], str]:
    signature = [parameter(b) for _ in range(b.random.choice([0, 1, 1, 2]))]
    signature += [correlation.new_selector(b) for _ in range(b.random.choice([0, 0, 1, 1, 2]))]
    result, jump = b.random.choice([("void", "return;")] * 4 + [
        ("int", "return 1;"), ("File", "return $;"), ("Optional", "return Optional($);")])
    first = []
    if b.chance(0.05):
        b.constructs.add("reference from a call")
        signature.append(("Shelf shelf", "Shelf{&Lent<File>().get()}"))
        b.declare(Place(FILE, borrowed=True), "lent")
        first = ["File &lent = shelf.top();"]
    noexcept = b.chance(0.12)
    if noexcept:
        b.constructs.add("noexcept function")
    opening, *rest = body(b, jump, noexcept, may_be_try=not first)
    declarations = ", ".join(declaration for declaration, _ in signature)
    head = f"{result} {NAME}({declarations}){' noexcept' * noexcept} {opening}"
    call = f"{NAME}({', '.join(argument for _, argument in signature)})"
    return [head, *first, *rest], f"{call};" if result == "void" else f"sink({call});"


def function_template(b: Builder) -> tuple[list[str | Block], str]:
    kind = b.random.choice([kind for kind in KINDS if kind.by_type])
    b.declare(Place(kind), "value")
    opening, *rest = body(b)
    construct, head, tail, callee = b.random.choice([
        ("function template", f"template <class T> void {NAME}(T value)",
         f"template void {NAME}(%);", NAME),
        ("specialised function",
         f"template <class T> void {NAME}(T); template <> void {NAME}(% value)", "", NAME),
        ("member of a template", f"template <class T> struct {NAME} {{ static void run(T value)",
         f"}}; template struct {NAME}<%>;", f"{NAME}<%>::run"),
        ("member of a specialisation", f"template <class> struct {NAME}; "
         f"template <class T> struct {NAME}<T *> {{ static void run(T value)",
         f"}}; template struct {NAME}<% *>;", f"{NAME}<% *>::run"),
    ])
    b.constructs.add(construct)
    head, tail, callee = (text.replace("%", kind.type) for text in (head, tail, callee))
    return [f"{head} {opening}", *rest, tail], f"{callee}(make<{kind.type}>());"


def member_function(b: Builder) -> tuple[list[str | Block], str]:
    construct, head = b.random.choice([
        ("borrowed *this", "void run()"), ("consuming member's fields", "RASK_CONSUMES void run()"),
        ("consuming member's fields", "void run() &&"), ("owning destructor", f"~{NAME}()")])
    b.constructs.add(construct)
    borrowed, owner = construct == "borrowed *this", construct == "owning destructor"
    kind = b.random.choice([FILE, SOCKET])
    b.declare(Place(FILE, borrowed=borrowed), "in")
    b.declare(Place(kind, borrowed=borrowed), "this->out")
    opening, *rest = body(b, noexcept=owner)
    parts = [f"struct {'' if owner else 'RASK_LINEAR '}{NAME} {{ File in; {kind.type} out;",
             f"{head} {opening}", *rest, "};"]
    value = f"{NAME}{{open_file(), make<{kind.type}>()}}"
    if borrowed:
        return parts, f"Lent<{NAME}>{{{value}}}.get().run();"
    return parts, f"{value};" if owner else f"{value}.run();"


def owner_field(b: Builder) -> tuple[list[str | Block], str]:
    b.constructs.add("owner field")
    b.declare(Place(OWNED), "held")
    opening, *rest = body(b, noexcept=True)
    head = f"struct {NAME} {{ RASK_OWNER Owned held; ~{NAME}() {opening}"
    return [head, *rest, "};"], f"{NAME}{{new_file()}};"


def closure_body(b: Builder) -> tuple[list[str | Block], str]:
    b.constructs.add("owning closure")
    b.declare(Place(FILE), "held")
    opening, *rest = body(b)
    head = f"void {NAME}() {{ auto job = [held = open_file()]() mutable {opening}"
    return [head, *rest, "; job(); }"], f"{NAME}();"


def constructor(b: Builder) -> tuple[list[str | Block], str]:
    """The new object takes its fields on return. If the constructor throws, they are lost."""
    b.constructs.add("constructor")
    fields = [b.declare(Place(FILE), name) for name in ("in", "out")]
    end = b.here(dict.fromkeys(fields, LIVE), "return;", "return")
    b.context = replace(b.context, jumps=(end,), escape=b.here(dict.fromkeys(fields, GONE)))
    parts: list[str | Block] = [
        f"struct RASK_LINEAR {NAME} {{ File in, out = open_file();", f"{NAME}() : in(1) {{",
        b.block(replace(end, jump=""), size=b.random.randint(2, 5)), "} };"]
    return parts, f"Lent<{NAME}>{{{NAME}()}};"


def coroutine(b: Builder) -> tuple[list[str | Block], str]:
    b.constructs.add("coroutine")
    opening, *rest = body(b, "co_return;")
    return [f"Task {NAME}() {opening} co_await std::suspend_never();", *rest], f"{NAME}();"


SHAPES = {free_function: 73, function_template: 8, member_function: 10, closure_body: 4,
          constructor: 3, owner_field: 2, coroutine: 2}


def build(seed: str, slips: list[Slip]) -> tuple[Program, Builder]:
    b = Builder(seed, STEPS, slips)
    strict = b.chance(STRICT_SHARE)
    b.context = Context(strict=strict, calls_unwind=strict)
    b.constructs.add("strict exceptions" if strict else "visible exceptions")
    shape = b.random.choices(list(SHAPES), list(SHAPES.values()))[0]
    parts, driver = shape(b)
    program = Program(Statement(tuple(parts)), driver, "strict" if strict else "visible",
                      frozenset(b.constructs - {""}), tuple(b.mutations))
    return program, b


def generate(seed: int, index: int) -> Program:
    """The function with this index. It does not depend on the other functions of the run."""
    random = Random(f"{seed}/{index}")
    mutant = random.random() < MUTANT_SHARE
    while True:
        attempt = str(random.getrandbits(64))
        program, builder = build(attempt, [])
        # A function with no chance of a real mistake is too trivial to tell anything.
        if set(builder.chances) <= ALWAYS_POSSIBLE or choices(program.definition) > MAX_CHOICES:
            continue
        if not mutant:
            return program
        weights = [0.1 if mistake in ALWAYS_POSSIBLE else count ** 0.25
                   for mistake, count in builder.chances.items()]
        mistakes = random.choices(list(builder.chances), weights, k=random.choice([1, 1, 1, 2]))
        program, _ = build(attempt, [(mistake, random.randint(1, builder.chances[mistake]))
                                     for mistake in mistakes])
        if choices(program.definition) <= MAX_CHOICES:
            return program
