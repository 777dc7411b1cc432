import os

import pytest

from modalcore.cores import allowed_threads, usable_cores

V2 = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw"
V1 = "33 32 0:30 {} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct"


def v1(folder, quota):
    folder = f"cpu,cpuacct/{folder}"
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "mounts", "files", "cores"),
    [
        ("0::/", V2, {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", V2, {"cpu.max": "125000 50000\n"}, 3),
        ("0::/", V2, {"cpu.max": "10000 100000\n"}, 1),
        ("0::/", V2, {"cpu.max": "9900000 100000\n"}, 16),
        ("0::/", V2, {"cpu.max": "max 100000\n"}, 16),
        ("0::/a/b/c", V2, {"a/cpu.max": "3 1", "a/b/cpu.max": "5 1", "a/b/c/cpu.max": "max 1"}, 3),
        ("0::/a/b", V2, {"a/b/cpu.max": "4 1", "a/other/cpu.max": "1 1"}, 4),
        ("0::/a", V2, {"a/cpu.max": "nonsense", "cpu.max": "4 1"}, 4),
        ("3:cpuset:/x\n2:cpu,cpuacct:/a/b", V1.format("/"), v1("a", 200000) | v1("a/b", -1), 2),
        ("2:cpu,cpuacct:/docker/1f", V1.format("/docker/1f"), v1("", 400000), 4),
        ("2:cpu,cpuacct:/docker/1f/a", V1.format("/docker/1f"), v1("a", 300000), 3),
        ("2:cpu,cpuacct:/a\n0::/a", f"{V2}\n{V1.format('/')}", v1("a", 500000), 5),
        ("2:cpu,cpuacct:/", V1.format("/"), v1("", -1), 16),
        ("nonsense", "nonsense", {}, 16),
        (None, None, {}, 16),
    ],
)
def test_the_tightest_quota_limits_the_cores(tmp_path, monkeypatch, groups, mounts, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    tree = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    if groups:
        tree |= {"proc/self/cgroup": groups, "proc/self/mountinfo": mounts}
    for name, text in tree.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores


@pytest.mark.parametrize(
    ("numba", "openmp", "count"),
    [("", "4,2", 4), ("6", "1", 6), ("64", "", 16), ("0", "3", 3), ("many", "-1", 16)],
)
def test_a_variable_can_only_lower_the_number_of_threads(monkeypatch, numba, openmp, count):
    monkeypatch.setattr("modalcore.cores.usable_cores", lambda: 16)
    monkeypatch.setenv("NUMBA_NUM_THREADS", numba)
    monkeypatch.setenv("OMP_NUM_THREADS", openmp)
    assert allowed_threads() == count
