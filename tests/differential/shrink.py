"""Cuts a function down while it shows the same disagreement."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from compare import Bench, Comparison
from generator.program import Block, Program, Statement


def smaller_blocks(block: Block) -> Iterator[Block]:
    for index, statement in enumerate(block):
        before, after = block[:index], block[index + 1:]
        yield before + after
        if len(after) > 1:
            yield before
        # The next statement often undoes this one, or is all that uses what it declares.
        if after:
            yield before + after[1:]
        for part in statement.parts:
            if part and not isinstance(part, str):
                yield before + part + after
        for smaller in smaller_statements(statement):
            yield (*before, smaller, *after)


def smaller_statements(statement: Statement) -> Iterator[Statement]:
    parts = statement.parts
    for index, part in enumerate(parts):
        if not isinstance(part, str):
            for smaller in smaller_blocks(part):
                yield Statement((*parts[:index], smaller, *parts[index + 1:]))


def size(program: Program) -> int:
    return len(program.text("f"))


def same_symptom(smaller: Comparison, original: Comparison) -> bool:
    if original.disagreement == "miss":
        return smaller.disagreement == "miss"
    return not smaller.native.undefined and bool(smaller.unfounded & original.unfounded)


def shrink(bench: Bench, cases: Sequence[Comparison]) -> list[Comparison]:
    """Shrinks cases of one exception mode together, with one batch for each round of cuts."""
    best = list(cases)
    active = list(range(len(best)))
    while active:
        cuts = {index: [replace(best[index].program, definition=definition)
                        for definition in smaller_statements(best[index].program.definition)]
                for index in active}
        candidates = list(dict.fromkeys(cut for group in cuts.values() for cut in group))
        candidates = bench.well_formed(candidates) if candidates else []
        results = dict(zip(candidates, bench.compare(candidates))) if candidates else {}
        active = []
        for index, group in cuts.items():
            kept = [results[cut] for cut in group
                    if cut in results and same_symptom(results[cut], cases[index])]
            if kept:
                best[index] = min(kept, key=lambda result: size(result.program))
                active.append(index)
    return best
