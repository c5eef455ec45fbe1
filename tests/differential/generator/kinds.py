"""The fixture's types, and the ways to write each operation on them.

In a form, `@` stands for the place. A form that starts with `~` has a call that is potentially
throwing by its signature but never throws, so it is left out where the checker counts such calls.
"""

from dataclasses import dataclass

# Maps the text of each form to the construct that it exercises.
Forms = dict[str, str]


@dataclass(frozen=True, eq=False)
class Kind:
    type: str
    construct: str
    # Expressions that give a new value.
    fresh: tuple[str, ...]
    use: Forms
    consume: Forms
    refill: Forms
    # Statements that look like a consumption, but leave the value owed on some path.
    fumble: tuple[str, ...] = ()
    # Consumptions that move a whole wrapper. Natively a moved-from wrapper can pass for an empty
    # one, so these are only ever its last use.
    last: Forms | None = None
    # For a wrapper: tests that it holds a File, and expressions for that File.
    full: tuple[str, ...] = ()
    content: tuple[str, ...] = ()
    # Statements that look like a refill, but leave the place consumed on some path.
    fumbled_refill: tuple[str, ...] = ()
    # Statements that are right whatever the state.
    any_state: Forms | None = None
    # False if what is owed depends on how the variable is declared, and not on its C++ type alone.
    # Such a value is kept away from templates, references and `swap`.
    by_type: bool = True


# What the closures have in common that lose their capture on one path.
LEAKY_CLOSURE = "noexcept { if (coin()) held"

MOVES = {
    "sink(std::move(@));": "move",
    "relay(std::move(@));": "forwarding template",
    "rask::forget(std::move(@));": "forget",
    "[](auto moved) noexcept { sink(std::move(moved)); }(std::move(@));": "generic lambda",
}

FILE = Kind(
    "File", "linear class",
    fresh=("open_file()", "File(1)", "pass(open_file())", "coin() ? open_file() : File(2)"),
    use={
        "@.read();": "borrow",
        "@.write(1);": "borrow",
        "edit(@);": "borrow",
        "look(&@);": "borrow",
        "peek(std::move(@));": "bare std::move",
        "@ = pass(std::move(@));": "refill",
        "sink(std::exchange(@, open_file()));": "exchange",
        "if (offer(@)) @ = open_file();": "try_consumes",
        "UNORDERED(@.read(), open_file());": "argument order",
        "coin() && @.read();": "&& and ||",
    },
    consume={
        "@.close();": "consumes member",
        "std::move(@).close();": "consumes member",
        "(&@)->close();": "consumes member",
        "std::move(@).finish();": "&&-qualified member",
        "std::move(@).release();": "explicit object parameter",
        "sink_ref(std::move(@));": "move",
        "pass(std::move(@)).close();": "temporary",
        "shut(@);": "consumes parameter",
        "shut_at(&@);": "consumes parameter",
        "sink_all(std::move(@), 1, open_file());": "fold",
        "sink(Both{std::move(@), open_file(), 1});": "aggregate",
        "sink(Optional(std::move(@)));": "optional",
        "UNORDERED(1, std::move(@));": "argument order",
        "if (!offer(@)) @.close();": "try_consumes",
        "if (bool taken = @.try_close(); !taken) shut(@);": "try_consumes",
        "if (coin() || !@.try_close()) @.close();": "&& and ||",
        "(coin() && offer(@)) || (@.close(), true);": "&& and ||",
        "while (!offer(@)) if (!again()) { @.close(); break; }": "try_consumes",
        "if (@.try_flush() < 0) @.close();": "integer success",
        "if (int code = @.try_flush(); code <= -1) shut(@);": "integer success",
        "post([held = std::move(@)]() mutable noexcept { held.close(); });": "calls_once parameter",
        "run_now([&]() noexcept { @.close(); });": "noescape callback",
        "Keeper{std::move(@)};": "RAII owner",
        "{ Keeper keeper(std::move(@)); keeper.file.read(); }": "RAII owner",
        "{ Kept kept{Keeper(std::move(@)), 1}; }": "RAII owner",
        "~{ std::optional<Keeper> keeper(std::in_place, std::move(@)); }": "RAII owner",
        "Shutter()(@);": "function object",
        "coin() ? @.close() : sink(std::move(@));": "?:",
        "sink(coin() ? std::move(@) : pass(std::move(@)));": "?:",
        **MOVES,
    },
    refill={
        "@ = open_file();": "refill",
        "@ = File(3);": "refill",
        "reopen(@);": "acquires",
        "if (!try_reopen(@)) reopen(@);": "try_acquires",
        "if (try_attach(&@)) @ = open_file();": "try_acquires",
        "if (@.try_open() != 0) reopen(@);": "integer success",
        "~std::tie(std::ignore, @) = make<Pair>();": "tie",
    },
    fumble=("peek(std::move(@));", "(void)std::move(@);", "offer(@);", "if (offer(@)) @.close();",
            "coin() && (@.close(), true);", "sink(coin() ? std::move(@) : open_file());",
            "pass(std::move(@));", "UNORDERED(@.read(), std::move(@));",
            "UNORDERED(std::move(@), @.read());", "if (@.try_flush() <= 0) @.close();",
            "post([held = std::move(@)]() mutable noexcept { if (coin()) held.close(); });",
            "run_now([&]() noexcept { if (coin()) @.close(); });"),
    fumbled_refill=("try_reopen(@);", "if (!try_attach(&@)) reopen(@);",
                    "if (@.try_open() < 0) reopen(@);"),
    any_state={"@.bytes();": "any_state"},
)

SOCKET = Kind(
    "Socket", "empty state",
    fresh=("dial()", "Socket()"),
    use={"@.poll();": "borrow", "if (!@.is_live()) @.connect();": "acquires",
         "sink(std::exchange(@, Socket()));": "exchange"},
    consume={"@.close();": "consumes member", "if (@.is_live()) @.close();": "tests_live",
             "!@.is_live() || (@.close(), true);": "tests_live", **MOVES},
    refill={"@ = dial();": "refill", "@.connect();": "acquires", "@ = Socket();": "refill"},
    fumble=("if (!@.is_live()) @.close();", "if (@.is_live() && coin()) @.close();"),
)

TOKEN = Kind(
    "Token", "affine",
    fresh=("Token()",),
    use={"@.id();": "borrow", "@ = Token();": "refill"},
    consume={"@.retire();": "consumes member", "if (coin()) @.retire();": "affine", **MOVES},
    refill={"@ = Token();": "refill"},
)

FD = Kind(
    "Fd", "handle",
    fresh=("fd_open()",),
    use={"fd_read(@);": "handle", "fd_look(&@);": "handle by pointer"},
    consume={"fd_close(@);": "handle", "fd_close_at(&@);": "handle by pointer"},
    refill={"@ = fd_open();": "refill", "fd_reopen(@);": "handle out-parameter",
            "fd_open_into(&@);": "handle out-parameter",
            "if (!fd_try_open(&@)) @ = fd_open();": "handle out-parameter"},
    fumble=("fd_read(@);",),
    fumbled_refill=("fd_try_open(&@);",),
    by_type=False,
)


def lease(argument: str, construct: str) -> Kind:
    name = f"Lease<{argument}>"
    return Kind(
        name, construct,
        fresh=(f"make<{name}>()",),
        use={"@.renew();": construct},
        consume={"std::move(@).end();": construct, **MOVES},
        refill={f"@ = make<{name}>();": "refill"},
        fumble=("@.renew();",))


LEASES = (lease("int", "marked template"), lease("int *", "partial specialisation"),
          lease("void", "explicit specialisation"))

PIPE = Kind(
    "Pipe", "inherited marks",
    fresh=("Pipe()",),
    use={"@.push();": "borrow", "if (@.try_end()) @.restart();": "inherited marks"},
    consume={"@.end();": "inherited marks", "if (!@.try_end()) @.end();": "inherited marks",
             "static_cast<Stream &>(@).end();": "inherited marks",
             "sink(std::move(@));": "move"},
    refill={"@.restart();": "inherited marks", "@ = Pipe();": "refill"},
    fumble=("@.try_end();", "if (@.try_end()) @.end();"),
    any_state={"@.bytes();": "any_state"},
)

WORK = Kind(
    "Work", "fallback",
    fresh=("Work()",),
    use={"@.exec();": "fallback", "amend(@);": "fallback", "@.count();": "borrow"},
    consume={"@.commit();": "consumes member", "if (coin()) @.commit();": "fallback",
             "@.exec(); if (coin()) @.commit();": "fallback", "sink(std::move(@));": "move"},
    refill={"@ = Work();": "refill"},
    fumble=("@.exec();", "amend(@);"),
)

# Here, to be consumed is to be looked at.
STATUS = Kind(
    "Status", "must_use",
    fresh=("save()", "save()", "Status()"),
    use={"record(@); @ = save();": "must_use"},
    consume=dict.fromkeys(("@.ok();", "record(@);", "if (!@.ok()) record(@);", "Status(@).ok();",
                           "{ Status copy = @; record(copy); }"), "must_use"),
    refill={"@ = save();": "must_use", "@ = Status();": "must_use"},
    fumble=("coin() && @.ok();", "if (coin()) record(@);"),
    by_type=False,
)

REPLY = Kind(
    "Reply", "calls_once alias",
    fresh=("request()",),
    use={"@(1); @ = request();": "calls_once alias"},
    consume={"@(1);": "calls_once alias", "answer(std::move(@));": "calls_once alias",
             "coin() ? @(1) : @(2);": "?:",
             "post([held = std::move(@)]() noexcept { held(1); });": "calls_once parameter"},
    refill={"@ = request();": "calls_once alias"},
    fumble=("if (coin()) @(1);",
            "post([held = std::move(@)]() noexcept { if (coin()) held(1); });"),
    by_type=False,
)

OWNED = Kind(
    "Owned", "owning pointer",
    fresh=("OWNED(new_file())", "OWNED(make<Unique>().release())"),
    use={"if (@) @->read();": "owning pointer", "if (@) look(@);": "owning pointer"},
    consume={"if (@) { @->close(); DELETE(@); }": "owning pointer",
             "if (@) @->close(); DELETE(@); @ = nullptr;": "owning pointer",
             "if (@) shut_at(@);": "owning pointer",
             "if (File *copy = @) copy->close();": "owning pointer",
             "sink(ADOPT(@));": "owning pointer"},
    refill={"@ = new_file();": "owning pointer", "~@ = new File(1);": "owning pointer",
            "if (!open_into(&@)) @ = nullptr;": "acquired pointer"},
    fumble=("DELETE(@);", "@ = nullptr;", "if (@ && coin()) @->close();"),
    by_type=False,
)

JOB = Kind(
    "auto", "owning closure", fresh=(), use={}, refill={},
    consume={"@();": "owning closure", "std::move(@)();": "owning closure",
             "std::invoke(@);": "std::invoke"},
)


def wrapper(name: str, construct: str, *, full: tuple[str, ...], content: tuple[str, ...],
            fresh: tuple[str, ...], clear: str, consume: tuple[str, ...] = (),
            refill: tuple[str, ...] = ()) -> Kind:
    """A type that holds a File or nothing. `clear` destroys what it holds."""
    make = f"make<{name}>()"
    close = tuple(f"if ({test}) {file}.close();" for test in full for file in content)
    move = f"if ({full[0]}) {{ sink(std::move({content[0]})); {clear} }}"
    use = (f"if ({full[0]}) {content[0]}.read();", "peek(@);", f"sink(std::move(@)); @ = {make};",
           f"sink(std::exchange(@, {make}));")
    return Kind(
        name, construct,
        fresh=(make, make, *fresh),
        use=dict.fromkeys(use, construct),
        consume=dict.fromkeys((*close, move, *consume), construct),
        refill=dict.fromkeys((f"@ = {make};", clear, *refill), construct),
        fumble=(clear, f"if ({full[0]} && coin()) {content[0]}.close();"),
        last=MOVES, full=full, content=content)


OPTIONAL = wrapper(
    "Optional", "optional", full=("@", "@.has_value()", "@ != std::nullopt"), content=("(*@)",),
    fresh=("Optional()", "Optional(open_file())"), clear="@.reset();",
    consume=("~if (@) @.value().close();", "sink(std::exchange(@, Optional()));",
             "~std::move(@).transform([](File file) { return std::move(file).finish(); }); @ = {};",
             "~sink(std::move(@).and_then([](File &&file) { return Optional(std::move(file)); }));"
             " @.reset();"),
    refill=("~@.emplace(1);", "~@ = open_file();", "@ = std::nullopt;"))
EXPECTED = wrapper(
    "Expected", "expected", full=("@", "@.has_value()"), content=("(*@)",),
    fresh=("Expected(open_file())",), clear="@ = Expected(std::unexpect, 1);",
    consume=("~if (@) @.value().close();",),
    refill=("~@ = open_file();", "~@ = std::unexpected(1);"))
FAILED = wrapper(
    "Failed", "expected", full=("!@.has_value()", "!@"), content=("@.error()",),
    fresh=("Failed(1)",), clear="@ = Failed(1);",
    refill=("~@ = std::unexpected(open_file());",))
VARIANT = wrapper(
    "Variant", "variant", full=("std::holds_alternative<File>(@)", "@.index() == 1"),
    content=("(*std::get_if<File>(&@))",), fresh=("Variant(open_file())",), clear="@ = 1;",
    consume=("if (auto *held = std::get_if<1>(&@)) held->close();",
             "~if (!std::holds_alternative<int>(@)) std::get<File>(@).close();",
             "~std::visit(Closer{}, std::move(@)); @ = 1;"),
    refill=("@ = open_file();", "~@.template emplace<File>(1);"))
UNIQUE = wrapper(
    "Unique", "unique_ptr", full=("@", "@ != nullptr"), content=("(*@)",),
    fresh=("Unique()",), clear="@.reset();",
    consume=("if (@) shut_at(@.get());",),
    refill=("~@ = std::make_unique<File>(1);", "@ = nullptr;"))

EITHER = Kind(
    "Either", "expected",
    fresh=("make<Either>()",),
    use={"@ ? @->read() : @.error().read();": "expected"},
    consume={"if (@) @->close(); else @.error().close();": "expected",
             "sink(std::move(@));": "move"},
    refill={"@ = make<Either>();": "expected"},
    fumble=("if (@) @->close();", "if (!@) @.error().close();"),
)

# Repeats make a kind more likely.
KINDS = (*[FILE] * 9, *[SOCKET] * 3, TOKEN, FD, FD, OPTIONAL, OPTIONAL, EXPECTED, FAILED, EITHER,
         VARIANT, UNIQUE, PIPE, WORK, WORK, *LEASES)
# Only a local variable of one of these is owed, or is declared as the other kinds are.
LOCAL_KINDS = (STATUS, STATUS, REPLY, OWNED, OWNED)


@dataclass(frozen=True)
class Aggregate:
    type: str
    construct: str
    # The expression for each linear part, and its kind.
    fields: dict[str, Kind]
    # One letter for each structured binding: `x` for the next linear part, `-` for an int.
    bindings: str = ""


ARRAY = Aggregate("Array", "array", {"@[0]": FILE, "std::get<1>(@)": FILE}, "xx")
AGGREGATES = (
    Aggregate("Both", "aggregate", {"@.in": FILE, "@.out": FILE}, "xx-"),
    Aggregate("Link", "aggregate", {"@.socket": SOCKET, "@.log": FILE}, "xx"),
    Aggregate("Ends", "handle fields", {"@.in": FD, "@.out": FD}),
    Aggregate("Three", "base class", {"@.in": FILE, "@.out": FILE, "@.extra": FILE}),
    Aggregate("Pair", "pair", {"@.second": FILE}, "-x"),
    Aggregate("Tuple", "tuple", {"std::get<0>(@)": FILE, "std::get<2>(@)": FILE}, "x-x"),
    ARRAY,
    Aggregate("Box<File>", "class template", {"@.item": FILE}, "x"),
    Aggregate("Box<Pair>", "class template", {"@.item.second": FILE}),
)
