import http.client
import json
import re
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest


class Server:
    """A workbench that this test has started."""

    def __init__(self, process):
        self.process, self.address = process, process.stdout.readline().strip()
        self.host, self.token = re.fullmatch(
            r"http://(127\.0\.0\.1:\d+)/\?token=([\w-]{32})", self.address
        ).groups()

    def request(self, path, body=None, **headers):
        with closing(http.client.HTTPConnection(self.host, timeout=300)) as connection:
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def call(self, _name, **given):
        return json.loads(self.request(f"/{self.token}/api/{_name}", json.dumps(given))[1])

    def set(self, *path, value):
        change = {"action": "set", "path": path, "value": value}
        return self.call("edit", revision=self.call("status")["revision"], change=change)

    def run(self, command, **options):
        return self.call("run", revision=self.call("status")["revision"], command=command, options=options)


@pytest.fixture(scope="session")
def workbench():
    @contextmanager
    def start(case):
        command = [sys.executable, "-m", "fem_slope", "open", case.name, "--no-browser"]
        with subprocess.Popen(command, cwd=case.parent, stdout=subprocess.PIPE, text=True) as process:
            try:
                yield Server(process)
            finally:
                process.terminate()

    return start
