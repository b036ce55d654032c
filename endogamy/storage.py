"""Saving results as netCDF and reading them back."""

import io
import numbers
from pathlib import Path

import xarray as xr
from xarray.backends import H5NetCDFStore

from endogamy.checks import InputError, fits_in_memory, whole
from endogamy.files import PathLike, as_path, atomic
from endogamy.model import saved_model
from endogamy.simulation import MOST_SEED

FORMAT_VERSION = 1
LAYOUT = {
    "marriages": ("run", "t", "wife", "husband"),
    "census": ("run", "t", "sex", "status"),
    "encounters": ("run", "t"),
    "completed": ("run",),
}
ATTRIBUTES = ("model", "seed", "endogamy_version")
COMPRESSED = {"zlib": True, "complevel": 4, "fletcher32": True}  # the last is a checksum


def save(runs: xr.Dataset, path: PathLike, overwrite: bool = False) -> None:
    """Write what `simulate` returned as compressed netCDF, which plain xarray can open.

    The file appears whole or not at all.

    Parameters
    ----------
    runs : xarray.Dataset
        To save part of a result, select with lists, as in `runs.sel(run=[0])`.
    path : str or Path
    overwrite : bool
        Whether an existing file may be replaced.

    Raises
    ------
    OSError
        If the disk is full. Any earlier file is left as it was, and `runs` can be saved elsewhere.
    """
    if not isinstance(runs, xr.Dataset):
        raise InputError(f"save needs the dataset that simulate returned and then a path, not {runs!r:.60}.")
    if missing := _missing(runs):
        raise InputError(
            f"This dataset lacks {missing}. To save part of a result, select with lists: run=[0]."
        )
    with atomic(path, overwrite) as scratch:
        labelled = runs.drop_encoding().assign_attrs(format_version=FORMAT_VERSION)
        scratch.write_bytes(_as_netcdf(labelled))


def _as_netcdf(runs: xr.Dataset) -> memoryview:
    """A file's bytes, built in memory: a write that fails inside HDF5 would crash the interpreter later."""
    import h5netcdf  # which is slow to import

    encoding = {name: dict(COMPRESSED) for name in runs.data_vars if runs[name].size}
    buffer = io.BytesIO()
    with h5netcdf.File(buffer, "w") as file:
        # Older versions of `to_netcdf` write only netCDF-3 to a buffer.
        runs.compute().dump_to_store(H5NetCDFStore(file, mode="w"), encoding=encoding)
    return buffer.getbuffer()


def load(path: PathLike) -> xr.Dataset:
    """Read a saved result into memory, checking that it is one.

    The model's class need not be defined here, and nothing in the file is run as code.

    Parameters
    ----------
    path : str or Path
        A file written by `save` or `endogamy run`.

    Returns
    -------
    xarray.Dataset
        As from `simulate`.
    """
    path = as_path(path)
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the name, or make one with `endogamy run --out`.")
    try:
        with xr.open_dataset(path, engine="h5netcdf", phony_dims="sort", decode_times=False) as runs:
            _check(runs, path)
            fits_in_memory(runs.nbytes, "Open the file with xarray.open_dataset and select a part.")
            runs = runs.load().drop_encoding()
    except (InputError, PermissionError):
        raise
    except (OSError, ValueError, KeyError, RuntimeError) as error:
        raise InputError(
            f"{path} {_fault_of(path)}. Copy it again, or make one with `endogamy run --out`."
        ) from error
    del runs.attrs["format_version"]
    return runs.assign_attrs(seed=int(runs.attrs["seed"]))


def _fault_of(path: Path) -> str:
    with path.open("rb") as file:
        signature = file.read(4)
    if signature == b"\x89HDF":
        return "is cut short or damaged"
    return "is not a netCDF-4 file, so it is not a saved result"


def _check(runs: xr.Dataset, path: Path) -> None:
    version = runs.attrs.get("format_version")
    if not isinstance(version, numbers.Integral) or "endogamy_version" not in runs.attrs:
        raise InputError(
            f"{path} was not written by endogamy.save or `endogamy run`. Try xarray.open_dataset."
        )
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this endogamy reads version {FORMAT_VERSION}. "
            "Install a newer endogamy."
        )
    if missing := _missing(runs):
        raise InputError(f"{path} lacks {missing}. Make it again with `endogamy run --out`.")
    try:
        saved_model(runs.attrs["model"])
        whole("seed", runs.attrs["seed"], 0, MOST_SEED)
    except InputError as error:
        raise InputError(f"{path} has attributes that this endogamy cannot read. {error}") from error


def _missing(runs: xr.Dataset) -> str:
    """The parts of a result that a dataset does not have."""
    missing = []
    for name, dims in LAYOUT.items():
        if name not in runs or runs[name].dims != dims:
            missing.append(f"{name} ({', '.join(dims)})")
    for name in ATTRIBUTES:
        if name not in runs.attrs:
            missing.append(f"the attribute {name}")
    return ", ".join(missing)
