"""Steps that make, borrow, move and hold values."""

from dataclasses import replace
from functools import partial

from .builder import Builder, Step
from .kinds import (AGGREGATES, EITHER, FD, FILE, JOB, KINDS, LEASES, LOCAL_KINDS, PIPE, SOCKET,
                    TOKEN, WORK, Aggregate, Kind)
from .state import GONE, LIVE, Group, Place, Test, View

MAX_PLACES = 5


def is_crowded(b: Builder) -> bool:
    return len(b.states) >= MAX_PLACES


def declare_variable(b: Builder, kind: Kind, construct: str, value: str) -> Place:
    name = b.name("v")
    b.emit(construct, f"{b.random.choice([kind.type, kind.type, 'auto'])} {name} = {value};")
    return b.declare(Place(kind, name), name)


def declare_group(b: Builder, shape: Aggregate, name: str, borrowed: bool = False) -> Group:
    b.constructs.add(shape.construct)
    places = (b.declare(Place(kind, borrowed=borrowed), form.replace("@", name))
              for form, kind in shape.fields.items())
    group = Group(name, shape, tuple(places))
    b.scopes[-1].groups.append(group)
    return group


def local(b: Builder) -> bool:
    if is_crowded(b):
        return False
    kind = b.random.choice(KINDS + LOCAL_KINDS)
    if kind is FILE and b.chance(0.1):
        name = b.name("v")
        b.emit("extended temporary", f"File &&{name} = open_file();")
        b.declare(Place(FILE), name)
    elif kind is SOCKET and b.chance(0.4):
        name = b.name("v")
        b.emit("empty state", f"Socket {name};")
        b.declare(Place(SOCKET), name, GONE)
    else:
        declare_variable(b, kind, kind.construct, b.random.choice(kind.fresh))
    return True


def use(b: Builder) -> bool:
    place = b.some()
    if place is None:
        return False
    state, any_state = b.states[place], b.views[place].kind.any_state
    if any_state and state is not LIVE and b.chance(0.5):
        return b.apply(place, any_state)
    if isinstance(state, Test):
        return b.when(state, partial(b.use, place))
    if state is LIVE and b.slip("overwritten"):
        return b.apply(place, b.views[place].kind.refill)
    return state is LIVE and b.use(place)


def change(b: Builder) -> bool:
    place = b.some()
    if place is None:
        return False
    written = len(b.out)
    b.convert(place, b.any_state(place))
    return len(b.out) > written


def move(b: Builder) -> bool:
    source = b.some(LIVE, FILE, SOCKET, TOKEN, FD, EITHER, PIPE, WORK, *LEASES)
    if source is None:
        return False
    kind = b.views[source].kind
    value = f"std::move({b.spell(source)})"
    if destination := b.some(GONE, kind):
        b.emit("move assignment", f"{b.spell(destination)} = {value};")
        b.states[destination] = LIVE
    elif is_crowded(b):
        return False
    elif kind is FD:
        name = b.name("v")
        b.emit("handle", f"Fd {name} = {value};")
        b.declare(Place(FD), name)
    else:
        declare_variable(b, kind, "move", value)
    if not b.slip("move forgotten"):
        b.states[source] = GONE
    return True


def two_places(b: Builder) -> bool:
    first = b.some(LIVE)
    if first is None or not (kind := b.views[first].kind).by_type:
        return False
    second = b.some(LIVE, kind, other_than=first)
    if second is None:
        return False
    one, other = b.spell(first), b.spell(second)
    if kind is FILE and b.tests() and b.chance(0.4):
        test = b.test()
        b.states[first], b.states[second] = test.negated(), test
        return b.emit("?:", f"sink({test.holds[0]} ? std::move({one}) : std::move({other}));")
    if kind is FILE and b.chance(0.4):
        b.states[first] = b.states[second] = GONE
        return b.emit("argument order", f"UNORDERED(std::move({one}), std::move({other}));")
    swap = b.random.choice(["std::swap", "std::swap", "std::ranges::swap"])
    return b.emit("swap", f"{swap}({one}, {other});")


def alias(b: Builder) -> bool:
    place = b.some()
    if place is None or not place.kind.by_type or b.states[place] is not LIVE:
        return False
    name, kind = b.name("r"), b.views[place].kind
    if b.chance(0.5):
        b.emit("reference", f"auto &{name} = {b.spell(place)};")
        b.add_spelling(place, name)
        return True
    if earlier := b.some(LIVE, kind, other_than=place):
        b.emit("pointer", f"{kind.type} *{name} = &{b.spell(earlier)};", f"peek(*{name});",
               f"{name} = &{b.spell(place)};")
    else:
        b.emit("pointer", f"{kind.type} *{name} = &{b.spell(place)};")
    b.add_spelling(place, f"(*{name})")
    return True


def temporary(b: Builder) -> bool:
    if b.slip("temporary dropped"):
        forms = ["open_file();", "peek(open_file());", "File(1).read();", "dial();", "fd_open();",
                 "make<Both>().in.close();", "make<Optional>();", "(void)make<Pair>().first;",
                 "fd_read(fd_open());", "coin() && open_file().read();", "save();", "request();",
                 "Work().exec();"]
    else:
        forms = ["open_file().close();", "sink(pass(open_file()));", "Token().id();",
                 "make<Pair>().second.close();", "fd_close(fd_open());", "Socket().poll();",
                 "coin() && File(1).finish();", "sink(coin() ? dial() : Socket());",
                 "save().ok();", "request()(1);", "Work().count();"]
    return b.emit("temporary", b.random.choice(forms))


def aggregate(b: Builder) -> bool:
    if is_crowded(b):
        return False
    name = b.name("a")
    if b.chance(0.1):
        b.emit("array", f"File {name}[2] = {{open_file(), File(1)}};")
        b.declare(Place(FILE), f"{name}[0]")
        b.declare(Place(FILE), f"{name}[1]")
        return True
    shape = b.random.choice(AGGREGATES)
    if shape.bindings and b.chance(0.3):
        return bind(b, shape, f"make<{shape.type}>()")
    declare_group(b, shape, name)
    return b.emit(shape.construct, f"auto {name} = make<{shape.type}>();")


def binding_names(b: Builder, shape: Aggregate) -> tuple[str, list[str]]:
    """The list between the brackets, and the names in it that are linear."""
    names = [b.name("b") for _ in shape.bindings]
    return ", ".join(names), [name for name, mark in zip(names, shape.bindings) if mark == "x"]


def bind(b: Builder, shape: Aggregate, value: str) -> bool:
    names, linear = binding_names(b, shape)
    for name, kind in zip(linear, shape.fields.values()):
        b.declare(Place(kind), name)
    return b.emit("structured binding", f"auto [{names}] = {value};")


def whole(b: Builder) -> bool:
    groups = [group for scope in b.scopes for group in scope.groups
              if all(b.states.get(place) in (LIVE, GONE) for place in group.places)]
    if not groups:
        return False
    group = b.random.choice(groups)
    shape, action = group.shape, b.random.choice(["assign", "peek", "alias", "bind", "sink"])
    if not b.slip("part in the wrong state"):
        for place in group.places:
            b.convert(place, GONE if action == "assign" else LIVE)
    if action == "peek":
        return b.emit(shape.construct, f"peek({group.name});")
    if action == "alias" and shape.bindings:
        names, linear = binding_names(b, shape)
        for name, place in zip(linear, group.places):
            b.add_spelling(place, name)
        return b.emit("structured binding", f"auto &[{names}] = {group.name};")
    b.states.update(dict.fromkeys(group.places, LIVE if action == "assign" else GONE))
    if action == "assign":
        return b.emit(shape.construct, f"{group.name} = make<{shape.type}>();")
    if action == "bind" and shape.bindings:
        return bind(b, shape, f"std::move({group.name})")
    return b.emit(shape.construct, f"sink(std::move({group.name}));")


def unwrap(b: Builder) -> bool:
    """Tests a wrapper, and goes on with the File in it."""
    place = b.some(LIVE, *(kind for kind in KINDS if kind.full))
    if place is None:
        return False
    view, spelling = b.views[place], b.spell(place)
    test = b.random.choice(view.kind.full).replace("@", spelling)
    content = View(FILE, (view.kind.content[0].replace("@", spelling),), flag=view.flag)
    full, empty = partial(b.show, place, content), partial(b.assume, place, GONE)
    if b.chance(0.5) and (end := b.exit()).jump:
        b.emit(view.kind.construct, f"if (!({test})) {{", b.block(end, empty), "}")
        full()
        return True
    end = b.here({**b.states, place: b.random.choice([LIVE, GONE])})
    b.emit(view.kind.construct, f"if ({test}) {{", b.block(end, full), "} else {",
           b.block(end, empty), "}")
    b.arrive(end)
    return True


def borrowing_closure(b: Builder) -> bool:
    place = b.some(LIVE, FILE, SOCKET, TOKEN)
    if place is None:
        return False
    name, view = b.name("look"), b.views[place]
    b.views[place] = replace(view, readers=(*view.readers, name))
    return b.emit("borrowing closure",
                  f"auto {name} = [&]() noexcept {{ peek({b.spell(place)}); }};", f"{name}();")


def owning_closure(b: Builder) -> bool:
    source = b.some(LIVE, FILE)
    if source is None:
        return False
    name, value = b.name("job"), f"std::move({b.spell(source)})"
    b.emit("owning closure",
           f"auto {name} = [held = {value}]() mutable noexcept {{ held.close(); }};")
    b.states[source] = GONE
    job = b.declare(Place(JOB), name)
    if b.chance(0.5):
        b.consume(job)
    return True


STEPS: list[Step] = [*[local] * 4, *[use] * 5, *[change] * 7, *[move] * 2, *[two_places] * 3,
                     *[alias] * 2, temporary, aggregate, *[whole] * 4, *[unwrap] * 4,
                     borrowing_closure, owning_closure]
