import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig

import pandas as pd
import pytest

import yure
from helpers import ROOT, WINDOWS, opened, write, yure_command
from yure.cli import cli, main


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run nowhere --ground G", "no such bundled scenario"),
        ("run tokyo", "--ground"),
        ("run tokyo --ground S", "not a whole NetCDF-4"),
        ("run tokyo --ground R/shaking.nc", "not a yure ground file"),
        ("run tokyo --ground G --periods 7", "covers 0.05 to 5"),
        ("run tokyo --ground G --periods a", "not a list of numbers"),
        ("run tokyo --ground G --bbox 130,30,131,31", "no land cell"),
        ("run tokyo --ground G --bbox 35,139,36,140", "west, south, east and north"),
        ("run kobe-1995 --ground G --max-distance 50", "no land cell is within 50 km"),
        ("run tokyo --ground G --layers colour", "no such layer"),
        ("run tokyo --ground G --formats pdf", "choose one or more"),
        ("run tokyo --ground G --model mine", "no such model"),
        ("run tokyo --ground G --scheduler many", "use threads"),
        ("run tokyo --ground G --mw nan", "mw nan"),
        ("ground S", "this is a scenario"),
        ("sample R S", "must end in"),
        ("hazard S --ground G", "unknown key"),
        ("fit classes --ground G", "must end in one of .toml"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(
    ground, scenario, results, tmp_path, capsys, arguments, message
):
    paths = {"G": ground, "S": scenario, "R": results}
    words = [re.sub(r"^[GSR]\b", lambda m: str(paths[m[0]]), word) for word in arguments.split()]
    with pytest.raises(SystemExit) as ended:
        main([*words, "-o", str(tmp_path / "out")])
    assert ended.value.code == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_last_of_a_repeated_option_is_used_with_a_warning(ground, scenario, tmp_path, capsys):
    common = ["run", str(scenario), "--ground", str(ground), "--formats", "nc"]
    last = ["--mw", "6.1", "--periods", "1.0", "--linear"]
    main([*common, *last, "-o", str(tmp_path / "once")])
    assert "is given" not in capsys.readouterr().err
    first = ["--mw", "7.5", "--periods", "0.3", "--nonlinear", "-o", str(tmp_path / "unused")]
    main([*common, *first, *last, "--output", str(tmp_path / "twice")])
    assert [line for line in capsys.readouterr().err.splitlines() if "is given" in line] == [
        "warning: --mw is given 2 times, and only the last is used.",
        "warning: --periods is given 2 times, and only the last is used. "
        "To give several values, put commas between them.",
        "warning: --nonlinear or --linear is given 2 times, and only the last is used.",
        "warning: --output is given 2 times, and only the last is used.",
    ]
    assert opened(tmp_path / "twice").equals(opened(tmp_path / "once"))
    assert not (tmp_path / "unused").exists()


def test_a_nested_command_warns_once_and_not_of_an_option_that_may_be_repeated(monkeypatch, capsys):
    calls = []
    monkeypatch.setattr(cli.commands["fit"].commands["sites"], "callback", lambda **options: calls.append(options))
    main(shlex.split("fit sites --earthquake a b --earthquake c d -o first.toml -o last.toml"))
    assert capsys.readouterr().err == "warning: --output is given 2 times, and only the last is used.\n"
    assert [(call["output"], call["earthquakes"]) for call in calls] == [("last.toml", (("a", "b"), ("c", "d")))]


def test_help_and_a_plain_run_load_no_heavy_library(ground, scenario, tmp_path):
    def loaded(*arguments):
        script = "import sys, yure.cli; yure.cli.main(sys.argv[1:]); print(*sys.modules)"
        return set(subprocess.check_output([sys.executable, "-c", script, *map(str, arguments)], text=True).split())

    assert "numpy" not in loaded("--help")
    heavy = {"pandas", "xarray", "matplotlib", "scipy", "rasterio", "distributed"}
    assert not heavy & loaded("run", scenario, "--ground", ground, "-o", tmp_path, "--formats", "tif,nc")


def test_every_command_has_help_and_every_public_name_a_docstring(capsys):
    for name in cli.commands:
        main([name, "--help"])
        assert f"Usage: yure {name}" in capsys.readouterr().out
    assert all(getattr(yure, name).__doc__ for name in yure.__all__)


def test_every_bundled_scenario_and_model_is_listed_and_runs(ground, capsys):
    main(["scenarios"])
    main(["models"])
    listing = capsys.readouterr().out
    assert len(yure.scenarios()) == 6
    assert all(name in listing for name in yure.scenarios()["source"])
    for model in re.findall(r"(?m)^  (\S+)", listing.split("Site models")[0]):
        shaking = yure.shake("tokyo", ground, model=model)
        assert 20 < shaking.pgv.max() < 300 if "national" in model else 100 < shaking.pga.max() < 3000, model


def test_files_of_format_1_still_open():
    """tests/data/format_1 was written by yure 0.1.0, and is never written again."""
    folder = ROOT / "tests/data/format_1"
    again, stored = yure.shake(folder / "scenario.toml", folder / "ground.nc", periods=[1]), opened(folder)
    assert again.rrup.values == pytest.approx(stored.rrup.values)
    found = yure.sample(folder, pd.DataFrame({"mesh": ["53390001"]}))
    assert found.loc[0, ["site_unit", "avs30", "pga"]].tolist() == [
        "13a",
        160,
        pytest.approx(stored.pga[0, 1].item(), rel=1e-4),
    ]


@pytest.mark.skipif(WINDOWS, reason="making a symbolic link needs a privilege on Windows")
def test_the_tutorial(data, tmp_path):
    """Every shell block of docs/tutorial.md, with the real files under the names that it uses."""
    files = {"mesh.zip": "mesh/Z-V3-JAPAN-AMP-VS400_M250.zip", "rivers.geojson": "rivers/globalmap_jp22_rivers.geojson"}
    files |= {
        "municipalities.geojson": "admin/municipalities_0.1pct.geojson",
        "population.csv.gz": "admin/pop_1km_mesh1000h30.csv.gz",
        "p2pquake.json": "events/noto-2024/p2pquake.json",
        "inbox": "events/noto-2024",
    }
    for name, path in files.items():
        (tmp_path / name).symlink_to(data / path)
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    write(tmp_path / "buildings.csv", re.search(r"```csv\n(.*?)```", text, re.DOTALL)[1])
    printed = ""
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).replace("\\\n", "").splitlines():
        if line.startswith("yure fetch"):  # a test never downloads, so the cache is filled by hand
            (tmp_path / "stations").symlink_to(data / "jma")
            continue
        assert not line.startswith(("yure setup", "yure watch"))
        ended = yure_command(*shlex.split(line)[1:], cwd=tmp_path, env=os.environ | {"YURE_CACHE": str(tmp_path)})
        assert ended.returncode == 0, ended.stderr
        printed += ended.stdout
    assert "127,094,051" in printed
    assert "2 written" in printed
    assert pd.read_csv(tmp_path / "tokyo/buildings.csv")["jma_class"].isin(["5+", "6-", "6+"]).all()
    assert all((tmp_path / "tokyo" / name).exists() for name in ("shaking.qgs", "people.gpkg", "shakemap/grid.xml"))


@pytest.mark.parametrize("kind", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, kind):
    """The dependencies are this environment's, so that nothing is downloaded."""
    clone, target = tmp_path / "clone", tmp_path / "site"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "out", "*.nc", "__pycache__"))
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    if kind == "wheel":
        subprocess.run([*pip, "wheel", *offline, "-w", tmp_path, clone], check=True)
    else:
        for step in (
            ["init", "-q"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "test"],
        ):
            subprocess.run(["git", *step], cwd=clone, check=True)
    subprocess.run(
        [*pip, "install", *offline, "--target", target, next(tmp_path.glob("*.whl"), f"git+{clone.as_uri()}")],
        check=True,
    )
    for path in clone.glob(".git/objects/*/*"):
        path.chmod(0o600)  # Windows does not delete a read-only file
    shutil.rmtree(clone)
    assert {path.name for path in target.iterdir() if "dist-info" not in path.name} == {"bin", "yure"}
    # Without site, the editable install of the checkout cannot be found.
    paths = os.pathsep.join([str(target), sysconfig.get_path("purelib")])
    script = target / "bin" / ("yure.exe" if WINDOWS else "yure")  # the .exe is also a zip that Python can run
    command = [sys.executable, "-S", script, "run", "chuetsu-oki-2007", "--demo", "-o", "out"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": paths}, check=True)
    assert "synthetic ground" in opened(tmp_path / "out").title
    assert (tmp_path / "out/report.html").exists()
