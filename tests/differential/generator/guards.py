"""Steps that register and dismiss guards."""

from dataclasses import replace

from .builder import Builder, Context, Step
from .kinds import FILE, SOCKET
from .program import Block
from .state import GONE, LIVE, UNKNOWN, Armed, Guard, Place, State


def body(b: Builder, place: Place, needs: State, leaves: State) -> Block:
    """The body of a guard. It touches one place, besides its own locals."""
    outer, b.states = b.states, {place: needs}
    end = b.here({place: leaves})
    context = Context(jumps=(replace(end, jump="return;", construct="return"),),
                      calls_unwind=b.context.calls_unwind, in_guard=True)
    with b.within(context):
        written = b.block(end, size=b.random.choice([0, 0, 0, 1, 2]))
    b.states = outer
    return written


def guard(b: Builder) -> bool:
    place, scope = b.some(), b.scopes[-1]
    wanted = b.needs(scope.end)
    if place is None or not wanted or b.context.in_guard or isinstance(wanted[place], Armed):
        return False
    leaves, now, name = wanted[place], b.states[place], b.name("guard")
    kind, spelling = b.views[place].kind, b.spell(place)
    form = b.random.choice(["unnamed", "named", "dismissible", "dismissible", "special"])
    needs: State = LIVE
    if kind is SOCKET and leaves is GONE and b.chance(0.6):
        needs = UNKNOWN
        b.emit("two-argument guard", f"auto {name} = rask::ensure({spelling}, [&] {{ IN_GUARD",
               body(b, place, LIVE, GONE), "});")
    elif form == "special" and kind is FILE and leaves is GONE:
        handler = f"{spelling}.read();" if b.slip("handler uses the value") else ""
        start = f"auto {name} = rask::ensure([&] {{ return {spelling}.checked_close(); }})"
        if handler or b.chance(0.6):
            b.emit("or_else", f"{start}.or_else([&](int) {{ {handler} }});")
        else:
            b.emit("guard with a result", f"{start};")
    elif form == "dismissible" and leaves is GONE:
        needs = Armed(name)
        b.emit("named guard", f"auto {name} = rask::ensure([&] {{ IN_GUARD",
               body(b, place, LIVE, GONE), "});")
    else:
        needs = now if now != leaves and b.chance(0.7) else b.any_state(place)
        if needs not in (LIVE, GONE):
            b.constructs.add("conditional guard")
        if b.is_guarded(place):
            b.constructs.add("guards in sequence")
        written = body(b, place, needs, leaves)
        if form == "named":
            b.emit("named guard", f"auto {name} = rask::ensure([&] {{ IN_GUARD", written, "});")
        else:
            b.emit("RASK_ENSURE", "RASK_ENSURE { IN_GUARD", written, "};")
    place.guards += 1
    if not b.slip("guard forgotten"):
        scope.guards.append(Guard(place, needs, leaves))
    b.convert(place, needs)
    if isinstance(needs, Armed) and b.chance(0.8):
        b.random.choice(b.steps)(b)
        dismiss(b)
    return True


def dismiss(b: Builder) -> bool:
    scope = b.scopes[-1]
    armed = [guard for guard in scope.guards
             if isinstance(guard.needs, Armed) and b.states[guard.place] is LIVE]
    if not armed:
        return False
    chosen = b.random.choice(armed)
    assert isinstance(chosen.needs, Armed)
    call = f"{chosen.needs.guard}.dismiss();"

    def write() -> bool:
        return not b.slip("dismissal left out") and b.emit("dismiss", call)

    def take_over() -> None:
        write()
        b.consume(chosen.place)

    if b.chance(0.5):
        scope.guards.remove(chosen)
        if write():
            chosen.place.guards -= 1
    else:
        b.emit("conditional dismiss", f"if ({b.condition()}) {{", b.lines(take_over), "}")
        b.states[chosen.place] = chosen.needs
    return True


def discarded(b: Builder) -> bool:
    place = b.some(LIVE)
    if place is None or b.context.in_guard:
        return False
    b.emit("discarded guard", "rask::ensure([&] { IN_GUARD", body(b, place, LIVE, GONE), "});")
    if not b.slip("guard discarded"):
        b.states[place] = GONE
    return True


def cleanup_attribute(b: Builder) -> bool:
    if b.scopes[-1].end.states is None or b.chance(0.5):
        return False
    name = b.name("v")
    place = b.declare(Place(FILE), name)
    b.scopes[-1].guards.append(Guard(place, LIVE, GONE))
    return b.emit("cleanup attribute", f"[[gnu::cleanup(shut_at)]] File {name} = open_file();")


STEPS: list[Step] = [*[guard] * 10, *[dismiss] * 4, discarded, cleanup_attribute]
