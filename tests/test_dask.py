"""One small run on a real cluster, quick enough to repeat on every version of Dask that we allow."""

from distributed import LocalCluster

from dpm_interp._cli import main

RUN = ["transect", "diabetes", "--points", "3", "--repeats", "1", "--rounds", "10", "--quiet"]


def test_a_cluster_gives_the_same_table(tmp_path):
    assert main([*RUN, "--jobs", "1", "--out", str(tmp_path / "here")]) == 0
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, scheduler_kwargs=no_dashboard, **local) as cluster:
        flags = ["--scheduler", cluster.scheduler_address, "--jobs", "1", "--out", str(tmp_path / "there")]
        assert main([*RUN, *flags]) == 0
        assert cluster.scheduler.n_tasks > 0
    here, there = ((tmp_path / place / "transect.csv").read_bytes() for place in ("here", "there"))
    assert here == there
