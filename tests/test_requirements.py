"""The requirements, the lock that `make run` installs, and the floors that CI tests all agree."""

import os
import shutil
import subprocess
import tomllib
from importlib import metadata
from itertools import product
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
SYSTEMS = ["linux x86_64", "linux aarch64", "darwin arm64", "darwin x86_64", "win32 AMD64"]
MACHINES = [
    {
        "sys_platform": system.split()[0],
        "platform_machine": system.split()[1],
        "python_full_version": f"3.{minor}.0",
    }
    for system, minor in product(SYSTEMS, range(11, 15))
]


def read(name):
    lines = (ROOT / name).read_text().splitlines()
    return [Requirement(line) for line in lines if not line.startswith("#")]


def on(machine, requirements):
    """The requirements that apply there, by name. None stands for this machine."""
    chosen = [each for each in requirements if not each.marker or each.marker.evaluate(machine)]
    named = {canonicalize_name(each.name): each for each in chosen}
    assert len(named) == len(chosen)
    return named


def bound(requirement, operator):
    return next((each.version for each in requirement.specifier if each.operator == operator), None)


def floors():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    optional = [Requirement(line) for x in extras["optional-dependencies"].values() for line in x]
    required = [*read("requirements.txt"), *(each for each in optional if each.specifier)]
    return {f"{each.name}=={bound(each, '>=')}" for each in required}


def test_the_lock_meets_every_requirement_on_every_machine():
    for machine in MACHINES:
        locked = on(machine, read("requirements.lock"))
        for name, required in on(machine, read("requirements.txt")).items():
            assert name in locked, f"Run `make lock` for {name}."
            assert bound(locked[name], "==") in required.specifier, f"Run `make lock` for {name}."


def test_the_lock_holds_exact_versions_and_no_address():
    assert all(bound(each, "==") and not each.url for each in read("requirements.lock"))
    assert "/" not in (ROOT / "requirements.lock").read_text()


def test_an_intel_mac_gets_a_numba_that_has_wheels_and_holds_nobody_back():
    for machine in MACHINES:
        is_intel = (machine["sys_platform"], machine["platform_machine"]) == ("darwin", "x86_64")
        assert ("0.63" not in on(machine, read("requirements.txt"))["numba"].specifier) == is_intel
        locked = bound(on(machine, read("requirements.lock"))["numba"], "==")
        assert (locked in Requirement("numba<0.63").specifier) == is_intel


@pytest.mark.skipif(not shutil.which("make"), reason="It needs make.")
def test_every_requirement_has_a_floor_that_make_pins():
    command = ["make", "--silent", "--no-print-directory", "floors"]
    assert set(subprocess.check_output(command, cwd=ROOT, text=True).split()) == floors()


def made_on(versions):
    """Only make installs set versions. In any other environment, anything in range will do."""
    is_so = os.environ.get("TESTED_VERSIONS") == versions
    return pytest.mark.skipif(not is_so, reason=f"Only for make's run on the {versions} versions.")


@made_on("lowest")
def test_the_floors_are_what_is_installed():
    for pin in map(Requirement, floors()):
        assert metadata.version(pin.name) in pin.specifier, pin


@made_on("locked")
def test_the_lock_is_what_is_installed_and_leaves_nothing_out():
    locked = on(None, read("requirements.lock"))
    for name, pin in locked.items():
        assert metadata.version(name) in pin.specifier, pin
        for line in metadata.requires(name) or []:
            assert set(on({"extra": ""}, [Requirement(line)])) <= set(locked), line
