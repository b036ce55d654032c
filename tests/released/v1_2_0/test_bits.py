"""Runs keep the bits of release 1.2.0, and its saved file opens whole."""

import json

import xarray as xr
from released.cases import quietly
from released.v1_2_0 import cases

import endogamy


def test_every_model_keeps_its_bits():
    assert cases.digests() == json.loads((cases.HERE / "digests.json").read_text())


def test_a_saved_result_opens_and_is_made_again_from_itself():
    saved = endogamy.load(cases.HERE / "own_rules.nc")
    model = endogamy.Model.from_json(saved.attrs["model"])
    assert model == cases.saved_model()
    xr.testing.assert_allclose(quietly(model, saved.sizes["run"], saved.attrs["seed"]), saved, rtol=1e-12)
