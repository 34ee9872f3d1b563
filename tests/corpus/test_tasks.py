"""Local processes, and a real Dask cluster on loopback."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, LocalCluster

from syncplayer.cli.main import main
from syncplayer.corpus.tasks import Machines, run_tasks
from syncplayer.errors import Cancelled
from tests.support.processes import children_of, square_or_fail, wait_until


def test_a_task_that_fails_or_kills_its_process_spoils_no_other():
    before = children_of(os.getpid())
    results = dict(run_tasks(square_or_fail, range(7), Machines(), lambda: None))
    assert "ZeroDivisionError" in results.pop(3).cause
    assert "process" in results.pop(4).cause
    assert results == {0: 0, 1: 1, 2: 4, 5: 25, 6: 36}
    assert set(children_of(os.getpid())) <= set(before)


def test_cancelling_ends_the_processes():
    before = set(children_of(os.getpid()))

    def cancel():
        wait_until(lambda: set(children_of(os.getpid())) - before)
        raise Cancelled

    with pytest.raises(Cancelled):
        list(run_tasks(square_or_fail, range(50), Machines(), cancel))
    assert set(children_of(os.getpid())) <= before


def test_a_cluster_that_loses_a_worker_midway_gives_the_same_results(collection, corpus_results, tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path / "dask"}
    # A cache of their own, so that the workers compute everything themselves.
    environment = {"SYNCPLAYER_CACHE_DIR": str(tmp_path / "cache")}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, env=environment, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor(1) as pool,
    ):
        process_ids = client.run(os.getpid)
        arguments = [
            collection,
            "-o",
            tmp_path,
            "--groups",
            corpus_results / "groups.csv",
            "--scheduler",
            cluster.scheduler_address,
        ]
        status = pool.submit(main, ["corpus", *map(str, arguments)])
        wait_until(lambda: any(tmp_path.glob("cache/by-content/*.pcm")))
        victim, tasks = next((address, tasks) for address, tasks in client.processing().items() if tasks)
        psutil.Process(process_ids[victim]).kill()
        assert status.result(60) == 0
        assert any(each[1:3] == ("processing", "released") for each in cluster.scheduler.story(*tasks))
    for path in corpus_results.glob("*.csv"):
        assert path.name == "groups.csv" or (tmp_path / path.name).read_bytes() == path.read_bytes()


def test_a_scheduler_that_does_not_answer_is_named(collection, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("syncplayer.corpus.tasks._CONNECTING_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert main(["corpus", str(collection), "-o", str(tmp_path), "--scheduler", address]) == 1
    assert f"{address}: no Dask scheduler answers" in capsys.readouterr().err
