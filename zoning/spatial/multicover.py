"""Choose few candidates so that each demand is served as often as it needs.

A greedy choice is thinned by local search with row weighting: drop the candidate that is missed
least, add the best one for the demand that has waited longest, and let every demand that is still
short weigh more. The result is small, but not proved least.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from zoning.units import FloatArray, IntArray

_STEPS_A_CHOICE, _MAX_STEPS = 40, 6000


class _Search:
    def __init__(
        self,
        serves: sparse.csr_array,
        needs: IntArray,
        places: FloatArray,
        taken: FloatArray,
        apart_m: float,
    ) -> None:
        self._servers = sparse.csc_array(serves)
        self._places, self._taken, self._apart_m = places, taken, apart_m
        # Rows are padded to one length with a last demand, which weighs nothing and needs nothing.
        lengths, counts = serves.sum(axis=1), serves.data.astype(np.intp)
        self._served = np.full((len(places), lengths.max()), len(needs), dtype=np.int32)
        self._served[np.arange(lengths.max()) < lengths[:, None]] = serves.indices.repeat(counts)
        self._short = np.append(needs, 0)
        self._weights = np.append(np.ones(len(needs)), 0.0)
        self.chosen: list[int] = []

    @property
    def is_done(self) -> bool:
        return not (self._short[:-1] > 0).any()

    def add(self, barred: int = -1) -> None:
        pull = self._weights * (self._short > 0)
        demand = int(pull.argmax())
        options = self._servers.indices[slice(*self._servers.indptr[demand : demand + 2])]
        options = options[~np.isin(options, self.chosen)]
        others = np.vstack([self._taken, self._places[self.chosen]])
        clear_m = KDTree(others).query(self._places[options])[0]
        gains = pull[self._served[options]].sum(axis=1) * (options != barred)
        # Standing apart comes first, then the gain, then standing further still.
        ranking = np.lexsort((clear_m, gains, np.minimum(clear_m, self._apart_m)))
        self.chosen.append(int(options[ranking[-1]]))
        np.subtract.at(self._short, self._served[self.chosen[-1]], 1)

    def drop(self, *, spare_newest: bool) -> int:
        losses = (self._weights * (self._short >= 0))[self._served[self.chosen]].sum(axis=1)
        dropped = self.chosen.pop(int(losses[: max(len(losses) - spare_newest, 1)].argmin()))
        np.add.at(self._short, self._served[dropped], 1)
        return dropped

    def press(self) -> None:
        self._weights[:-1] += self._short[:-1] > 0


def choose(
    serves: sparse.csr_array,
    needs: IntArray,
    places: FloatArray,
    *,
    taken: FloatArray,
    apart_m: float,
) -> IntArray:
    """Return the candidates chosen. `serves` says how often each (row) serves each demand (column).

    Every demand must have enough candidates. Wherever it can, a choice keeps its place `apart_m`
    from the other choices and from the places already `taken`.
    """
    search = _Search(serves, needs, places, taken, apart_m)
    while not search.is_done:
        search.add()
    best = list(search.chosen)
    for _ in range(min(_STEPS_A_CHOICE * len(best), _MAX_STEPS)):
        if len(best) == 1:
            break
        if search.is_done:
            search.drop(spare_newest=False)
        else:
            search.add(barred=search.drop(spare_newest=True))
            search.press()
        if search.is_done:
            best = list(search.chosen)
    return np.array(sorted(best), dtype=np.intp)
