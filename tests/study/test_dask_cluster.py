"""Studies on real clusters on this machine: with TLS, and with workers that come and go."""

import shutil
import subprocess

import pytest

from modalcore import InputError, reporting
from modalcore.study import Design, run_study, study_bytes

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

DESIGN = Design(families="biweight", sizes=30, trials=6)


def local_cluster(workers=1, **options):
    """Its workers are threads of this process, which start at once, and talk over sockets."""
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=scheduler,
        **{"protocol": "tcp"} | options,
    )


def new_certificate(folder):
    """Dask's settings for one self-signed certificate, which every party shows and trusts."""
    key, certificate = str(folder / "key.pem"), str(folder / "certificate.pem")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=127.0.0.1"
    command = [*request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    own = {"key": key, "cert": certificate}
    return {"ca-file": certificate, "scheduler": own, "worker": own, "client": own}


def with_tls(settings):
    return dask.config.set({f"distributed.comm.tls.{name}": v for name, v in settings.items()})


@pytest.mark.skipif(not shutil.which("openssl"), reason="It makes the certificates.")
def test_a_tls_cluster_needs_the_right_certificates_and_says_so(tmp_path_factory):
    right, wrong = (new_certificate(tmp_path_factory.mktemp("tls")) for _ in range(2))
    with with_tls(right):
        security = distributed.Security()
    with local_cluster(protocol="tls", security=security) as cluster:
        address = cluster.scheduler_address
        for settings in {}, wrong, right | {"ca-file": right["ca-file"] + ".missing"}:
            with with_tls(settings), pytest.raises(InputError, match="TLS certificates"):
                run_study(DESIGN, scheduler=address)
        with with_tls(right):
            results = run_study(DESIGN, scheduler=address)
    assert study_bytes(results) == study_bytes(run_study(DESIGN))


class Replacing(distributed.SchedulerPlugin):
    """Drops the only worker as it is given a trial, so many times, and starts another."""

    def __init__(self, cluster, times):
        self.cluster, self.times, self.dropped = cluster, times, set()
        cluster.scheduler.add_plugin(self)

    def transition(self, key, start, finish, *arguments, **keywords):
        if finish == "processing" and len(self.dropped) < self.times:
            (address,) = self.cluster.scheduler.workers
            if address not in self.dropped:
                self.dropped.add(address)
                self.cluster.loop.add_callback(self.replace, address)

    async def replace(self, address):
        await self.cluster.scheduler.remove_worker(address, stimulus_id="replace")
        self.cluster.scale(len(self.dropped) + 1)


def test_a_study_outlasts_more_lost_workers_than_dask_allows_a_task():
    design = DESIGN.changed(trials=2)
    with local_cluster() as cluster:
        replacing = Replacing(cluster, cluster.scheduler.allowed_failures + 2)
        results = run_study(design, scheduler=cluster.scheduler_address)
    assert len(replacing.dropped) == replacing.times
    assert study_bytes(results) == study_bytes(run_study(design))


def test_a_trial_that_no_worker_survives_ends_the_study():
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), local_cluster() as cluster:
        Replacing(cluster, 1000)
        with pytest.raises(InputError, match=r"KilledWorker.*enough memory"):
            run_study(DESIGN.changed(trials=2), scheduler=cluster.scheduler_address)


def test_a_study_outlasts_a_restart_of_the_cluster():
    with local_cluster(workers=0) as cluster, distributed.Client(cluster) as owner:

        def restart_with_the_trials_queued(stage, fraction):
            if cluster.scheduler.tasks and not cluster.workers:
                owner.restart()
                cluster.scale(1)

        with reporting(restart_with_the_trials_queued):
            results = run_study(DESIGN, scheduler=cluster.scheduler_address)
    assert study_bytes(results) == study_bytes(run_study(DESIGN))


def test_a_worker_that_leaves_while_its_version_is_checked_is_passed_over():
    with local_cluster(workers=2) as cluster:
        leaving = cluster.workers[0]

        async def leave(comm, **message):
            comm.abort()
            cluster.loop.add_callback(leaving.close)

        leaving.handlers["run"] = leave
        results = run_study(DESIGN, scheduler=cluster.scheduler_address)
    assert study_bytes(results) == study_bytes(run_study(DESIGN))
