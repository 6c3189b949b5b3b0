"""The command line in this process, for scripts that run outside pytest."""

import io
import json
import os
from contextlib import redirect_stdout
from unittest import mock

from cerna.cli.main import main


class PlainCerna:
    def __call__(self, *arguments):
        printed = io.StringIO()
        try:
            with redirect_stdout(printed), mock.patch.dict(os.environ):
                main([str(argument) for argument in arguments])
        except SystemExit as ended:
            assert not ended.code, arguments
        return printed.getvalue()

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json"))
