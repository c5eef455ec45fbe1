"""The ways to reach a helper, to pass it a place, and to hear whether it failed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .builder import Builder, Parameter, declare, listed, pointer_to, when


@dataclass(frozen=True)
class Helper:
    result: str
    parameters: Sequence[Parameter]
    # Each call writes another body with the same effect.
    body: Callable[[], str]

    def define(self, b: Builder) -> str:
        return b.function(self.result, self.parameters, self.body())

    def pointer(self, name: str) -> str:
        return f"{declare(self.result, f'(*{name})')}({listed(self.parameters)})"

    def forward(self, callee: str, *first: str) -> str:
        """A statement that passes the parameters on, and returns what comes back."""
        call = f"{callee}({', '.join([*first, *(name for _, name in self.parameters)])})"
        return f"{call};\nreturn;" if self.result == "void" else f"return {call};"


# What to call, and the arguments that come before the helper's own.
Route = tuple[str, list[str]]


def pointer_variable(b: Builder, helper: Helper) -> Route:
    b.note("function pointer in a variable")
    constant = "const " * b.chance(0.5)
    return b.variable(lambda name: helper.pointer(constant + name), helper.define(b)), []


def local_pointer(b: Builder, helper: Helper) -> Route:
    b.note("function pointer in a local")
    name, target = b.local(), helper.define(b)
    if b.chance(0.3):
        b.note("two targets")
        target = f"choice() ? {target} : {helper.define(b)}"
    body = f"{helper.pointer(name)} = {target};\n{helper.forward(name)}"
    return b.function(helper.result, helper.parameters, body), []


def table(b: Builder, helper: Helper) -> Route:
    b.note("function pointer in a table")
    type_ = f"const struct {b.record(helper.pointer('run') + ';')}"

    def instance() -> str:
        return b.variable(lambda name: f"{type_} {name}", f"{{{helper.define(b)}}}")

    if b.chance(0.6):
        return f"{instance()}.run", []
    b.note("two targets")
    chooser = b.function(f"{type_} *", [], f"return choice() ? &{instance()} : &{instance()};")
    return f"{chooser}()->run", []


def callback(b: Builder, helper: Helper) -> Route:
    b.note("function pointer as an argument")
    alias, name = b.name(), b.local()
    b.alias(alias, f"typedef {helper.pointer(alias)};")
    target = helper.define(b)
    return b.function(helper.result, [(alias, name), *helper.parameters],
                      helper.forward(name)), [target]


def virtual(b: Builder, helper: Helper) -> Route:
    b.note("virtual call")
    signature = f"run({listed(helper.parameters)}) const"
    base = b.record(f"virtual {declare(helper.result, signature)} = 0;")

    def derived() -> str:
        name = b.record(f"{declare(helper.result, signature)} override;", base=base)
        b.member(name, declare(helper.result, f"%::{signature}"), helper.body())
        return name

    if b.chance(0.7):
        name, argument = b.local(), f"{derived()}()"
        return b.function(helper.result, [(f"const {base} &", name), *helper.parameters],
                          helper.forward(f"{name}.run")), [argument]
    b.note("two targets")
    chooser = b.function(f"const {base} &", [], f"static {derived()} one;\n"
                         f"static {derived()} other;\nif (choice()) return one;\nreturn other;")
    return f"{chooser}().run", []


def recursion(b: Builder, helper: Helper) -> Route:
    name, depth = b.name(), b.local()
    parameters = [("int", depth), *helper.parameters]
    body, again = helper.body(), name
    mutual = b.chance(0.4)
    b.note("mutual recursion" if mutual else "recursion")
    if mutual:
        again = b.function(helper.result, parameters, helper.forward(name, depth))
    descent = when(f"{depth} > 0", helper.forward(again, f"{depth} - 1"))
    b.function(helper.result, parameters, f"{descent}\n{body}", name=name, public=mutual)
    return name, [b.random.choice(["2", "choice()"])]


def route(b: Builder, helper: Helper) -> Callable[..., str]:
    """Defines a helper. Gives a function from the arguments to the text of a call."""
    callee, first = (b.pick({pointer_variable: 2, local_pointer: 2, table: 3, callback: 1,
                             recursion: 4}, {virtual: 6})(b, helper)
                     if b.spend(0.25) else (helper.define(b), []))
    return lambda *arguments: f"{callee}({', '.join([*first, *arguments])})"


@dataclass(frozen=True)
class Passing:
    """How the caller's place `@` gets to a helper."""

    parameter: Parameter
    argument: str
    # The place as the helper writes it, after `prologue`.
    place: str
    prologue: str = ""
    # What the caller declares first.
    setup: str = ""


def passing(b: Builder, type_: str, writable: bool) -> Passing:
    name, other, pointer = b.local(), b.local(), pointer_to(type_)
    is_record = type_.startswith(("struct", "union")) and not type_.endswith("*")
    form = b.pick({"by value": 0 if writable else 2 if is_record else 14, "by pointer": 7,
                   "as void*": 2, "by pointer to pointer": 1, "in a context struct": 1},
                  {"by reference": 4})
    b.note(f"passed {form}")
    if form == "by value":
        return Passing((type_, name), "@", name)
    if form == "by reference":
        return Passing((declare(type_, "&"), name), "@", name)
    if form == "by pointer":
        return Passing((pointer, name), "&@", f"(*{name})")
    if form == "by pointer to pointer":
        return Passing((pointer_to(pointer), name), f"&{other}", f"(**{name})",
                       setup=f"{declare(pointer, other)} = &@;")
    if form == "in a context struct":
        context = f"struct {b.record(f'int tag; {declare(pointer, other)};')}"
        return Passing(("void *", name), f"&{other}", f"(*(({context} *){name})->{other})",
                       setup=f"{context} {other} = {{0, &@}};")
    if type_.endswith("*") and not writable:
        return Passing(("void *", name), "@", other, f"{declare(type_, other)} = ({type_}){name};")
    return Passing(("void *", name), "&@", f"(*{other})",
                   f"{declare(pointer, other)} = ({pointer}){name};")


@dataclass(frozen=True)
class Status:
    """A convention for results. In a test, `#` stands for the call."""

    type: str
    success: str
    failure: str
    tests: tuple[str, ...]

    def failed(self, b: Builder, call: str, then: str) -> str:
        test, name = b.random.choice(self.tests), b.local()
        if b.chance(0.3):
            return f"{{\n{self.type} {name} = {call};\n{when(test.replace('#', name), then)}\n}}"
        return when(test.replace("#", call), then)


STATUSES = (Status("int", "0", "-1", ("# < 0", "# != 0", "# == -1", "#")),
            Status("int", "1", "0", ("!#", "# == 0", "# != 1")),
            Status("int", "0", "22", ("# != 0", "# > 0")),
            Status("long", "7", "-5", ("# < 0", "# <= 0")),
            Status("bool", "true", "false", ("!#",)))
