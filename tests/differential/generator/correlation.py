"""Steps that declare and change the variables on which a value's state can depend."""

from dataclasses import replace

from .builder import Builder, Step
from .state import GONE, LIVE, Selector, Test

Spellings = tuple[str, ...]

# The ways to write a test, and those to write its opposite.
Tests = list[tuple[Spellings, Spellings]]

SIGNED: Tests = [
    (("@ == 1", "1 == @"), ("@ != 1", "!(@ == 1)")),
    (("@ != 0", "@"), ("@ == 0", "!@")),
    (("@ > 0", "@ >= 1", "0 < @"), ("@ <= 0", "@ < 1")),
]
UNSIGNED: Tests = [
    (("@ == 1", "@ == 1U"), ("@ != 1",)),
    (("@ != 0", "@", "@ > 0"), ("@ == 0", "!@", "@ < 1")),
    (("@ > 2", "@ >= 3U"), ("@ <= 2", "@ < 3")),
]

# A selector's type, its construct, the opaque values that it may be given, and its tests.
Choice = tuple[str, str, Spellings, Tests]
BOOL: Choice = ("bool", "correlated bool", ("coin()",),
                [(("@", "@ == true"), ("!@", "@ == false"))])
INTEGER: Choice = ("int", "correlated integer", ("pick()",), SIGNED)
ENUM: Choice = ("Mode", "correlated enum", ("mode()",), [
    (("@ == Mode::Read",), ("@ != Mode::Read",)),
    (("@ == Mode::Write",), ("@ != Mode::Write",)),
])
SELECTORS: list[Choice] = [
    BOOL, BOOL, BOOL, INTEGER, INTEGER, ENUM, ENUM,
    ("int *", "correlated pointer", ("find()",), [(("@", "@ != nullptr"), ("!@", "@ == nullptr"))]),
    ("int", "converted integer",
     ("pick_unsigned()", "static_cast<int>(pick_size())", "static_cast<signed char>(pick_byte())"),
     SIGNED),
    ("long", "converted integer", ("pick_size()", "static_cast<int>(pick_unsigned())"), SIGNED),
    ("unsigned", "correlated unsigned", ("pick_unsigned()", "pick_byte()", "+pick()"), UNSIGNED),
    ("unsigned", "correlated cast", ("extreme()",),
     [(("static_cast<int>(@) < 0", "(int)@ <= -1"), ("static_cast<int>(@) >= 0",))]),
]

# A flag's type, its values for live and for gone, and the tests for each.
FLAGS = (
    ("bool", "false", "true", "!@", "@"),
    ("bool", "true", "false", "@", "!@"),
    ("int", "0", "2", "@ == 0", "@ != 0"),
    ("int", "1", "-1", "@ > 0", "@ < 0"),
    ("Mode", "Mode::Read", "Mode::Append", "@ == Mode::Read", "@ != Mode::Read"),
)


def new_selector(b: Builder) -> tuple[str, str]:
    """Adds a selector to the scope. Gives its declarator and an expression for its value."""
    type_name, construct, sources, forms = b.random.choice(SELECTORS)
    name, source = b.name("s"), b.random.choice(sources)

    def named(spellings: Spellings) -> Spellings:
        return tuple(spelling.replace("@", name) for spelling in spellings)

    tests = (Test(construct, frozenset([name]), named(holds), named(fails))
             for holds, fails in forms)
    b.scopes[-1].selectors.append(Selector(name, source, tuple(tests)))
    return f"{type_name} {name}", source


def selector(b: Builder) -> bool:
    place = b.some()
    if place is None or len(b.tests()) > 3:
        return False
    declarator, source = new_selector(b)
    b.emit("", f"{declarator} = {source};")
    b.convert(place, b.test())
    if b.chance(0.3):
        reassign(b)
    return True


def reassign(b: Builder) -> bool:
    """Gives a selector a new value, once nothing depends on the old one."""
    scope = b.scopes[-1]
    if not scope.selectors:
        return False
    chosen = b.random.choice(scope.selectors)
    if any(isinstance(guard.needs, Test) for guard in scope.guards):
        return False
    for place, state in list(b.states.items()):
        if isinstance(state, Test) and chosen.name in state.variables:
            if not b.slip("condition changed"):
                b.convert(place, b.random.choice([LIVE, GONE]))
    return b.emit("changed condition", b.random.choice([
        f"{chosen.name} = {chosen.source};",
        f"if (coin()) {chosen.name} = {chosen.source};",
        f"{{ auto &same = {chosen.name}; same = {chosen.source}; }}",
        f"[&]() noexcept {{ {chosen.name} = {chosen.source}; }}();",
    ]))


def flag(b: Builder) -> bool:
    place = b.some(b.random.choice([LIVE, LIVE, GONE]))
    if place is None or b.views[place].flag:
        return False
    name = b.name("flag")
    type_name, live, gone, holds, fails = b.random.choice(FLAGS)
    test = Test("flag", frozenset([name]), (holds.replace("@", name),),
                (fails.replace("@", name),), (f"{name} = {live};", f"{name} = {gone};"))
    b.emit("flag", f"{type_name} {name} = {live if b.states[place] is LIVE else gone};")
    b.views[place] = replace(b.views[place], flag=test)
    b.states[place] = test
    return b.chance(0.3) or flip(b)


def flip(b: Builder) -> bool:
    """On some paths, consumes or refills a value and sets its flag to match."""
    flagged = [(place, state) for place, state in b.states.items()
               if isinstance(state, Test) and state.setters]
    if not flagged:
        return False
    place, test = b.random.choice(flagged)
    consuming = b.chance(0.7)

    def write() -> None:
        if consuming:
            b.consume(place)
        else:
            b.refill(place)
        b.convert(place, test)

    condition = (test.holds if consuming else test.fails)[0]
    return b.emit("flag", f"if ({condition} && coin()) {{", b.lines(write), "}")


STEPS: list[Step] = [*[selector] * 3, *[reassign] * 3, *[flag] * 2, *[flip] * 3]
