"""A real Dask scheduler with two worker processes, all on loopback."""

import json
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import fake_clock
import psutil
import pytest

from motifctl import Budget, InputError, Stop, batch, load, network_info, screen

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster(NamedTuple):
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]


def connect(*arguments, client=distributed.Client, **options):
    """Return a client, however many attempts the scheduler is too slow for."""
    while True:
        with suppress(OSError):
            return client(*arguments, **options)


def family(process):
    if process.poll() is not None:
        return []
    head = psutil.Process(process.pid)
    return [head, *head.children(recursive=True)]


@pytest.fixture(autouse=True)
def patient_clients(monkeypatch):
    monkeypatch.setattr(distributed, "Client", connect)


@contextmanager
def running_cluster(folder, workers, scheduler=LOOPBACK, worker=(*LOOPBACK, "--no-nanny")):
    processes = []

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, "--scheduler-file", "at.json"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(command, cwd=folder, **quiet))

    try:
        start("scheduler", *scheduler, "--port", "0")
        for _ in range(workers):
            start("worker", *worker, "--nthreads", "1", "--local-directory", ".")
        with connect(scheduler_file=str(folder / "at.json")) as client:
            if workers:
                client.wait_for_workers(workers)
        address = json.loads((folder / "at.json").read_text())["address"]
        yield Cluster(address, processes[0], processes[1:])
    finally:
        for process in processes:
            for member in family(process):
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("dask"), 2) as running:
        yield running


def test_a_screen_gives_the_same_file_as_the_local_pool(cluster, tmp_path):
    options = {"only": "S1P,MEK,Fas,GAP,TBET", "runs": 200, "seed": 3}
    here, there = tmp_path / "here.csv", tmp_path / "there.csv"
    local = screen(load("tlgl"), "apoptosis", output=here, workers=1, **options)
    remote = screen(load("tlgl"), "apoptosis", output=there, scheduler=cluster.address, **options)
    assert (remote.complete, len(remote.rows)) == (True, 10)
    assert (remote, there.read_bytes()) == (local, here.read_bytes())


def test_one_control_search_runs_on_the_cluster(cluster, cli):
    words = "control", "tlgl", "--target", "apoptosis", "--method", "exact", "--max-size", 3
    remote = cli(*words, "--json", "--scheduler", cluster.address)
    assert remote == cli(*words, "--json", "--workers", 1) and remote.json["complete"]


def test_the_command_line_takes_relative_paths(cluster, cli, model_file, monkeypatch):
    monkeypatch.chdir(model_file("a, a").parent)
    outcome = cli(
        "batch", "attractors", "model.bnet", "th", "--scheduler", cluster.address, "--json"
    )
    assert (outcome.status, outcome.err) == (0, "")
    assert [row["result"]["count"] for row in outcome.json["rows"]] == [2, 12]


def test_a_troubled_model_costs_only_its_own_row(
    cluster, troubled_models, troublesome, trouble_limits
):
    found = batch(troublesome, troubled_models, scheduler=cluster.address, **trouble_limits)
    statuses = ["crashed", "ok", "timeout", "memory", "crashed", "error", "ok"]
    assert [row.status for row in found.rows] == statuses
    assert [worker.poll() for worker in cluster.workers] == [None, None]


def test_cancelling_leaves_no_process(cluster, stalling, model_file, wait_until, is_gone):
    analysis, mark = stalling
    budget = Budget(progress=lambda _: mark.exists() and budget.cancel())
    models = [model_file("a, a", name) for name in ("a.bnet", "stall.bnet")]
    found = batch(analysis, models, scheduler=cluster.address, budget=budget)
    assert found.stopped is Stop.INTERRUPT
    wait_until(lambda: not any(psutil.Process(one.pid).children() for one in cluster.workers))


def test_a_killed_client_leaves_no_process(cluster, model_file, wait_until):
    def children():
        return [child for one in cluster.workers for child in psutil.Process(one.pid).children()]

    model = model_file("a, a")
    mark = model.with_name("begun")
    script = (
        "import motifctl.parallel.cluster as cluster; cluster._CONNECT_SECONDS = 10**6;"
        "import motifctl, sys, time; _, model, mark, address = sys.argv;"
        "motifctl.batch(lambda _: (open(mark, 'w'), time.sleep(3600)), model, scheduler=address)"
    )
    with subprocess.Popen([sys.executable, "-c", script, model, mark, cluster.address]) as client:
        try:
            wait_until(mark.exists)
            assert children()
        finally:
            client.kill()
    wait_until(lambda: not children())


def test_a_worker_killed_midway_loses_no_row(tmp_path, stalling, model_file, wait_until, is_gone):
    analysis, mark = stalling
    names = [f"{stem}.bnet" for stem in ("a", "b", "stall", "t", "u", "v")]
    models = [
        model_file(" / ".join(f"x{i}, x{i}" for i in range(size)), name)
        for size, name in enumerate(names, 1)
    ]
    with ThreadPoolExecutor(1) as thread, running_cluster(tmp_path, 2) as cluster:
        remote = thread.submit(batch, analysis, models, scheduler=cluster.address)
        wait_until(mark.exists)
        stalled = psutil.Process(int(mark.read_text()))
        [host] = [worker for worker in cluster.workers if worker.pid == stalled.ppid()]
        host.kill()
        found = remote.result()
    assert [row.result["count"] for row in found.rows] == [2, 4, 8, 16, 32, 64]
    assert found == batch(analysis, models, workers=1)
    wait_until(lambda: is_gone(stalled.pid))


def test_the_manuals_recipe_listens_only_where_it_says(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "large.md").read_text("utf-8")
    manual = re.sub(r"10\.0\.0\.\d", "127.0.0.1", manual).replace(":8787", ":0")
    recipe = dict(re.findall(r"^dask (scheduler|worker)(?: tcp:\S+)? (.*)", manual, re.M))
    for options in recipe.values():  # or else nothing must be started
        assert "--host 127.0.0.1 " in options and "--dashboard-address 127.0.0.1:" in options
    scheduler, worker = recipe["scheduler"].split(), recipe["worker"].split()
    with running_cluster(tmp_path, 1, scheduler, worker) as cluster:
        members = family(cluster.scheduler) + family(cluster.workers[0])
        sockets = [one for member in members for one in member.net_connections()]
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
        assert batch(network_info, "switch", scheduler=cluster.address)[0].status == "ok"


def test_a_lost_scheduler_is_one_error(tmp_path):
    with running_cluster(tmp_path, 0) as cluster:

        def kill_once_connected(activity):
            if "models" in activity:
                cluster.scheduler.kill()

        budget = Budget(progress=kill_once_connected)
        with pytest.raises(InputError, match="is lost"), fake_clock.running():
            batch(len, "tlgl", scheduler=cluster.address, budget=budget)


def test_an_unreachable_scheduler_is_one_error(cli, monkeypatch):
    monkeypatch.undo()  # this client is to give up
    monkeypatch.setattr("motifctl.parallel.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as deaf:  # ours, and bound, but it does not listen
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, out, err = cli("batch", "info", "tlgl", "--scheduler", address)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert f"no Dask scheduler answers at {address}" in err


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "motifctl.parallel.cluster", raising=False)
    status, _, err = cli("batch", "info", "tlgl", "--scheduler", "")
    assert status == 2
    assert "motifctl[cluster]" in err
