import csv
import io
import json
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest
from click.testing import CliRunner
from hypothesis import settings

from stubcalc.cli.program import program

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=150
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STUBCALC_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))

    @property
    def csv(self):
        return list(csv.DictReader(io.StringIO(self.out)))

    @property
    def said(self):
        """Both streams, unwrapped."""
        return " ".join((self.out + self.err).split())


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command line in an empty folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)

    def run(line, stdin=None, status=0):
        result = CliRunner().invoke(program, shlex.split(line), input=stdin, catch_exceptions=False)
        assert status is None or result.exit_code == status, result.stderr
        return Ran(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def refused(run):
    """Check that a command line is bad input: one line, exit 2, no output. Returns the line."""

    def refused(line, stdin=None):
        ran = run(line, stdin, status=2)
        errors = [each for each in ran.err.splitlines() if not each.startswith("Warning: ")]
        assert (len(errors), ran.out) == (1, "")
        assert errors[0].startswith("Error: ")
        return errors[0]

    return refused


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parent.parent
