"""What the generator believes about each value. The beliefs steer it; they never give a verdict."""

from dataclasses import dataclass, field
from enum import Enum, auto

from .kinds import SOCKET, Aggregate, Kind


class Known(Enum):
    # Not consumed. It may be empty, if its type can be.
    LIVE = auto()
    # Owes nothing.
    GONE = auto()
    # Either, and only `is_live()` can tell.
    UNKNOWN = auto()


LIVE, GONE, UNKNOWN = Known.LIVE, Known.GONE, Known.UNKNOWN


@dataclass(frozen=True)
class Test:
    """A condition on local variables. As a state: live exactly when the condition holds."""

    construct: str
    variables: frozenset[str]
    holds: tuple[str, ...]
    fails: tuple[str, ...]
    # For a flag: the statements that make the condition hold and fail.
    setters: tuple[str, str] | None = None

    def negated(self) -> "Test":
        return Test(self.construct, self.variables, self.fails, self.holds)


@dataclass(frozen=True)
class Armed:
    """Live exactly when the named guard has not been dismissed."""

    guard: str


State = Known | Test | Armed


@dataclass(eq=False)
class Place:
    kind: Kind
    # Set if the place is a whole variable, which `return` moves from.
    variable: str | None = None
    borrowed: bool = False
    # The guards written for it and not dismissed for good, even those forgotten by a mutation.
    # Returning it by name under one is `rask-ensure`, which the oracle cannot observe.
    guards: int = 0


States = dict[Place, State]


@dataclass(frozen=True)
class View:
    """How a place is written here. Inside a test of a wrapper, the place is the File in it."""

    kind: Kind
    spellings: tuple[str, ...]
    # Closures that borrow it.
    readers: tuple[str, ...] = ()
    flag: Test | None = None


@dataclass(frozen=True)
class Group:
    """A variable whose parts are places."""

    name: str
    shape: Aggregate
    places: tuple[Place, ...]


@dataclass(frozen=True)
class Selector:
    """A variable with an opaque value."""

    name: str
    # An expression that gives it any value.
    source: str
    tests: tuple[Test, ...]


@dataclass(frozen=True)
class Guard:
    place: Place
    needs: State
    leaves: State


@dataclass(frozen=True)
class Target:
    """Somewhere that control can go, and the states expected there."""

    # How many scopes are still open there.
    depth: int
    # A place that is not listed has gone out of scope. None if the program ends.
    states: States | None
    # The statement that goes there; empty for the end of a block.
    jump: str = ""
    construct: str = ""


@dataclass
class Scope:
    end: Target
    guards: list[Guard] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    selectors: list[Selector] = field(default_factory=list)


def satisfies(place: Place, have: State, want: State) -> bool:
    if isinstance(want, Armed) and have is LIVE:
        return True
    return have == want or (want is UNKNOWN and place.kind is SOCKET)
