import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

import zoning
from zoning.cli import main


def missing(reason):
    """Skip on a user's machine; in CI, where everything is installed, fail."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def testdata():
    folder = Path(__file__).resolve().parents[2] / "shared" / "testdata"
    if not folder.is_dir():
        missing("needs other people's answer keys in ../shared/testdata, which cannot be shipped")
    return folder


@pytest.fixture(scope="session")
def chromium():
    return shutil.which("chromium") or shutil.which("chrome") or missing("needs Chromium on PATH")


@pytest.fixture(scope="session")
def example():
    return zoning.open_study("example")


@pytest.fixture(scope="session")
def guangdong():
    return zoning.open_study("guangdong")


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run the command in an empty folder. Any exception but an exit fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run
