"""The kinds of people whom the generating function follows, and how old each can be."""

from dataclasses import dataclass, field
from typing import Any

from kinwidgets.models.chance.assumptions import Lives
from kinwidgets.models.chance.marks import Marks
from kinwidgets.models.shared.network import SIDES, Relation


@dataclass(frozen=True, eq=False)
class Person:
    """One sex of one type of kin, or of several types whose marks and descendants are the same.

    Attributes
    ----------
    relation : Relation or None
        Whose marks she has.
    sex, position : int
        Her sex among both, and among those that are followed.
    children : tuple of Person
        Each sex of her children, or one for both; none if none of her descendants count.
    parities, ages : int
        How many of each need telling apart.
    becomes : Person, optional
        Who she is an interval later, for a mother who has just given birth and has no other now.
    least_parity : int
        The lowest that she can have: 1 for a mother in Focal's line.
    is_fine : bool
        Whether she is in Focal's own line, where that has more points than the other lines.
    """

    relation: Relation | None
    sex: int
    position: int
    children: tuple["Person", ...]
    parities: int
    ages: int
    is_mortal: bool = True
    becomes: "Person | None" = None
    least_parity: int = 0
    is_fine: bool = False


@dataclass
class Cast:
    """Everyone who bears on some marks. ``parents`` and ``older`` are by generations up."""

    lives: Lives
    focal: Person | None = None
    parents: dict[int, list[Person | None]] = field(default_factory=dict)
    older: dict[int, tuple[Person, ...]] = field(default_factory=dict)
    roles: list[tuple[Person, Relation]] = field(default_factory=list)
    _reach: dict[tuple[int, int], list[tuple[Person, int, int]]] = field(default_factory=dict)

    def sizes(self, level: int, back: int, lowest: int = 0) -> dict[Person, int]:
        """How many ages each can have, ``back`` intervals before ancestor ``level - 1`` is born.

        Kin through levels below the ``lowest`` are left out. A person comes before the one whom she
        becomes, which is the order in which a step can write over them.
        """
        if (level, lowest) not in self._reach:
            self._reach[level, lowest] = [
                (person, *self._limits(role, level))
                for person, role in sorted(self.roles, key=lambda each: each[0].becomes is None)
                if max(level, lowest) <= max(role.up, 1)
            ]
        found: dict[Person, int] = {}
        for person, oldest, needed in self._reach[level, lowest]:
            if back <= needed and oldest - back >= found.get(person, 0):
                found[person] = min(oldest - back + 1, person.ages)
        return found

    def youngest(self, age: int) -> dict[Person, int]:
        """A class that each has reached, if alive, by the time that Focal is of this age."""
        lives, found = self.lives, dict[Person, int]()
        latest = max(high for _, high in lives.fertile)
        for person, (up, down, _) in self.roles:
            least = age + up * lives.parent_classes[0] - down * (latest + 1)
            if down and latest == lives.count:  # an open class may give birth at any time
                least = 0
            if person.becomes and age:  # she is made anew in each interval
                least = person.ages
            found[person] = min(max(least, 0), found.get(person, person.ages - 1))
        return found

    def _limits(self, role: Relation, level: int) -> tuple[int, int]:
        """The oldest class that these kin can be in at that birth, and how far back they matter."""
        (up, down, side), lives, generation = role, self.lives, self.lives.generation
        # The time since the earliest birth of this ancestor's child in Focal's line.
        since = (up - level) * lives.oldest_parent
        if role.is_ancestor:
            return since + lives.oldest_parent, since
        if not up:
            oldest = -down * generation
        elif side == "younger":
            oldest = since - 1 - (down - 1) * generation
        else:
            oldest = since + lives.oldest_mother - down * generation
        return oldest, oldest


def cast(lives: Lives, given: Marks) -> Cast:
    """Find whom to follow.

    Lines that carry the very same arrays of marks are followed once. So are sons and daughters, if
    they have the same rates and marks.
    """
    marks, two_grids = [given.now, given.then or {}, given.dead or {}], bool(given.coarse)
    sexes = lives.followed[:1] if lives.is_unisex and given.is_unisex else lives.followed
    found, known = Cast(lives), dict[Any, Person]()
    marked, parities = set[Relation]().union(*marks), lives.history.fertility.shape[-1]

    def person(role: Relation, sex: int, children: tuple[Person, ...], **options: Any) -> Person:
        options = {"least_parity": 0, "is_fine": two_grids and not role.down, **options}
        key = (*(id(each.get(role)) for each in marks), sex, children, *options.items())
        if key not in known:
            # Without marks, nothing is left to count after childbearing.
            ages = max(lives.fertile[sex][1], lives.oldest_parent) + 1
            known[key] = Person(
                role if role in marked else None,
                sex,
                sex - lives.followed[0],
                children,
                parities if children or options.get("becomes") else 1,
                lives.count if role in marked else min(ages, lives.count),
                **options,
            )
        found.roles.append((known[key], role))
        return known[key]

    def line(role: Relation) -> tuple[Person, ...]:
        up, down, side = role
        if not any((each.up, each.side) == (up, side) and each.down >= down for each in marked):
            return ()
        children = line(Relation(up, down + 1, side))
        return tuple(person(role, sex, children) for sex in sexes)

    if children := line(Relation(0, 1)):
        found.focal = person(Relation(0, 0), lives.focal, children, is_mortal=False)
    for up in range(1, lives.top + 1):
        role = Relation(up, 0)
        found.older[up], younger = (line(Relation(up, 1, side)) for side in SIDES)
        mother, *father = lives.followed
        least = int(bool(younger) and parities > 1)
        own = (
            person(role, mother, younger, least_parity=least) if younger or role in marked else None
        )
        if younger and lives.history.rests:
            own = person(role, mother, (), becomes=own, least_parity=least)
        fathers = [person(role, sex, ()) if role in marked else None for sex in father]
        found.parents[up] = [own, *fathers]
    return found
