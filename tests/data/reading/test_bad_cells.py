"""One bad value is named, whatever the layout."""

import io

import numpy as np
import pytest

import kinwidgets as kw

BIRTHS = "age,asfr\n" + "".join(f"{age},0.06\n" for age in range(15, 50))
ABRIDGED = [0, 1, *range(5, 90, 5)]
LAYOUTS = {
    "short": ([0, 1, 5, 10], "age,qx", ["{},{}"]),
    "with a true gap": ([0, 1, 5, 50, 80], "age,qx", ["{},{}"]),
    "abridged": (ABRIDGED, "age,qx", ["{},{}"]),
    "falling": (ABRIDGED[::-1], "age,qx", ["{},{}"]),
    "shuffled": (np.random.default_rng(0).permutation(ABRIDGED).tolist(), "age,qx", ["{},{}"]),
    "sexes in turn": (ABRIDGED, "sex,age,qx", ["male,{},0.1", "female,{},{}"]),
    "no header": (ABRIDGED, "", ["{},{}"]),
}


@pytest.mark.parametrize(("bad", "said"), [("abc", "'abc' is not a number"), ("1.7", "1.7 is too")])
@pytest.mark.parametrize("age", [0, 1, 5])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_bad_probability_is_named(layout, age, bad, said):
    ages, header, rows = LAYOUTS[layout]
    lines = [row.format(a, bad if a == age else 0.01 + a / 200) for a in ages for row in rows]
    lines = [header, *lines] if header else lines
    line = next(i for i, text in enumerate(lines, 1) if text.endswith(f",{bad}"))
    with pytest.raises(ValueError, match=f"line {line}, column '[^']+': {said}") as error:
        kw.read_rates(io.StringIO("\n".join(lines)), io.StringIO(BIRTHS), measure="qx")
    assert ("gap" in str(error.value)) == (layout == "with a true gap")


def test_a_word_among_births_is_quoted():
    deaths = "age,qx\n" + "".join(f"{age},{0.01 + age / 200}\n" for age in ABRIDGED)
    with pytest.raises(ValueError, match="line 12, column 'asfr': 'abc' is not a number"):
        kw.read_rates(io.StringIO(deaths), io.StringIO(BIRTHS.replace("25,0.06", "25,abc")))
