import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from kinwidgets.rates.labelling import labelled, labelled_array

LABELS = st.one_of(
    st.lists(each, min_size=1, max_size=4)
    for each in (st.integers(-5, 5), st.floats(-1, 1), st.sampled_from(["a", "bb", "Türkiye"]))
)


@given(LABELS, LABELS, st.sampled_from([{}, {"units": "years"}, {"range": [0, 1]}]))
def test_it_gives_what_xarray_gives(rows, columns, described):
    values = np.arange(len(rows) * len(columns)).reshape(len(rows), -1)
    coords = {"row": rows, "column": ("column", columns, described), "tag": ("row", rows)}
    coords["place"] = xr.Variable((), "Chile")
    variables = {"one": (("row", "column"), values, {"units": "1"}), "other": ((), 2.0, {})}
    made, expected = (each(variables, coords, {"a": "b"}) for each in (labelled, xr.Dataset))
    xr.testing.assert_identical(made, expected)
    assert {name: each.dtype for name, each in made.variables.items()} == {
        name: each.dtype for name, each in expected.variables.items()
    }
    arguments = values, coords, ("row", "column"), "name", {"a": "b"}
    xr.testing.assert_identical(labelled_array(*arguments), xr.DataArray(*arguments))


@pytest.mark.parametrize(
    "labels", [pd.date_range("2000", periods=2), np.array(["a", 1], object), [True, False]]
)
def test_unusual_labels_are_kept(labels):
    arguments = np.ones(2), {"x": xr.Variable("x", labels)}, ["x"]
    xr.testing.assert_identical(labelled_array(*arguments), xr.DataArray(*arguments))


def test_changing_one_result_leaves_the_next_alone():
    def make():
        coords = {"x": ("x", [1, 2], {"units": "years"}), "tag": ("x", ["a", "b"])}
        return labelled({"one": (["x"], np.ones(2), {})}, coords)

    first, expected = make(), make().copy(deep=True)
    first["tag"].values[0], first["one"].values[0] = "z", 5
    first["x"].attrs["units"] = first.attrs["note"] = first["one"].attrs["note"] = "changed"
    xr.testing.assert_identical(make(), expected)
