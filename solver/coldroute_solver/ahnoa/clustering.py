"""k-means by place and temperature: section 3.2.1 of the paper."""

import warnings
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

from coldroute_solver.ahnoa.encoding import Encoding

KM_PER_DEGREE = 1.2
"""The paper's t_r."""
_TRIPS_IN_A_CLUSTER = 4
_MOST_CLUSTERS = 24


def cluster_jobs(encoding: Encoding, seed: int) -> NDArray[np.int32]:
    """A label for each node, with a few truckloads to a cluster. The first call loads scikit-learn."""
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    jobs = slice(1, len(encoding.jobs) + 1)
    bands = np.array([(goods.min_c, goods.max_c) for goods in encoding.task.zones.values()])
    own_bands = np.vstack([bands, bands.mean(axis=0)])[encoding.nodes["zone"][jobs]]  # The last for pickups.
    features = np.hstack([encoding.coordinates[jobs], KM_PER_DEGREE * own_bands])
    loads = encoding.nodes["kg"].sum() / encoding.fleet["capacity"].mean()
    count = min(len(bands) + int(loads / _TRIPS_IN_A_CLUSTER), _MOST_CLUSTERS, len(features))
    # One thread, so that a seed gives one result and a search keeps to its cores.
    with _thread_pools().limit(limits=1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # jobs that share an address
        labels = KMeans(count, n_init=1, max_iter=20, random_state=seed).fit_predict(features)
    return np.concatenate([[-1], labels]).astype(np.int32)


def is_loaded() -> bool:
    return _thread_pools.cache_info().currsize > 0


@cache
def _thread_pools() -> Any:
    return ThreadpoolController()
