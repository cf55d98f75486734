"""The plugin, installed in real QGIS."""

import json
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest

from helpers import offline, require, write, yure_command

RUNNER = shutil.which("qgis_process.bin") or shutil.which("qgis_process")


class Qgis:
    def __init__(self, folder):
        self.plugins = folder / "plugins"
        assert yure_command("qgis-plugin", "-o", folder / "yure.zip").returncode == 0
        with zipfile.ZipFile(folder / "yure.zip") as archive:
            archive.extractall(self.plugins)
        # Left in yure's environment, these modules would stop it.
        (folder / "of_qgis").mkdir()
        write(folder / "of_qgis/click.py", "raise SystemExit('this is in the path of QGIS')")
        self.environment = os.environ | {
            "QT_QPA_PLATFORM": "offscreen",
            "QGIS_PLUGINPATH": str(self.plugins),
            "QGIS_CUSTOM_CONFIG_PATH": str(folder / "profile"),
            "PYTHONPATH": str(folder / "of_qgis"),
            "PATH": os.defpath,
        }
        self.call(RUNNER, "plugins", "enable", "yure_processing")

    def call(self, *command):
        return subprocess.run([*offline(), *command], env=self.environment, capture_output=True, text=True, timeout=200)

    def run(self, name, succeeds=True, **parameters):
        done = self.call(RUNNER, "run", f"yure:{name}", "--", *(f"{key}={value}" for key, value in parameters.items()))
        assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
        return done.stdout + done.stderr

    def probe(self, name, parameters, **more):
        request = {"plugins": self.plugins, "algorithm": f"yure:{name}", "parameters": parameters, **more}
        script, python = (
            Path(__file__).parent / "integration/plugin_probe.py",
            os.environ.get("QGIS_PYTHON", "/usr/bin/python3"),
        )
        done = self.call(python, script, json.dumps(request, default=str))
        assert done.stdout, done.stderr
        return json.loads(done.stdout.splitlines()[-1])


@pytest.fixture(scope="module")
def qgis(tmp_path_factory):
    require(RUNNER, "QGIS's qgis_process is not installed")
    return Qgis(tmp_path_factory.mktemp("qgis"))
