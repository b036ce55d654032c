"""Own rules and combined extensions keep the bits of release 1.1.0, and its saved files open whole."""

import json

import pytest
import xarray as xr
from released.cases import quietly
from released.v1_1_0 import cases

import endogamy

PINNED = json.loads((cases.HERE / "digests.json").read_text())

pytestmark = pytest.mark.parametrize("kind", ["own_rules", pytest.param("combined", marks=pytest.mark.slow)])


def test_every_model_keeps_its_bits(kind):
    assert cases.digests(kind) == PINNED[kind]


def test_a_saved_result_opens_and_is_made_again_from_itself(kind):
    saved = endogamy.load(cases.HERE / f"{kind}.nc")
    model = endogamy.Model.from_json(saved.attrs["model"])
    assert model == cases.saved_model(kind)
    again = quietly(model, saved.sizes["run"], saved.attrs["seed"])
    xr.testing.assert_allclose(again, saved, rtol=1e-12)
    assert again.attrs["model"] == saved.attrs["model"]
    assert [again[name].attrs for name in saved] == [saved[name].attrs for name in saved]
