"""Steps that throw and catch."""

from dataclasses import replace

from .builder import Builder, Handler, Step
from .kinds import FILE
from .program import Block
from .state import GONE, LIVE, Armed, States, Target

ANY = frozenset(["Failure", "Timeout", "Other"])
CATCHES = {"const Timeout &": frozenset(["Timeout"]),
           "Failure &": frozenset(["Failure", "Timeout"]), "...": ANY}
HANDLER_LISTS = (["..."], ["..."], ["Failure &"], ["const Timeout &"], ["Failure &", "..."],
                 ["const Timeout &", "Failure &"], ["const Timeout &", "..."])
# Statements that call may_throw() with no call to be seen, or from a place that is easily missed.
UNWRITTEN_CALLS = {
    "Flush();": "throwing destructor",
    "{ Flush flush; }": "throwing destructor",
    "{ Writer writer; }": "throwing destructor",
    "{ Flush several[1]; }": "throwing destructor",
    "delete new_flush();": "throwing destructor",
    "flushes();": "throwing destructor",
    "delete new Node;": "throwing operator new",
    "Retried();": "rethrowing constructor",
    "{ Loud filled[2] = {Loud(1)}; }": "throwing filler",
    "{ auto [part] = Loud(1); }": "throwing get",
    "if constexpr (may_throw(); true) {}": "throwing initialiser",
}


def destinations(b: Builder, types: frozenset[str], visible: bool = True) -> list[Target]:
    targets = []
    for thrown in sorted(types):
        entries = [handler.entry for handler in b.context.handlers if thrown in handler.catches]
        targets += entries[:1] or ([b.context.escape] if visible else [])
    return targets


def common_needs(b: Builder, targets: list[Target]) -> States | None:
    """The states that suit all of the targets, if there are any."""
    needs = [b.needs(target) for target in targets if target.states is not None]
    if not needs:
        return {}
    return needs[0] if all(other == needs[0] for other in needs) else None


def throwing_call(b: Builder) -> bool:
    if b.context.in_guard:
        return False
    call, construct = b.random.choice([
        ("may_throw();", "noexcept(false) call"), ("may_throw();", "noexcept(false) call"),
        b.random.choice(list(UNWRITTEN_CALLS.items())),
        ("lets_out();", "visibly throwing call"), ("plain();", "potentially throwing call")])
    visible = call != "plain();" or b.context.strict
    wanted = common_needs(b, destinations(b, ANY, visible))
    if b.slip("call unprepared"):
        return b.emit(construct, call)
    if wanted is None or any(not place.kind.refill for place in wanted):
        return False
    closed = b.some(LIVE, FILE)
    if closed and visible and wanted.get(closed) is GONE:
        call, construct = f"{b.spell(closed)}.flush_and_close();", "throwing consumption"
        b.states[closed] = GONE
    for place, state in wanted.items():
        b.convert(place, state)
    return b.emit(construct, call)


def throw_target(b: Builder) -> Target | None:
    if b.context.rethrows and b.chance(0.8):
        types, jump, construct = b.context.rethrows, "throw;", "rethrow"
    elif not b.context.in_try and b.chance(0.15):
        types, jump, construct = ANY, "throw $;", "linear value thrown"
    else:
        thrown = b.random.choice(sorted(ANY))
        types, jump, construct = frozenset([thrown]), f"throw {thrown}{{}};", "throw"
    targets = destinations(b, types)
    if common_needs(b, targets) is None:
        return None
    # A wrapper moved away for an outer target could still be in scope in the innermost handler.
    innermost = max(targets, key=lambda target: target.depth)
    if any(target.depth != innermost.depth and target.states is not None for target in targets):
        if any(place.kind.last for place in b.states):
            return None
    return replace(innermost, jump=jump, construct=construct)


def throw(b: Builder) -> bool:
    if b.context.in_guard or (target := throw_target(b)) is None:
        return False
    return b.emit("if", f"if ({b.condition()}) {{", b.block(target), "}")


def try_parts(b: Builder, end: Target) -> list[str | Block]:
    """The body and handlers of a try block, without its first and last line."""
    outer = b.context
    clauses = b.random.choice(HANDLER_LISTS)
    # Without a catch-all, a call can throw only from states that also suit what lies beyond.
    beyond = b.needs(destinations(b, frozenset(["Other"]))[0])
    entry = b.here(beyond if beyond and "..." not in clauses and b.chance(0.7) else b.varied())
    if any(not place.kind.refill for place in b.states) or any(
            isinstance(state, Armed) for state in (entry.states or {}).values()):
        entry = b.here()
    handlers = [Handler(CATCHES[clause], entry if b.chance(0.8) else b.here())
                for clause in clauses]
    b.constructs.add("nested try" if outer.in_try else "try")

    with b.within(replace(outer, handlers=(*handlers, *outer.handlers), calls_unwind=True,
                          in_try=True)):
        first = b.random.choice([throwing_call, throwing_call, throw, try_block])
        parts: list[str | Block] = [b.block(end, lambda: first(b), b.random.randint(1, 3))]
    before = b.states
    for clause, handler in zip(clauses, handlers):
        b.constructs.add("catch-all handler" if clause == "..." else "typed handler")
        b.arrive(handler.entry)
        with b.within(replace(outer, rethrows=handler.catches, in_try=True)):
            leaves = throw_target(b) if b.chance(0.3) else None
            parts += [f"}} catch ({clause}) {{ caught();", b.block(leaves or end)]
    b.states = before
    return parts


def try_block(b: Builder) -> bool:
    if b.context.in_guard or len(b.scopes) > 4:
        return False
    end = b.here(b.varied())
    b.emit("try", "try {", *try_parts(b, end), "}")
    b.arrive(end)
    return True


STEPS: list[Step] = [*[throwing_call] * 4, *[throw] * 2, *[try_block] * 3]
