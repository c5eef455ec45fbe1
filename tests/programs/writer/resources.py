"""Descriptors and streams, and the structs, heap objects and classes that hold them."""

from .builder import Builder, declare, fill, pointer_to, scoped, when
from .operations import Resource, acquire, closer, opener, release, user


class Descriptor(Resource):
    type = "int"
    null = "-1"
    absent = ("@ < 0", "@ == -1")
    present = ("@ >= 0", "@ != -1")

    def open(self, b: Builder) -> str:
        return self.checked(b, b.random.choice(['open("a", O_RDONLY)', "dup(0)"]))

    def use(self, b: Builder) -> str:
        return "fsync(@);"

    def close(self, b: Builder) -> str:
        return "close(@);"


class Stream(Resource):
    type = "FILE *"
    null = "NULL"

    def open(self, b: Builder) -> str:
        if not b.spend(0.15):
            return self.checked(b, 'fopen("a", "w")')
        b.note("fdopen")
        name, raw = b.local(), Descriptor()
        undo = fill(release(b, raw, closer(b, raw)), name)
        wrap = fill(self.checked(b, f'fdopen({name}, "w")'), failure=f"{undo}\n$")
        return scoped(raw.variable(b, name), f"{fill(opener(b, raw), name)}\n{wrap}")

    def use(self, b: Builder) -> str:
        return "fputc(1, @);"

    def close(self, b: Builder) -> str:
        return "fclose(@);"


class Fields:
    """One or two resources, side by side."""

    def __init__(self, b: Builder, count: int) -> None:
        self.fields = {b.local(): member(b) for _ in range(count)}
        self.members = " ".join(f"{declare(field.type, name)};"
                                for name, field in self.fields.items())

    def open(self, b: Builder, prefix: str) -> str:
        """If the second field cannot be opened, the first is closed."""
        (name, first), *rest = self.fields.items()
        text = fill(opener(b, first), prefix + name)
        for other, second in rest:
            undo = fill(release(b, first, closer(b, first)), prefix + name)
            text += "\n" + fill(opener(b, second), prefix + other, f"{undo}\n$")
        return text

    def use(self, b: Builder, prefix: str) -> str:
        name = b.random.choice(list(self.fields))
        return fill(self.fields[name].use(b), prefix + name)

    def close(self, b: Builder, prefix: str) -> str:
        return "\n".join(fill(release(b, field, closer(b, field)), prefix + name)
                         for name, field in self.fields.items())


class Record(Resource):
    def __init__(self, b: Builder) -> None:
        keyword = b.pick({"struct": 9, "union": 1})
        b.note(f"{keyword} field")
        self.fields = Fields(b, 2 if keyword == "struct" and b.spend(0.3) else 1)
        self.type = f"{keyword} {b.record(f'long tag; {self.fields.members}', keyword)}"

    def open(self, b: Builder) -> str:
        return self.fields.open(b, "@.")

    def use(self, b: Builder) -> str:
        return self.fields.use(b, "@.")

    def close(self, b: Builder) -> str:
        return self.fields.close(b, "@.")


class Heap(Resource):
    """A pointer to a record that was allocated."""

    null = "NULL"

    def __init__(self, b: Builder) -> None:
        self.record = Record(b)
        self.type = pointer_to(self.record.type)
        self.uses_new = b.cpp and b.chance(0.5)
        self.free = "delete @;" if self.uses_new else "free(@);"
        b.note("struct from new" if self.uses_new else "struct from malloc")

    def open(self, b: Builder) -> str:
        function = b.random.choice(["malloc(", "calloc(1, "])
        allocate = (f"@ = new {self.record.type};" if self.uses_new else
                    self.checked(b, f"({self.type}){function}sizeof({self.record.type}))"))
        return allocate + "\n" + fill(opener(b, self.record), "(*@)", f"{self.free}\n$")

    def use(self, b: Builder) -> str:
        return fill(self.record.use(b), "(*@)")

    def close(self, b: Builder) -> str:
        return f"{fill(closer(b, self.record), '(*@)')}\n{self.free}"


class Owner:
    """A class whose constructor opens, and whose destructor closes."""

    def __init__(self, b: Builder) -> None:
        fields = Fields(b, 2 if b.spend(0.3) else 1)
        self.throws = b.chance(0.4)
        b.note("constructor that throws" if self.throws else "constructor and destructor")
        self.name = b.record(f"%();\n~%();\nvoid run();\nbool good = false;\n{fields.members}")
        opening = fill(fields.open(b, ""), failure="throw 1;" if self.throws else "return;")
        b.member(self.name, "%::%()", f"{opening}\ngood = true;")
        b.member(self.name, "void %::run()", fields.use(b, "this->"))
        closing = fields.close(b, "")
        b.member(self.name, "%::~%()", closing if self.throws else when("good", closing))


class Object(Resource):
    """A pointer to an `Owner` that was allocated."""

    null = "NULL"

    def __init__(self, b: Builder) -> None:
        b.note("object from new")
        self.owner = Owner(b)
        self.type = pointer_to(self.owner.name)

    def open(self, b: Builder) -> str:
        create = f"@ = new {self.owner.name};"
        if self.owner.throws:
            return f"try {{\n{create}\n}} catch (int) {{\n$\n}}"
        return create + "\n" + when("!@->good", "delete @;\n$")

    def use(self, b: Builder) -> str:
        return "@->run();"

    def close(self, b: Builder) -> str:
        return "delete @;"


class Methods(Resource):
    """A class with no destructor, whose member functions open and close a field."""

    def __init__(self, b: Builder) -> None:
        b.note("member functions")
        field = member(b)
        self.start, self.run, self.stop = b.name(), b.name(), b.name()
        name = b.record(f"bool {self.start}();\nvoid {self.run}();\nvoid {self.stop}();\n"
                        f"{declare(field.type, 'held')};")
        self.type = f"struct {name}"
        b.member(name, f"bool %::{self.start}()",
                 fill(acquire(b, field), "held", "return false;") + "\nreturn true;")
        b.member(name, f"void %::{self.run}()", fill(user(b, field), "held"))
        b.member(name, f"void %::{self.stop}()", fill(release(b, field, closer(b, field)), "held"))

    def open(self, b: Builder) -> str:
        return when(f"!@.{self.start}()", "$")

    def use(self, b: Builder) -> str:
        return f"@.{self.run}();"

    def close(self, b: Builder) -> str:
        return f"@.{self.stop}();"


def handle(b: Builder) -> Resource:
    stream = b.chance(0.45)
    b.note("FILE*" if stream else "descriptor")
    return Stream() if stream else Descriptor()


def holder(b: Builder) -> Resource:
    form = b.pick({"record": 5, "heap": 5}, {"object": 3, "methods": 3})
    if form in ("record", "heap"):
        return Record(b) if form == "record" else Heap(b)
    return Object(b) if form == "object" else Methods(b)


def member(b: Builder) -> Resource:
    if not b.spend(0.15):
        return handle(b)
    b.note("nested holder")
    return holder(b)
