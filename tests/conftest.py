import json
from typing import NamedTuple

import pytest

from qconv.cli.main import run


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs a qconv command line in an empty folder."""
    import shlex

    monkeypatch.chdir(tmp_path)

    def run_line(line):
        status = run(shlex.split(line))
        return Ran(status, *capsys.readouterr())

    return run_line
