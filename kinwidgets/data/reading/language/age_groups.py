"""How age groups fit together: which follow each other, and which only sum up others."""

import itertools
from collections.abc import Sequence

from kinwidgets.data.reading.language.ages import OLDEST, Age, wording


def follows(age: Age, after: Age) -> bool:
    """Whether one group could come straight after another."""
    if age.open == "above" or after.start <= age.start:
        return False
    if age.end is not None:
        return after.start in (age.end, age.end + 1)
    return after.start - age.start in (1, 5, 10) or (age.start, after.start) == (1, 5)


def completed(labels: dict[str, Age]) -> tuple[dict[str, Age], list[str]]:
    """The groups, with what only their neighbours can tell, and a note of each inference.

    Words that are not known make the first or last group open, if the others lack them.
    """
    ages, listed = dict(labels), sorted(labels, key=lambda label: labels[label].start)
    starts = sorted({age.start for age in labels.values()})
    if len(starts) < 3:
        return ages, []
    if all(age == Age(age.start) and age.start % 5 == 2 for age in labels.values()):
        note = f"ages {starts[0]}, {starts[1]}, ... are read as the middles of five-year groups."
        return {label: Age(age.start - 2, age.start + 2) for label, age in ages.items()}, [note]
    inner = [label for label in listed if starts[0] < labels[label].start < starts[-1]]
    usual = {word for label in inner for word in wording(label).split()}
    is_grouped = all(labels[label].end is not None for label in inner)
    notes = []
    for label in listed:
        age = labels[label]
        if age != Age(age.start) or not set(wording(label).split()) - usual:
            continue
        others = [labels[each].start for each in listed if each != label]
        if age.start > max(others):
            ages[label] = Age(age.start, None, "above")
        elif (
            age.start and label == next(iter(labels)) and 0 <= min(others) - age.start <= is_grouped
        ):
            ages[label] = Age(0, min(others) - 1, "below")
        if ages[label].open == "above":
            notes.append(f"{label!r} is read as {age.start} and over.")
        elif ages[label].open:
            notes.append(f"{label!r} is read as under {min(others)}.")
    return ages, notes


def summaries(ages: Sequence[Age]) -> set[Age]:
    """The groups to leave out: those made up of finer ones, and a lone part of a wider one."""
    spans = {
        age: (
            age.start,
            OLDEST if age.open == "above" else age.start if age.end is None else age.end,
        )
        for age in ages
    }
    left_out = set()
    for age, (first, last) in spans.items():
        if first == last:
            continue
        inside = [
            other
            for other, span in spans.items()
            if first <= span[0] and span[1] <= last and span != (first, last)
        ]
        if len(inside) > 1:
            left_out.add(age)
        elif inside and (first, last) != (inside[0].start - 1, inside[0].start):
            left_out.update(inside)
    return left_out


def first_gap(ages: Sequence[Age]) -> int | None:
    """The position of the first group, in sorted order, that does not follow the one before."""
    closed = list(itertools.pairwise(ages))
    ranges = [(age, after) for age, after in closed if age.end is not None and not age.open]
    if ranges:
        # Labels name either their last age (1-4, 5-9) or the next group's first (1-5, 5-10).
        exclusive = sum(a.end == b.start for a, b in ranges) > len(ranges) / 2
        due = [
            age.start + 1 if age.end is None else age.end + (bool(age.open) or not exclusive)
            for age, _ in closed
        ]
        # Among ranges, a group may be known by its first age alone.
        if len(ranges) > len(closed) / 2:
            for i, (age, after) in enumerate(closed):
                is_usual = after.start == (5 if age.start == 1 else age.start + 5)
                if age.end is None and age.start and is_usual:
                    due[i] = after.start
    else:
        steps = [after.start - age.start for age, after in closed]
        later = (steps[2:] or [5] if steps[:2] == [1, 4] else steps)[-12:]
        usual = max(sorted(set(later)), key=later.count, default=1)
        # An abridged table splits its first group, as 0, 1, 5 or as 0, 1, 2, 3, 4, 5.
        early = {0: 1, 1: 2 if steps[:2] == [1, 1] else usual} if steps[:1] == [1] else {}
        early |= {age: age + 1 for age in range(1, usual)} if steps[:2] == [1, 1] else {}
        due = [
            age.end + 1
            if age.end is not None
            else early.get(age.start, age.start + usual)
            if usual > 1
            else age.start + 1
            for age, _ in closed
        ]
    wrong = (
        i + 1
        for i, ((age, after), start) in enumerate(zip(closed, due, strict=True))
        if after.start != start or age.open == "above"
    )
    return next(wrong, None)
