import threading
from contextlib import contextmanager

import uvicorn

from cerna.api.app import create_app
from cerna.cli.serving import listen


@contextmanager
def serving(ledger, port=0, base_url=None):
    """A real server on a loopback port, by default a free one."""
    with listen("127.0.0.1", port) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        server = uvicorn.Server(uvicorn.Config(create_app(ledger, base_url or url), log_level="error"))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join()
