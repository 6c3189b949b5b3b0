import json
import os
from typing import NamedTuple
from unittest import mock

from cerna.cli.main import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


class Cerna:
    """Runs the command line in this process."""

    def __init__(self, capsys):
        self.capsys = capsys

    def run(self, *arguments):
        self.capsys.readouterr()
        status = 0
        try:
            with mock.patch.dict(os.environ):
                main([str(argument) for argument in arguments])
        except SystemExit as ended:
            status = ended.code
        return Result(status, *self.capsys.readouterr())

    def __call__(self, *arguments):
        result = self.run(*arguments)
        assert result.status == 0, result.err
        return result.out

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json"))

    def refused(self, *arguments):
        result = self.run(*arguments)
        assert (result.status, result.out) == (1, ""), result
        return result.err
