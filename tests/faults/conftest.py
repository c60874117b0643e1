import shutil
from pathlib import Path

import pytest


@pytest.fixture
def faults(tmp_path, monkeypatch):
    """Work in a copy of a folder of samples: `faults("tables")`."""

    def faults(name):
        folder = shutil.copytree(Path(__file__).parent / name, tmp_path / name)
        monkeypatch.chdir(folder)
        return folder

    return faults
