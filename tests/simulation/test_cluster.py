"""Against a real Dask scheduler and two worker processes on loopback."""

import json
import socket
import subprocess
import sys
import time

import distributed
import pytest

import qconv

EXPERIMENT = qconv.Experiment(qconv.load_code("small"), "channel", frames=6)
NOISE = qconv.Noise("bitflip", 0.01)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def start(role, *options):
        line = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", "--no-dashboard"]
        line += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json", *options]
        processes.append(subprocess.Popen(line, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1")
        deadline, file = time.monotonic() + 60, folder / "scheduler.json"
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        with distributed.Client(json.loads(file.read_text())["address"], set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_command_gives_the_local_counts(cluster, command):
    line = "simulate small --frames 6 --noise bitflip --p 0.01,0.02 --shots 5000 --json"
    assert (
        command(f"{line} --scheduler {cluster[0].scheduler.address}").json
        == command(f"{line} --workers 1").json
    )


def test_a_search_finds_the_local_code(cluster):
    local, remote = (
        qconv.find_code("D12", blocks=4, batches=4, seed=2, **where)
        for where in ({"workers": 1}, {"scheduler": cluster[0]})
    )
    assert remote.code == local.code


def test_a_killed_worker_changes_no_count(cluster):
    client, workers = cluster

    def kill_midway(results):
        if results[0].shots > 50_000:
            workers[0].kill()

    remote = qconv.simulate(EXPERIMENT, NOISE, shots=500_000, scheduler=client, progress=kill_midway)
    assert workers[0].wait() == -9
    assert remote == qconv.simulate(EXPERIMENT, NOISE, shots=500_000, workers=1)


def test_a_silent_address_is_refused(monkeypatch):
    monkeypatch.setattr("qconv.parallel._SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(ConnectionError, match="No Dask scheduler answers"):
            qconv.simulate(EXPERIMENT, NOISE, shots=1, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
