"""Steps that hand an array to the standard algorithms."""

from .builder import Builder, Step
from .kinds import ARRAY
from .program import NOT_FOLLOWED
from .state import GONE, LIVE
from .values import declare_group, is_crowded

# Each reads every element.
READS = (
    "std::for_each(@.begin(), @.end(), Reader());",
    "std::ranges::for_each(@, Reader());",
    "std::ranges::for_each(@, [](const File &each) noexcept { each.read(); });",
    "std::count_if(@.begin(), @.end(), [](const File &each) noexcept { return each.read(); });",
    "std::ranges::count_if(@, Reader());",
    "std::ranges::all_of(@, Reader());",
)
# Each loses or consumes an element.
DISTURBS = (
    "std::ranges::for_each(@, Shutter());",
    "std::for_each(@.begin(), @.end(), Shutter());",
    "std::ranges::move(@.begin(), @.begin() + 1, @.begin() + 1);",
    "std::move(@.begin() + 1, @.end(), @.begin());",
    "std::shift_left(@.begin(), @.end(), 1);",
    "std::ranges::generate(@, open_file);",
    "std::generate(@.begin(), @.end(), [] { return File(1); });",
    "sink(std::ranges::iter_move(@.begin()));",
)


def algorithm(b: Builder) -> bool:
    # By its signature, each of them may throw.
    if b.context.calls_unwind:
        return False
    groups = [group for scope in b.scopes for group in scope.groups if group.shape is ARRAY
              and all(b.states.get(place) in (LIVE, GONE) for place in group.places)]
    if not groups:
        if is_crowded(b) or b.chance(0.6):
            return False
        groups = [declare_group(b, ARRAY, b.name("a"))]
        b.emit("array", f"auto {groups[0].name} = make<Array>();")
    group = b.random.choice(groups)
    if not b.slip("part in the wrong state"):
        for place in group.places:
            b.convert(place, LIVE)
    form = b.random.choice(READS)
    if b.slip("algorithm disturbs"):
        form = b.random.choice(DISTURBS) + NOT_FOLLOWED
    return b.emit("algorithm", form.replace("@", group.name))


STEPS: list[Step] = [algorithm, algorithm]
