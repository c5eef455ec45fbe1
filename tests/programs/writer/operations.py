"""Templates that open, use and close any resource, directly or through helpers."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from .builder import Builder, declare, fill, scoped, when
from .calls import STATUSES, Helper, Passing, passing, route


class Resource(ABC):
    """A handle, or something that holds handles. The methods give the most direct templates."""

    type: str
    # The value that holds nothing, if the type has one.
    null: str | None = None
    # Tests for that value.
    absent: tuple[str, ...] = ("!@", "@ == NULL")
    present: tuple[str, ...] = ("@", "@ != NULL")

    @abstractmethod
    def open(self, b: Builder) -> str:
        """Makes `@` live, or else runs `$` with nothing owed."""

    @abstractmethod
    def use(self, b: Builder) -> str:
        """Leaves a live `@` live."""

    @abstractmethod
    def close(self, b: Builder) -> str:
        """Releases all that a live `@` holds."""

    def variable(self, b: Builder, name: str) -> str:
        initial = f" = {self.null}" if self.null and b.chance(0.5) else ""
        return f"{declare(self.type, name)}{initial};"

    def checked(self, b: Builder, value: str) -> str:
        """Stores a value that may be the null one, and fails if it is."""
        test = b.random.choice(self.absent)
        if b.chance(0.2):
            return when(fill(test, f"(@ = {value})"), "$")
        return f"@ = {value};\n{when(test, '$')}"


def opener(b: Builder, resource: Resource) -> str:
    if not b.spend(0.55):
        return resource.open(b)
    return b.pick({open_as_result: 6 if resource.null else 0, open_into_parameter: 6,
                   open_in_struct_result: 1}, {open_or_throw: 2})(b, resource)


def user(b: Builder, resource: Resource) -> str:
    if not b.spend(0.3):
        return resource.use(b)
    return b.pick({use_in_helper: 5, use_by_flag: 2, use_returned: 1},
                  {use_in_holder: 1})(b, resource)


def closer(b: Builder, resource: Resource) -> str:
    if not b.spend(0.55):
        return resource.close(b)
    return b.pick({close_in_helper: 9, close_by_flag: 3, close_if_accepted: 3, close_copy: 1,
                   close_returned: 1}, {close_in_holder: 3})(b, resource)


def fallible(b: Builder, resource: Resource, close: str) -> str:
    """Leaves `@` live, or else runs `$` with nothing owed. `close` is a closer to use."""
    if not b.spend(0.5):
        b.note("early exit")
        return when("choice()", f"{release(b, resource, close)}\n$")
    return b.pick({fail_and_close: 4, fail_and_keep: 2, reopen: 3},
                  {fail_by_throwing: 2})(b, resource, close)


def release(b: Builder, resource: Resource, close: str) -> str:
    """One use of a closer, which is where most mistakes are made."""
    late = resource.use(b)
    if b.slip("close left out"):
        return ""
    if b.slip("closed on one branch"):
        return when("choice()", close)
    if b.slip("closed twice"):
        return f"{close}\n{close}"
    return f"{close}\n{late}" if b.slip("used after close") else close


def acquire(b: Builder, resource: Resource) -> str:
    """Opens, and perhaps goes on to something that can fail."""
    text = opener(b, resource)
    return f"{text}\n{fallible(b, resource, closer(b, resource))}" if b.chance(0.35) else text


def call_with(b: Builder, way: Passing, result: str, body: Callable[[], str],
              failure: str = "") -> str:
    """The call of a new helper whose body is a template."""
    helper = Helper(result, [way.parameter],
                    lambda: f"{way.prologue}\n{fill(body(), way.place, failure)}")
    return route(b, helper)(way.argument)


def with_status(b: Builder, way: Passing, body: Callable[[], str], then: str = "$") -> str:
    """Moves a template into a helper whose result says whether it failed."""
    status = b.random.choice(STATUSES)
    call = call_with(b, way, status.type, lambda: f"{body()}\nreturn {status.success};",
                     f"return {status.failure};")
    return scoped(way.setup, status.failed(b, call, then))


# Opening


def open_as_result(b: Builder, resource: Resource) -> str:
    b.note("opened as a result")

    def body() -> str:
        name = b.local()
        text = fill(acquire(b, resource), name, f"return {resource.null};")
        return f"{resource.variable(b, name)}\n{text}\nreturn {name};"

    call = route(b, Helper(resource.type, [], body))()
    return f"{call};\n" * b.slip("result dropped") + resource.checked(b, call)


def open_into_parameter(b: Builder, resource: Resource) -> str:
    b.note("opened into a parameter")

    def body() -> str:
        if b.chance(0.5):
            return acquire(b, resource)
        name = b.local()
        return f"{resource.variable(b, name)}\n{fill(acquire(b, resource), name)}\n@ = {name};"

    return with_status(b, passing(b, resource.type, writable=True), body)


def open_in_struct_result(b: Builder, resource: Resource) -> str:
    b.note("opened in a returned struct")
    name = b.local()
    type_ = "struct " + b.record(f"int good; {declare(resource.type, 'value')};")

    def body() -> str:
        text = fill(acquire(b, resource), f"{name}.value", f"return {name};")
        return f"{type_} {name} = {{0}};\n{text}\n{name}.good = 1;\nreturn {name};"

    return scoped(f"{type_} {name} = {route(b, Helper(type_, [], body))()};",
                  f"{when(f'!{name}.good', '$')}\n@ = {name}.value;")


def open_or_throw(b: Builder, resource: Resource) -> str:
    b.note("opened, or an exception")
    way = passing(b, resource.type, writable=True)
    call = call_with(b, way, "void", lambda: acquire(b, resource), "throw 1;")
    return scoped(way.setup, f"try {{\n{call};\n}} catch (int) {{\n$\n}}")


# Using


def use_in_helper(b: Builder, resource: Resource) -> str:
    b.note("used in a helper")
    way = passing(b, resource.type, writable=False)

    def body() -> str:
        use, close = user(b, resource), resource.close(b)
        return f"{use}\n{close}" if b.slip("closed by a borrower") else use

    return scoped(way.setup, call_with(b, way, "void", body) + ";")


def by_flag(b: Builder, resource: Resource, closes: bool) -> str:
    b.note("flag argument")
    way, flag = passing(b, resource.type, writable=False), b.local()
    test, yes, no = b.random.choice([("#", "1", "0"), ("!#", "0", "1"), ("# == 2", "2", "1"),
                                     ("# & 4", "6", "3")])

    def body() -> str:
        close = when(test.replace("#", flag), release(b, resource, closer(b, resource)))
        return fill(f"{way.prologue}\n{resource.use(b)}\n{close}", way.place)

    call = route(b, Helper("void", [way.parameter, ("int", flag)], body))
    value = yes if closes != b.slip("wrong flag") else no
    return scoped(way.setup, call(way.argument, value) + ";")


def use_by_flag(b: Builder, resource: Resource) -> str:
    return by_flag(b, resource, closes=False)


def returned(b: Builder, resource: Resource, then: str) -> str:
    b.note("argument returned")
    way, name = passing(b, resource.type, writable=False), b.local()
    call = call_with(b, way, resource.type, lambda: "return @;")
    return scoped(f"{way.setup}\n{declare(resource.type, name)} = {call};", fill(then, name))


def use_returned(b: Builder, resource: Resource) -> str:
    return returned(b, resource, user(b, resource))


def in_holder(b: Builder, resource: Resource, owns: bool) -> str:
    b.note("holder with an owns flag")
    value = declare(resource.type, "value")
    holder = b.record(f"%({value}, bool owns);\n~%();\nvoid run();\n{value}_;\nbool owns_;")
    b.member(holder, f"%::%({value}, bool owns) : value_(value), owns_(owns)", "")
    b.member(holder, "void %::run()", fill(resource.use(b), "value_"))
    close = release(b, resource, closer(b, resource))
    b.member(holder, "%::~%()", when("owns_", fill(close, "value_")))
    name, flag = b.local(), str(owns != b.slip("wrong flag")).lower()
    return scoped(f"{holder} {name}(@, {flag});", f"{name}.run();")


def use_in_holder(b: Builder, resource: Resource) -> str:
    return in_holder(b, resource, owns=False)


# Closing


def close_in_helper(b: Builder, resource: Resource) -> str:
    b.note("closed in a helper")
    way = passing(b, resource.type, writable=False)

    def body() -> str:
        text = release(b, resource, closer(b, resource))
        if b.chance(0.3):
            text = f"{user(b, resource)}\n{text}"
        if resource.null and b.chance(0.3):
            text = f"{text}\n@ = {resource.null};"
        if resource.null and b.chance(0.4):
            text = f"{when(b.random.choice(resource.absent), 'return;')}\n{text}"
        return text

    return scoped(way.setup, call_with(b, way, "void", body) + ";")


def close_by_flag(b: Builder, resource: Resource) -> str:
    return by_flag(b, resource, closes=True)


def close_if_accepted(b: Builder, resource: Resource) -> str:
    b.note("closed only on success")
    otherwise = release(b, resource, closer(b, resource))
    return with_status(
        b, passing(b, resource.type, writable=False),
        lambda: f"{when('choice()', '$')}\n{release(b, resource, closer(b, resource))}", otherwise)


def close_copy(b: Builder, resource: Resource) -> str:
    b.note("closed through a copy")
    name = b.local()
    return scoped(f"{declare(resource.type, name)} = @;", fill(closer(b, resource), name))


def close_returned(b: Builder, resource: Resource) -> str:
    return returned(b, resource, closer(b, resource))


def close_in_holder(b: Builder, resource: Resource) -> str:
    return in_holder(b, resource, owns=True)


# Failing


def fail_and_close(b: Builder, resource: Resource, close: str) -> str:
    b.note("closed only on failure")
    then = f"{close}\n$" if b.slip("closed by both sides") else "$"
    return with_status(b, passing(b, resource.type, writable=True),
                       lambda: fallible(b, resource, close), then)


def fail_and_keep(b: Builder, resource: Resource, close: str) -> str:
    b.note("kept on failure")
    return with_status(b, passing(b, resource.type, writable=False),
                       lambda: f"{user(b, resource)}\n{when('choice()', '$')}",
                       f"{release(b, resource, close)}\n$")


def reopen(b: Builder, resource: Resource, close: str) -> str:
    b.note("reopened")
    return f"{release(b, resource, close)}\n{opener(b, resource)}"


def fail_by_throwing(b: Builder, resource: Resource, close: str) -> str:
    b.note("exception from a helper")
    way = passing(b, resource.type, writable=False)
    call = call_with(b, way, "void", lambda: f"{user(b, resource)}\n{when('choice()', '$')}",
                     "throw 1;")
    handler = f"{release(b, resource, close)}\n$"
    return scoped(way.setup, f"try {{\n{call};\n}} catch (int) {{\n{handler}\n}}")
