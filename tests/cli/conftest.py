import json
import shutil
from pathlib import Path

import pytest

import agerep.datasets
from agerep.cli import main


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs a command line among the papers' tables. Gives its text, or its parsed JSON."""
    monkeypatch.chdir(Path(agerep.datasets.__file__).parent)

    def command(line, *paths, code=0):
        assert main([*line.split(), *map(str, paths)]) == code
        out, err = capsys.readouterr()
        assert not (out if code else err)
        if "--json" in line and not code:
            return json.loads(out, parse_constant=pytest.fail)
        return out or err

    return command


@pytest.fixture
def example(command, monkeypatch, tmp_path):
    """The same, in a scratch copy of the examples."""
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return command
