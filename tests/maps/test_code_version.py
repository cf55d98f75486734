"""Changed code redoes a result and is refused on a worker, though its version number is the same."""

import os
import shutil
import subprocess
import sys

import pytest
from distributed import Client

import yure
from helpers import ROOT, opened, write, yure_command
from yure.code_version import code_version

CLUSTER = """
import sys
from distributed import LocalCluster
with LocalCluster(n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def other(tmp_path):
    """A copy of yure, laid out as a wheel installs it, and the environment that imports it."""
    package = tmp_path / "site/yure"
    shutil.copytree(ROOT / "pipeline/yure", package)
    for name in ("layers", "scenarios"):
        shutil.copytree(ROOT / name, package / name)
    return package, os.environ | {"PYTHONPATH": str(package.parent)}


def version_in(environment, first=""):
    code = f"import yure.code_version as module\n{first}\nprint(module.code_version())"
    return subprocess.check_output([sys.executable, "-c", code], env=environment, text=True).strip()


def raise_kanno(package):
    with (package / "models/gmpe/kanno_2006.py").open("a", encoding="utf-8") as stream:
        stream.write("\nown = Kanno2006.median\nKanno2006.median = lambda *given: own(*given) + 0.3\n")


def test_it_follows_the_content_and_not_the_layout_or_the_line_endings(other):
    package, environment = other
    table = package / "models/gmpe/kanno_2006.csv"
    table.write_bytes(table.read_bytes().replace(b"\n", b"\r\n"))
    assert version_in(environment) == code_version()
    with (package / "models/regional/yure_2026.npz").open("ab") as stream:
        stream.write(b"0")
    assert version_in(environment) != code_version()


def test_a_process_that_outlived_an_upgrade_matches_no_other(other):
    package, environment = other
    upgrade = f"import pathlib, time; time.sleep(0.1); pathlib.Path({str(package / 'jma.py')!r}).touch()"
    assert version_in(environment, upgrade) != version_in(environment)


def test_changed_code_redoes_a_batch(other, ground, scenario, tmp_path):
    package, environment = other
    batch = ["run", scenario, "tokyo", "--ground", ground, "--periods", "1", "--formats", "nc", "-o", tmp_path / "out"]
    yure_command(*batch).check_returncode()
    before = float(opened(tmp_path / "out/test").pga.max())
    assert "3 skipped" in yure_command(*batch, env=environment).stdout
    raise_kanno(package)
    assert "3 written" in yure_command(*batch, env=environment).stdout
    assert float(opened(tmp_path / "out/test").pga.max()) == pytest.approx(before * 10**0.3, rel=1e-3)


def test_a_changed_model_file_redoes_a_batch(ground, scenario, tmp_path):
    def run(slope):
        text = f'kind = "sites"\nmodel = "kanno2006"\n[[term]]\nmeasure = "pga"\nslope = {slope}\noffsets = {{}}\n'
        options = {"site_model": write(tmp_path / "m.toml", text), "periods": 1, "formats": "nc"}
        return set(yure.run([scenario, "tokyo"], ground, output=tmp_path / "out", **options).values())

    assert [run(0.1), run(0.1), run(0.2)] == [{"written"}, {"skipped"}, {"written"}]


def test_a_worker_with_other_code_is_refused_by_a_run_and_by_a_lazy_map(other, ground, scenario, results, tmp_path):
    package, environment = other
    raise_kanno(package)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-c", CLUSTER], env=environment, cwd=tmp_path, text=True, **pipes
    ) as cluster:
        try:
            address = cluster.stdout.readline().strip()
            with pytest.raises(yure.YureError, match=r"the worker at .* has yure \d.*Install the same"):
                yure.run(scenario, ground, output=tmp_path / "out", scheduler=address)
            with Client(address, set_as_default=False) as client:
                for lazy in (yure.shake(scenario, ground, periods=1), yure.simulate(results, 1, measures="pga")):
                    with pytest.raises(yure.YureError, match="a worker has yure"):
                        lazy.pga.compute(scheduler=client)
        finally:
            cluster.kill()
    assert not (tmp_path / "out/shaking.nc").exists()
