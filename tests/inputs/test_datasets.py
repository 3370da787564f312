import bz2
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from drsub_cli import DrsubError, read_graph
from drsub_cli.inputs import download
from drsub_cli.inputs.load import load
from drsub_cli.inputs.options import ReadOptions
from tests.helpers import write
from tests.inputs.helpers import FOLDER, tarred

ARCHIVE = bz2.compress(tarred(FOLDER))


@pytest.fixture
def mirror(monkeypatch):
    """A loopback server. The first part of a path says how it behaves."""
    over = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            how = self.path.split("/")[1]
            body = b"<html>Sorry</html>" if how == "page" else server.body
            if how == "down" or (how == "busy" and len(server.asked) < 3):
                self.send_error(503)
                return
            if how == "chunked":
                self.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")
                self.wfile.write(b"".join(b"1\r\n%c\r\n" % byte for byte in body) + b"0\r\n\r\n")
                return
            self.send_response(404 if how == "missing" else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:20] if how in ("cut", "stall") else body)
            if how == "stall":
                over.wait()

        def log_message(self, *_):
            pass

    def use(*hows, body=ARCHIVE):
        server.body = body
        monkeypatch.setattr(download, "RETRY_SECONDS", (0, 0, 0))
        bases = (f"http://127.0.0.1:{server.server_port}/{how}" for how in hows)
        monkeypatch.setenv("DRSUB_MIRROR", " ".join(bases))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("DRSUB_OFFLINE", raising=False)
        return server.asked

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked = []
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield use
        over.set()
        server.shutdown()


def test_a_download_falls_back_to_the_next_address_and_is_kept(mirror):
    asked, told = mirror("missing", "good"), []
    for _ in range(2):
        assert load("konect:x", ReadOptions(), lambda *news: told.append(news)).edges == 1
    assert asked == ["/missing/download.tsv.x.tar.bz2", "/good/download.tsv.x.tar.bz2"]
    assert told[-1] == ("download.tsv.x.tar.bz2", len(ARCHIVE), len(ARCHIVE))


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ("missing", "404"),
        ("down", "503"),
        ("cut", "cut off"),
        ("stall", "no answer"),
        ("page", "web page"),
        ("good", "rows differ"),
    ],
)
def test_a_failed_download_says_why_and_what_to_put_where(mirror, drsub, monkeypatch, how, cause):
    mirror(how)
    if how == "stall":
        monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.2)
    status, _, err = drsub("data fetch advogato")
    assert status == 1 and cause in err
    assert "download.tsv.advogato.tar.bz2" in err and str(Path("cache", "datasets")) in err
    assert not list(Path().rglob("*.bz2"))


def test_a_chunked_reply_is_counted_by_its_bytes(mirror):
    mirror("chunked")
    told = []
    assert (
        load("konect:x", ReadOptions(max_size=20_000), lambda *news: told.append(news)).edges == 1
    )
    assert told[-1] == ("download.tsv.x.tar.bz2", len(ARCHIVE), 0)


def test_a_busy_server_is_asked_again(mirror):
    asked = mirror("busy")
    assert load("konect:x", ReadOptions()).edges == 1 and len(asked) == 3


@pytest.mark.parametrize(("how", "size"), [("good", "99"), ("chunked", "99"), ("good", "1KB")])
def test_fetch_takes_a_size_limit_for_the_archive_and_for_its_content(mirror, drsub, how, size):
    mirror(how)
    status, _, err = drsub(f"data fetch konect:x --max-size {size}")
    assert status == 1 and "larger than --max-size" in " ".join(err.split())
    assert not list(Path().rglob("*.bz2"))
    assert drsub("data fetch konect:x --max-size 1MB").status == 0


def test_offline_asks_no_server(mirror, drsub, monkeypatch):
    asked = mirror("good")
    monkeypatch.setenv("DRSUB_OFFLINE", "1")
    assert "DRSUB_OFFLINE" in drsub("run konect:x").err
    assert not asked


def test_a_network_is_verified_by_its_rows_whatever_their_packing(mirror, drsub, shared):
    rows = (shared / "konect/advogato/out.advogato").read_bytes().splitlines()[2:]
    content = b"\n".join([b"% asym weighted", *reversed(rows)])
    mirror("good", body=bz2.compress(tarred({"a/out.b": content})))
    assert "at hand" not in drsub("data list").out.splitlines()[3]
    assert "51,127 rows, verified" in drsub("data fetch advogato").out
    assert "at hand" in drsub("data list").out.splitlines()[3]


def test_the_data_folder_may_hold_archives_and_is_verified_too(shared, monkeypatch):
    monkeypatch.setenv("DRSUB_DATA", ".")
    shutil.copy(shared / "graphs/ego-twitter.tar.bz2", ".")
    assert len(read_graph("Twitter_Lists")) == 23_370
    write("download.tsv.advogato.tar.bz2", ARCHIVE)
    with pytest.raises(DrsubError, match="not the advogato network"):
        read_graph("advogato")


def test_a_name_cannot_leave_the_cache():
    with pytest.raises(DrsubError, match="not the name"):
        read_graph("konect:../x")
