"""What the claims measure in a model's runs. A result has a dimension for each threshold that it uses."""

from bisect import bisect_left
from functools import cached_property

import numpy as np
import xarray as xr
from scipy.ndimage import uniform_filter1d

from endogamy import find_classes, find_gaps, hypergamy, usual_figures
from replication.thresholds import ENDS, SPARSE, STRENGTH

END = 100_000  # marriages in a run


class Census:
    """The living at each status, in each run and at each sample."""

    def __init__(self, counts: np.ndarray) -> None:
        times = np.linspace(0, END, counts.shape[1], dtype=int)
        self.census = xr.DataArray(counts, {"t": times}, ("run", "t", "status"))
        self._gapped: dict[int, xr.DataArray] = {}

    def _gaps(self, counts: np.ndarray, limit: float) -> tuple[int, ...]:
        """The places of the gaps in one census, at one value of the threshold."""
        return find_gaps(counts, fullness=limit / 100).boundaries

    def _lowest_limit(self, counts: np.ndarray) -> float:
        """The lowest threshold at which a census has a gap. It has one at every higher threshold too."""
        limits = SPARSE.values

        def has_gap(limit: float) -> bool:
            return len(self._gaps(counts, limit)) > 0

        # Most censuses are settled by one of the two extremes, which saves the search.
        if not has_gap(limits[-1]):
            return np.inf
        if has_gap(limits[0]):
            return limits[0]
        return limits[bisect_left(limits, True, lo=1, hi=len(limits) - 1, key=has_gap)]

    def gapped(self, t: int = END) -> xr.DataArray:
        """Whether each run has a gap."""
        if t not in self._gapped:
            lowest = [self._lowest_limit(counts) for counts in self.census.sel(t=t).values]
            self._gapped[t] = xr.DataArray(lowest, dims="run") <= SPARSE
        return self._gapped[t]

    @cached_property
    def first_gap(self) -> xr.DataArray:
        """The number of the first sample with a gap. A run with none gets the number after its last."""
        gapped = xr.concat([self.gapped(t) for t in self.census["t"].values], "t")
        return gapped.argmax("t").where(gapped.any("t"), gapped.sizes["t"])

    def first_gap_from_end(self, limit: int) -> list[float]:
        """In each run that has gaps, the mean distance of its first ones from the nearer end of the scale."""
        distances = []
        for history, sample in zip(self.census.values, self.first_gap.sel({SPARSE.name: limit}), strict=True):
            if sample < len(history):
                places = np.array(self._gaps(history[int(sample)], limit))
                distances.append(np.minimum(places, history.shape[1] - places).mean())
        return distances

    def _inner(self, census: xr.DataArray) -> xr.DataArray:
        """The levels away from the ends, which can empty or fill without dividing anyone."""
        below = 100 * census.cumsum("status") / census.sum("status")
        return (below >= ENDS) & (below <= 100 - ENDS)

    def valley(self, t: int = END) -> xr.DataArray:
        """How far the deepest inner valley lies below the lower of its rims, as a percentage.

        Heights are means over three levels, and a rim is the highest inner point on one side.
        """
        census = self.census.sel(t=t)
        inner = self._inner(census).transpose(..., "run", "status")
        height = inner.values * uniform_filter1d(census.values.astype(float), 3, mode="nearest").round(6)
        left, right = (np.maximum.accumulate(each, -1) for each in (height, height[..., ::-1]))
        rim = np.minimum(left, right[..., ::-1])
        return (inner * (100 * (rim - height) / rim.clip(min=1e-9))).max("status")


class RingCensus(Census):
    """The same on a scale whose top is joined to its bottom."""

    def _gaps(self, counts: np.ndarray, limit: float) -> tuple[int, ...]:
        """We go round twice, so that a gap across the join counts, and with stretches of the usual width."""
        return find_gaps(np.tile(counts, 2), fullness=limit / 100, width=len(counts) // 20).boundaries


class Endings:
    """The classes in the last window alone, which is quick enough to measure in many runs."""

    def __init__(self, dataset: xr.Dataset) -> None:
        tables = dataset["marriages"].values[:, -1]
        found = [find_classes(table, strength=0) for table in tables]
        counts = [1 + (np.array(each.strengths)[:, None] >= STRENGTH.values).sum(axis=0) for each in found]
        self.classes = xr.DataArray(counts, STRENGTH.coords, ("run", STRENGTH.name))
        self.index = np.array([each.index for each in found])
        self.living = dataset["census"].values[:, -1].sum(axis=1)


class Runs(Census):
    """The census of a model's runs, and measures of their marriages."""

    def __init__(self, dataset: xr.Dataset) -> None:
        super().__init__(dataset["census"].values.sum(2))
        tables = dataset["marriages"].values
        self.hypergamy = self.census.copy(data=hypergamy(tables).values)
        self.correlation = [usual_figures(table).correlation for table in tables[:, -1]]
        index, strength = np.zeros(tables.shape[:2]), np.zeros(self.census.shape)
        for run, sample in zip(*np.nonzero(dataset["encounters"].values), strict=True):
            found = find_classes(tables[run, sample], strength=0)
            index[run, sample] = found.index
            strength[run, sample, list(found.boundaries)] = found.strengths
        self.index = self.census.isel(status=0).copy(data=index)
        self.strength = self.census.copy(data=strength)  # of a boundary just below each level

    @cached_property
    def rise(self) -> xr.DataArray:
        """How much hypergamy rises to each level, from the last level at which it is defined."""
        h, rise = self.hypergamy.values, np.zeros(self.hypergamy.shape)
        for row in np.ndindex(h.shape[:-1]):
            defined = np.flatnonzero(~np.isnan(h[row]))
            rise[row][defined[1:]] = np.diff(h[row][defined])
        return self.hypergamy.copy(data=rise.round(9))

    def jumps(self, least: xr.DataArray | float, t: int = END) -> xr.DataArray:
        """Whether hypergamy jumps at each level. Jumps at neighbouring levels count once, at the top."""
        steep = self.rise.sel(t=t) > least
        return steep & ~steep.shift(status=-1, fill_value=False)

    def classes(self, t: int | slice = END) -> xr.DataArray:
        """The number of classes in the table of marriages."""
        return 1 + (self.strength.sel(t=t) >= STRENGTH).sum("status")

    def width(self, t: int = END) -> np.ndarray:
        """The standard deviation of status within classes, for models whose boundaries are sharp."""
        widths = []
        for counts, strength in zip(self.census.sel(t=t).values, self.strength.sel(t=t).values, strict=True):
            status, member = np.arange(len(counts)), (strength >= 0.5).cumsum()
            centre = np.bincount(member, counts * status) / np.bincount(member, counts).clip(min=1)
            widths.append(np.sqrt(np.average((status - centre[member]) ** 2, weights=counts)))
        return np.array(widths)
