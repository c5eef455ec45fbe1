"""Writes a function statement by statement, and keeps it correct by following each value's state.

Wherever a mistake is possible, the code asks `slip`. A mutant comes from a second pass with the
same random numbers, in which one or two of those answers are yes.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from random import Random

from .kinds import FILE, SOCKET, Forms, Kind
from .program import Block, Statement
from .state import (GONE, LIVE, UNKNOWN, Armed, Place, Scope, State, States, Target, Test, View,
                    satisfies)

# Adds some statements, or returns False if it does not fit here.
Step = Callable[["Builder"], bool]
# The name of a mistake, and which chance to make it is taken.
Slip = tuple[str, int]
MAX_DEPTH = 5
# Conditions that can go either way, but only because a number wraps round or is cut short.
WRAPPING = (
    "static_cast<int>(extreme()) < 0", "static_cast<long>(extreme()) - 1 < 0", "extreme() + 1 == 0",
    "extreme() - 1 < -1U", "extreme() == -1", "-extreme() == 1", "(short)extreme() < 0",
    "static_cast<unsigned>(-coin()) > 1", "static_cast<std::size_t>(-coin()) > 1L << 40",
    "unsigned n = extreme(); n > 0 && int(n) < 0", "unsigned n = extreme(); ++n == 0",
    "unsigned char n = extreme(); n++ > 0 && n == 0", "int n = -coin(); n < 1 && n > 1U",
    "long n = wide(); n > 0 && static_cast<int>(n) == 0",
    "long n = wide(); n != 0 && !static_cast<unsigned char>(n)",
)


@dataclass(frozen=True)
class Handler:
    catches: frozenset[str]
    entry: Target


@dataclass(frozen=True)
class Context:
    """The ways out of the code being written."""

    # A return comes first.
    jumps: tuple[Target, ...] = ()
    # Innermost first.
    handlers: tuple[Handler, ...] = ()
    # Where an uncaught exception goes.
    escape: Target = Target(0, None)
    # The types that `throw;` may throw here.
    rethrows: frozenset[str] = frozenset()
    # The checker counts every potentially throwing call here.
    calls_unwind: bool = False
    strict: bool = False
    in_try: bool = False
    in_guard: bool = False


class Builder:
    def __init__(self, seed: str, steps: Sequence[Step], slips: Sequence[Slip] = ()) -> None:
        self.random = Random(seed)
        self.steps = steps
        self.slips = slips
        self.chances: Counter[str] = Counter()
        self.mutations: list[str] = []
        self.constructs: set[str] = set()
        self.budget = self.random.randint(5, 14)
        self.names = 0
        self.out: list[Statement] = []
        self.states: States = {}
        self.views: dict[Place, View] = {}
        self.scopes = [Scope(Target(0, {}))]
        self.context = Context()

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def slip(self, mistake: str) -> bool:
        self.chances[mistake] += 1
        if (mistake, self.chances[mistake]) not in self.slips:
            return False
        self.mutations.append(mistake)
        return True

    def name(self, prefix: str) -> str:
        self.names += 1
        return f"{prefix}{self.names}"

    def emit(self, construct: str, *parts: str | Block) -> bool:
        self.constructs.add(construct)
        self.out.append(Statement(parts))
        return True

    @contextmanager
    def within(self, context: Context) -> Iterator[None]:
        outer, self.context = self.context, context
        yield
        self.context = outer

    # Places

    def declare(self, place: Place, spelling: str, state: State = LIVE) -> Place:
        self.constructs.add(place.kind.construct)
        self.states[place] = state
        self.views[place] = View(place.kind, (spelling,))
        return place

    def assume(self, place: Place, state: State) -> None:
        self.states[place] = state

    def show(self, place: Place, view: View) -> None:
        self.views[place] = view

    def spell(self, place: Place) -> str:
        return self.random.choice(self.views[place].spellings)

    def some(self, state: State | None = None, *kinds: Kind,
             other_than: Place | None = None) -> Place | None:
        """A random place that can be refilled, in this state and of one of these kinds."""
        places = [place for place, now in self.states.items()
                  if state in (None, now) and not isinstance(now, Armed) and place.kind.refill
                  and (not kinds or self.views[place].kind in kinds) and place is not other_than]
        return self.random.choice(places) if places else None

    def apply(self, place: Place, forms: Forms) -> bool:
        usable = [form for form in forms if not (form[0] == "~" and self.context.calls_unwind)]
        if not usable:
            return False
        # The first form is the everyday one.
        form = usable[0] if self.chance(0.25) else self.random.choice(usable)
        return self.emit(forms[form], form.lstrip("~").replace("@", self.spell(place)))

    def use(self, place: Place) -> bool:
        view = self.views[place]
        if view.readers and self.chance(0.6):
            return self.emit("borrowing closure", f"{self.random.choice(view.readers)}();")
        return self.apply(place, view.kind.use)

    def consume(self, place: Place, last: bool = False) -> None:
        kind = self.views[place].kind
        self.states[place] = GONE
        if self.slip("consumption left out"):
            return
        if kind.fumble and self.slip("consumption fumbled"):
            self.apply(place, dict.fromkeys(kind.fumble, kind.construct))
        elif last and kind.last and not place.borrowed and self.chance(0.4):
            self.apply(place, kind.last)
        else:
            self.apply(place, kind.consume)
            if self.slip("consumed twice"):
                self.apply(place, kind.consume)
            if self.slip("used too late"):
                self.use(place)

    def refill(self, place: Place) -> None:
        self.states[place] = LIVE
        kind = self.views[place].kind
        if kind.fumbled_refill and self.slip("refill fumbled"):
            self.apply(place, dict.fromkeys(kind.fumbled_refill, "try_acquires"))
        elif not self.slip("refill left out"):
            self.apply(place, kind.refill)

    def lines(self, write: Callable[[], object]) -> Block:
        """The statements that `write` adds. It must declare nothing."""
        outer, self.out = self.out, []
        write()
        written, self.out = tuple(self.out), outer
        return written

    def when(self, test: Test, write: Callable[[], object]) -> bool:
        if self.slip("condition inverted"):
            test = test.negated()
        condition = self.random.choice(test.holds)
        return self.emit(test.construct, f"if ({condition}) {{", self.lines(write), "}")

    def convert(self, place: Place, want: State, last: bool = False) -> None:
        """Adds what it takes to bring a place to the state `want`."""
        have = self.states[place]
        if satisfies(place, have, want):
            return
        if isinstance(want, Armed):
            self.convert(place, LIVE)
            return
        if isinstance(have, Test):
            if want is LIVE:
                self.when(have.negated(), lambda: self.refill(place))
            else:
                self.when(have, lambda: self.consume(place))
            have = LIVE if want is LIVE else GONE
        elif have is UNKNOWN:
            self.apply(place, {"if (@.is_live()) @.close();": "tests_live"})
            have = GONE

        if isinstance(want, Test) and want.setters:
            if not self.slip("flag not set"):
                self.emit(want.construct, want.setters[have is not LIVE])
        elif isinstance(want, Test) and have is LIVE:
            self.when(want.negated(), lambda: self.consume(place))
        elif isinstance(want, Test):
            self.when(want, lambda: self.refill(place))
        elif want is GONE and have is LIVE:
            self.consume(place, last)
        elif want is LIVE and have is GONE:
            self.refill(place)
        self.states[place] = want

    def any_state(self, place: Place) -> State:
        options: list[State] = [LIVE, GONE, GONE]
        if flag := self.views[place].flag:
            options += [flag] * 3
        if self.tests():
            options += [self.test(), self.test()]
        if place.kind is SOCKET:
            options.append(UNKNOWN)
        return self.random.choice(options)

    def varied(self) -> States:
        """The present states, with perhaps one changed."""
        states = dict(self.states)
        if self.chance(0.6) and (place := self.some()):
            states[place] = self.any_state(place)
        return states

    # Conditions

    def tests(self) -> list[Test]:
        return [test for scope in self.scopes for selector in scope.selectors
                for test in selector.tests]

    def test(self) -> Test:
        first, second = self.random.choices(self.tests(), k=2)
        if first.variables != second.variables and self.chance(0.15):
            first = Test("correlated && and ||", first.variables | second.variables,
                         (f"{first.holds[0]} && {second.holds[0]}",),
                         (f"{first.fails[0]} || {second.fails[0]}",
                          f"!({first.holds[0]} && {second.holds[0]})"))
        return first.negated() if self.chance(0.5) else first

    def condition(self) -> str:
        if self.tests() and self.chance(0.3):
            return self.random.choice(self.test().holds)
        if self.chance(0.12):
            self.constructs.add("wrapping condition")
            return self.random.choice(WRAPPING)
        return self.random.choice(["coin()"] * 6 + ["!coin()", "coin() && coin()",
                                                    "coin() || coin()"])

    # Blocks and exits

    def here(self, states: States | None = None, jump: str = "", construct: str = "") -> Target:
        return Target(len(self.scopes), dict(self.states) if states is None else states, jump,
                      construct)

    def needs(self, target: Target) -> States | None:
        """The states from which the guards on the way lead to `target`, if there are any."""
        if target.states is None:
            return {}
        wanted = {place: target.states.get(place, GONE) for place in self.states}
        for scope in self.scopes[target.depth:]:
            for guard in scope.guards:
                if not satisfies(guard.place, guard.leaves, wanted[guard.place]):
                    return None
                wanted[guard.place] = guard.needs
        return wanted

    def is_guarded(self, place: Place) -> bool:
        return any(guard.place is place for scope in self.scopes for guard in scope.guards)

    def exit(self) -> Target:
        """A jump that can be made from here."""
        jumps = [target for target in self.context.jumps if self.needs(target) is not None]
        if jumps and (self.context.in_guard or self.chance(0.88)):
            return self.random.choice(jumps + jumps[1:])
        if self.context.in_guard:
            return self.here()
        return Target(0, None, self.random.choice(["die();", "Fatal() << 1;"]), "noreturn")

    def leave(self, target: Target) -> None:
        """Settles each value, and jumps. A `$` in the jump stands for a File to hand over."""
        wanted = self.needs(target) or {}
        jump = target.jump
        if "$" in jump:
            place = self.some(LIVE, FILE)
            if place and wanted.get(place) is GONE:
                del wanted[place]
                by_name = (jump == "return $;" and place.kind is FILE
                           and not place.guards and place.variable)
                jump = jump.replace("$", by_name or f"std::move({self.spell(place)})")
            else:
                jump = jump.replace("$", "open_file()")
        places = list(wanted)
        self.random.shuffle(places)
        if not (target.jump and places and self.slip("early exit unprepared")):
            for place in places:
                last = place not in (target.states or {}) and not self.is_guarded(place)
                self.convert(place, wanted[place], last)
        if jump:
            self.emit(target.construct, jump)

    def block(self, end: Target, enter: Callable[[], object] | None = None,
              size: int | None = None) -> Block:
        """A scope of random statements that starts from the present states and goes to `end`."""
        outer = self.out, self.states, self.views
        self.out, self.states, self.views = [], dict(self.states), dict(self.views)
        self.scopes.append(Scope(end))
        if enter:
            enter()
        remaining = self.random.choice([0, 1, 1, 2, 2, 3]) if size is None else size
        while remaining and self.budget > 0 and len(self.scopes) <= MAX_DEPTH:
            self.budget -= 1
            if self.random.choice(self.steps)(self):
                remaining -= 1
            else:
                self.budget += 1
        self.leave(end)
        self.scopes.pop()
        written = tuple(self.out)
        self.out, self.states, self.views = outer
        return written

    def arrive(self, target: Target) -> None:
        assert target.states is not None
        self.states = dict(target.states)

    def add_spelling(self, place: Place, spelling: str) -> None:
        view = self.views[place]
        self.views[place] = replace(view, spellings=(*view.spellings, spelling, spelling))
