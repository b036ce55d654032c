import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import endogamy
from endogamy import InputError, Model, load, paper_model, save, simulate

VERSION_1 = Path(__file__).parent / "data" / "format_1.nc"


@pytest.fixture(scope="module")
def runs():
    return simulate(paper_model("M8", marriages=3000, sample_every=1000), runs=2, seed=2**62 + 1)


def test_a_result_comes_back_whole_and_plain_xarray_opens_it(runs, tmp_path):
    save(runs, tmp_path / "m8.nc")
    xr.testing.assert_identical(load(tmp_path / "m8.nc"), runs)
    with xr.open_dataset(tmp_path / "m8.nc") as plain:
        xr.testing.assert_identical(plain, runs.assign_attrs(format_version=1))
    assert (tmp_path / "m8.nc").stat().st_size < runs.nbytes / 4


def test_a_version_1_file_opens_and_its_runs_can_be_made_again():
    saved = load(VERSION_1)
    model = Model.from_json(saved.attrs["model"])
    assert model == paper_model("M8", levels=12, epsilon=2, memory=24, marriages=500, sample_every=200)
    xr.testing.assert_equal(saved, simulate(model, saved.sizes["run"], saved.attrs["seed"]))


def test_a_result_opens_without_the_class_of_its_model(runs, tmp_path):
    own = json.loads(runs.attrs["model"]) | {"kind": "DowryModel", "dowry": [0.5] * 20_000}
    runs = runs.assign(wealth=runs["encounters"] / 2).assign_attrs(model=json.dumps(own))
    save(runs, tmp_path / "own.nc")
    xr.testing.assert_identical(load(tmp_path / "own.nc"), runs)


def test_a_tilde_is_the_home_folder(runs, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    save(runs, "~/m8.nc")
    assert (tmp_path / "m8.nc").is_file()
    xr.testing.assert_identical(load("~/m8.nc"), runs)


def test_a_file_is_replaced_only_on_request_and_only_by_a_whole_one(runs, tmp_path, monkeypatch):
    path = tmp_path / "kept.nc"
    path.write_text("precious")
    with pytest.raises(InputError, match="already exists"):
        save(runs, path)

    def fail_midway(scratch, _):
        scratch.write_text("half")
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fail_midway)
        with pytest.raises(KeyboardInterrupt):
            save(runs, path, overwrite=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]
    save(runs.isel(run=[1]), path, overwrite=True)
    assert load(path)["run"].values.tolist() == [1]


ON_A_FULL_DISK = """
import gc, resource, sys, endogamy
runs = endogamy.load(sys.argv[1])
_, most = resource.getrlimit(resource.RLIMIT_FSIZE)
for room in (0, 3000, 15000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, most))
    try:
        endogamy.save(runs, "kept.nc", overwrite=True)
    except OSError as error:
        print(error)
    gc.collect()
resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
endogamy.save(runs, "later.nc")
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_names_the_file_and_loses_neither_it_nor_the_session(tmp_path):
    (tmp_path / "kept.nc").write_text("precious")
    program = [sys.executable, "-c", ON_A_FULL_DISK, VERSION_1]
    done = subprocess.run(program, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("nothing was written to: 'kept.nc'") == 3
    assert sorted(path.name for path in tmp_path.iterdir()) == ["kept.nc", "later.nc"]
    assert (tmp_path / "kept.nc").read_text() == "precious"
    xr.testing.assert_identical(load(tmp_path / "later.nc"), load(VERSION_1))


@pytest.mark.parametrize("kept", [0, 0.01, 0.5, 0.99])
def test_a_truncated_file(tmp_path, kept):
    content = VERSION_1.read_bytes()
    (tmp_path / "cut.nc").write_bytes(content[: int(kept * len(content))])
    with pytest.raises(InputError, match="cut short" if kept else "not a netCDF-4 file"):
        load(tmp_path / "cut.nc")


def test_damaged_counts_are_noticed(runs, tmp_path):
    import h5py

    path = tmp_path / "damaged.nc"
    save(runs, path)
    with h5py.File(path) as file:
        start = file["marriages"].id.get_chunk_info(0).byte_offset
    content = bytearray(path.read_bytes())
    content[start + 20] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda _: xr.Dataset({"rain": ("day", np.ones(3))}), "not written by endogamy"),
        (lambda runs: runs.assign_attrs(format_version=2), "Install a newer"),
        (lambda runs: runs.drop_vars("census"), "lacks census"),
        (lambda runs: runs.assign_attrs(model="{"), "model"),
        (lambda runs: runs.assign_attrs(seed="one"), "seed"),
    ],
)
def test_foreign_files(runs, tmp_path, change, message):
    change(runs.assign_attrs(format_version=1)).to_netcdf(tmp_path / "other.nc", engine="h5netcdf")
    with pytest.raises(InputError, match=message):
        load(tmp_path / "other.nc")


def test_what_could_not_be_loaded_is_not_saved(runs, tmp_path):
    for wrong in (runs.isel(run=0), runs["marriages"], runs.drop_attrs()):
        with pytest.raises(InputError):
            endogamy.save(wrong, tmp_path / "part.nc")
    assert not list(tmp_path.iterdir())
