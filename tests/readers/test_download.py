import hashlib
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tailcast import InputError
from tailcast.readers import download

CONTENT = b"date,close\n2015-01-05,100\n" * 100
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()


class Handler(BaseHTTPRequestHandler):
    """Answers each request as the next entry of the server's script says."""

    def do_GET(self):
        action = self.server.script.pop(0)
        if action == "stall":
            self.server.finished.wait(5)
        elif isinstance(action, tuple):
            self.send_response(action[0])
            self.send_header("Retry-After", action[1])
            self.end_headers()
        elif isinstance(action, int):
            self.send_error(action)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(
                {"whole": CONTENT, "cut": CONTENT[:99], "other": CONTENT[::-1]}[action]
            )

    def log_message(self, *_):
        pass


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    monkeypatch.delenv("TAILCAST_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSES", (0, 0, 0))
    monkeypatch.setattr(download, "TIMEOUT", 0.5)
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.finished = threading.Event()
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

    def run(*script):
        server.script = list(script)
        target = tmp_path / "out" / "a.csv"
        download.fetch("a.csv", f"http://127.0.0.1:{server.server_port}/a.csv", CHECKSUM, target)
        return target.read_bytes()

    yield run
    server.finished.set()
    server.shutdown()
    server.server_close()


def test_retries_until_the_file_is_whole(fetch):
    assert fetch(503, "cut", "stall", "whole") == CONTENT


@pytest.mark.parametrize(
    ("script", "message"), [(["cut"] * 4, "cut off"), (["other"] * 4, "checksum"), ([404], "404")]
)
def test_a_failure_leaves_no_file(script, message, fetch, tmp_path):
    with pytest.raises(InputError, match=f"{message}.*TAILCAST_DATA"):
        fetch(*script)
    assert not list((tmp_path / "out").iterdir())


def test_it_waits_as_long_as_the_server_asks(fetch, monkeypatch):
    waits = []
    monkeypatch.setattr(download.time, "sleep", waits.append)
    later = formatdate(time.time() + 300, usegmt=True)
    assert fetch((429, "7"), (503, later), (429, "soon"), "whole") == CONTENT
    assert waits == [7, pytest.approx(300, abs=60), 0]
    with pytest.raises(InputError, match="asks to wait 60 minutes"):
        fetch((429, "3600"))
    assert len(waits) == 3


def test_an_oversized_answer_is_refused(fetch, monkeypatch):
    monkeypatch.setattr(download, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="sends over"):
        fetch("whole")


def test_the_local_folder_is_verified_too(fetch, tmp_path, monkeypatch):
    monkeypatch.setenv("TAILCAST_DATA", str(tmp_path))
    with pytest.raises(InputError, match=r"lacks a\.csv"):
        fetch()
    (tmp_path / "a.csv").write_bytes(CONTENT[:99])
    with pytest.raises(InputError, match="checksum"):
        fetch()
    (tmp_path / "a.csv").write_bytes(CONTENT)
    assert fetch() == CONTENT
    (tmp_path / "world").mkdir()
    (tmp_path / "a.csv").rename(tmp_path / "world" / "a.csv")
    assert fetch() == CONTENT
