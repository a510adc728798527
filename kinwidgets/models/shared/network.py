"""The relations among kin, written once. Every model reads this table.

A type of kin is a path: ``up`` generations from Focal to a common ancestor, then ``down``. Where
it does both, it leaves Focal's own line through a sibling who is older or younger than that line's
member. The two links of Caswell's Table 1 (2019, 2022) follow from the path:

- `Relation.born_to` is the type whose births add to this one, the subsidy ``F k*(x)``;
- `Relation.to_parent` is what these kin are to Focal's parent, which gives the kin that Focal is
  born with, ``k(0) = Σ π_i k'(i)``.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from kinwidgets.rates.common import LINEAGES, nearest_names

Side = Literal["older", "younger"]
Link = tuple[Literal["up", "down"], int]
"""A linking relative: the parent through whom so many generations up, or down, are reached."""
Route = Mapping[Link, int]
"""The sex, by its position, of each linking relative for whom only one is wanted."""
SIDES: tuple[Side, Side] = ("older", "younger")


class Relation(NamedTuple):
    """A path from Focal to one type of kin."""

    up: int
    down: int
    side: Side | None = None

    @property
    def born_to(self) -> "Relation | None":
        """The type whose children these are, if any are born during Focal's life."""
        if self.down == 0 or (self.down == 1 and self.side == "older"):
            return None
        return Relation(self.up, self.down - 1, self.side if self.down > 1 else None)

    @property
    def to_parent(self) -> "Relation | None":
        """What those alive at Focal's birth are to her parent, if any are."""
        if self.up == 0 or (self.up == 1 and self.side == "younger"):
            return None
        return Relation(self.up - 1, self.down, self.side if self.up > 1 else None)

    @property
    def is_ancestor(self) -> bool:
        """Whether these are direct ancestors, whose births are credited to the woman."""
        return self.up > 0 and self.down == 0

    @property
    def through_one_parent(self) -> bool:
        """Whether both of Focal's parents share these kin, so that only the mother counts them."""
        return self.up == 1 and self.down > 0

    @property
    def links(self) -> list[Link]:
        """The relatives between Focal and these kin who may be of either sex, nearest first."""
        ups: list[Link] = [("up", level) for level in range(self.up, 1, -1)]
        return ups + [("down", level) for level in range(1, self.down)]

    @property
    def degree(self) -> int:
        """The degree of kinship in civil law (Caswell 2019, eq. 46–48)."""
        return self.up + self.down


FOCAL = Relation(0, 0)
PARENTS = Relation(1, 0)


class _Row(NamedTuple):
    label: str
    up: int
    down: int
    link: str
    caswell: str
    demokin: str
    words: str


# A row with both `up` and `down` is a group of two types, `label + link + side`. Symbols are in
# the order older, younger (and for DemoKin, the group). Words are for both sexes, women and men.
# fmt: off
_TABLE = [_Row(*row) for row in [
    ("children", 0, 1, "", "a", "d", "Children|Daughters|Sons"),
    ("grandchildren", 0, 2, "", "b", "gd", "Grandchildren|Granddaughters|Grandsons"),
    ("great_grandchildren", 0, 3, "", "c", "ggd",
     "Great-grandchildren|Great-granddaughters|Great-grandsons"),
    ("parents", 1, 0, "", "d", "m", "Parents|Mother|Father"),
    ("grandparents", 2, 0, "", "g", "gm", "Grandparents|Grandmothers|Grandfathers"),
    ("great_grandparents", 3, 0, "", "h", "ggm",
     "Great-grandparents|Great-grandmothers|Great-grandfathers"),
    ("siblings", 1, 1, "_", "m n", "os ys s", "Siblings|Sisters|Brothers"),
    ("nieces_nephews", 1, 2, "_via_", "p q", "nos nys n", "Nieces and nephews|Nieces|Nephews"),
    ("aunts_uncles", 2, 1, "_", "r s", "oa ya a", "Aunts and uncles|Aunts|Uncles"),
    ("cousins", 2, 2, "_via_", "t v", "coa cya c", "Cousins|Female cousins|Male cousins"),
    ("great_great_grandchildren", 0, 4, "", "", "",
     "Great-great-grandchildren|Great-great-granddaughters|Great-great-grandsons"),
    ("great_great_grandparents", 4, 0, "", "", "",
     "Great-great-grandparents|Great-great-grandmothers|Great-great-grandfathers"),
    ("grand_nieces_nephews", 1, 3, "_via_", "", "",
     "Grand-nieces and -nephews|Grand-nieces|Grand-nephews"),
    ("great_aunts_uncles", 3, 1, "_", "", "", "Great-aunts and -uncles|Great-aunts|Great-uncles"),
    ("cousins_children", 2, 3, "_via_", "", "",
     "Cousins' children|Cousins' daughters|Cousins' sons"),
    ("parents_cousins", 3, 2, "_via_", "", "",
     "Parents' cousins|Parents' female cousins|Parents' male cousins"),
    ("second_cousins", 3, 3, "_via_", "", "",
     "Second cousins|Female second cousins|Male second cousins"),
]]
# fmt: on
_LONGEST_PATH = 8


class Kin(NamedTuple):
    """A label that a user can ask for: one type of kin, or a group of two."""

    label: str
    members: tuple[Relation, ...]
    caswell: str
    demokin: str
    words: tuple[str, ...]


def _expand(row: _Row) -> list[Kin]:
    """The types of a row, and then their group if there are two."""
    words = tuple(row.words.split("|"))
    if not (row.up and row.down):
        return [Kin(row.label, (Relation(row.up, row.down),), row.caswell, row.demokin, words)]
    caswell, demokin = row.caswell.split() or ["", ""], row.demokin.split() or ["", "", ""]
    members = tuple(Relation(row.up, row.down, side) for side in SIDES)
    pattern = "{words} via {side}" if row.down > 1 else "{side} {words}"
    types = [
        Kin(
            f"{row.label}{row.link}{side}",
            (members[i],),
            caswell[i],
            demokin[i],
            tuple(pattern.format(words=each, side=side).capitalize() for each in words),
        )
        for i, side in enumerate(SIDES)
    ]
    return [*types, Kin(row.label, members, "+".join(row.caswell.split()), demokin[2], words)]


KNOWN = {kin.label: kin for row in _TABLE for kin in _expand(row)}
KIN = tuple(kin.label for kin in KNOWN.values() if kin.caswell and len(kin.members) == 1)
"""The 14 types that a model gives by default."""
GROUPS = tuple(row.label for row in _TABLE if row.caswell)
"""The same kin in ten everyday groups, with older and younger together."""
DISTANT_KIN = tuple(row.label for row in _TABLE if not row.caswell)
"""The longer chains that have names."""

KinArgument = str | tuple[int, int] | Iterable[str | tuple[int, int]] | None


def lookup(label: object) -> Kin:
    """The kin that a label, or a path ``(up, down)``, stands for."""
    if isinstance(label, str) and label in KNOWN:
        return KNOWN[label]
    if _is_path(label):
        up, down = label  # type: ignore[misc]
        named = [row.label for row in _TABLE if (row.up, row.down) == (up, down)]  # type: ignore[has-type]
        return lookup(named[0] if named else f"up{up}_down{down}")  # type: ignore[has-type]
    if match := re.fullmatch(r"up(\d+)_down(\d+)(_older|_younger)?", str(label)):
        up, down = int(match[1]), int(match[2])
        if up + down > 0 and max(up, down) <= _LONGEST_PATH:
            words = "|".join(f"{who} {up} up, {down} down" for who in ("Kin", "Women", "Men"))
            for kin in _expand(_Row(f"up{up}_down{down}", up, down, "_", "", "", words)):
                if kin.label == label:
                    return kin
    raise ValueError(f"kin={label!r} is not a type of kin. {_advice(str(label))}")


def _is_path(label: object) -> bool:
    is_pair = isinstance(label, tuple | list) and len(label) == 2
    return is_pair and all(hasattr(step, "__index__") for step in label)  # type: ignore[attr-defined]


def _advice(label: str) -> str:
    meanings = [
        f"{kin.label!r} in {scheme}"
        for kin in KNOWN.values()
        for scheme, symbol in (("Caswell's papers", kin.caswell), ("DemoKin", kin.demokin))
        if label and symbol == label
    ]
    if meanings:
        return f"Letters differ between sources: it is {' and '.join(meanings)}. Use that label."
    if label in LINEAGES:
        return f"It is a lineage, so pass it by keyword: lineage={label!r}."
    if label.startswith("up"):
        return f"A path goes 0 to {_LONGEST_PATH} generations up and down, and leaves Focal."
    spelled = {
        word.lower(): kin.label for kin in KNOWN.values() for word in (*kin.words, kin.label)
    }
    nearest = dict.fromkeys(spelled[word] for word in nearest_names(label, spelled, 6))
    return (
        f"The nearest labels are {', '.join(map(repr, list(nearest)[:3]))}. Labels cover both "
        "sexes: choose one with .sel(sex=...) or kin_sex=. kw.kin_types() lists them all."
    )


def resolve(kin: KinArgument, default: Iterable[str] = KIN) -> tuple[Kin, ...]:
    """The kin that a ``kin=`` argument asks for, in its order."""
    if kin is None:
        return tuple(KNOWN[label] for label in default)
    if is_single(kin):
        return (lookup(kin),)
    labels = getattr(kin, "values", kin) if hasattr(kin, "dims") else kin
    asked = tuple(lookup(str(each) if isinstance(each, str) else each) for each in labels)  # type: ignore[union-attr]
    names = [each.label for each in asked]
    if not names:
        raise ValueError("kin is empty. Name one type at least, or leave kin out for all 14.")
    if len(set(names)) < len(names):
        raise ValueError(f"kin names {max(names, key=names.count)!r} twice. Name each type once.")
    return asked


def is_single(kin: object) -> bool:
    """Whether a ``kin=`` argument is one label or path, not a collection of them."""
    return kin is not None and (
        isinstance(kin, str) or _is_path(kin) or not isinstance(kin, Iterable)
    )


def refuse_kin(name: str, value: object) -> None:
    """Refuse kin that were passed in the place of another argument."""
    labels = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(label, str) and label in KNOWN for label in labels):
        raise ValueError(
            f"{name}={value!r} names kin, which are not this argument. Pass them by keyword: "
            f"kin={value!r}."
        )


def distinct_members(asked: Iterable[Kin]) -> tuple[Relation, ...]:
    """The types within some kin that are to be added up, refusing to count anyone twice."""
    owner: dict[Relation, str] = {}
    for kin in asked:
        for member in kin.members:
            if member in owner:
                raise ValueError(
                    f"kin has {owner[member]!r} and {kin.label!r}, which share the same people. "
                    "Keep one of them."
                )
            owner[member] = kin.label
    return tuple(owner)


def in_order(wanted: Iterable[Relation]) -> list[Relation]:
    """The wanted types and all that they depend on, each after its sources, without Focal."""
    needed: set[Relation] = set()
    pending: list[Relation | None] = list(wanted)
    while pending:
        relation = pending.pop()
        if relation is not None and relation != FOCAL and relation not in needed:
            needed.add(relation)
            pending += [relation.born_to, relation.to_parent]
    return sorted(needed, key=lambda each: (each.up, each.down, each.side or ""))


def everyday_name(label: str, lineage: str = "both", sex: str | None = None) -> str:
    """What a figure calls these kin: "Sisters" in the one-sex model, "Siblings" in the two-sex."""
    if "+" in label:
        first, *others = (everyday_name(each, lineage, sex) for each in label.split("+"))
        return ", ".join([first, *map(str.lower, others)])
    try:
        kin = lookup(label)
    except ValueError:
        return label
    who = sex or lineage
    name = kin.words[{"female": 1, "male": 2}.get(who, 0)]
    if lineage == "both":
        return name
    if kin.members[0].is_ancestor:
        return name.removesuffix("s")  # one line holds one ancestor in each generation
    return re.sub(r"^(Fem|M)ale ", "", name).capitalize()
