"""A real Dask cluster on the loopback interface."""

import pytest


def local_cluster(workers, **settings):
    distributed = pytest.importorskip("distributed")
    return distributed.LocalCluster(
        n_workers=workers,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
        **{"threads_per_worker": 1, **settings},
    )
