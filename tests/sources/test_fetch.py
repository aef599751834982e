"""Downloads, against a server on this machine's loopback address only."""

import hashlib
import http.client
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from sppy_isone.cli.main import main
from sppy_isone.sources import download
from sppy_isone.sources.download import Download, Downloader
from sppy_isone.sources.files import read_data_file
from tests.sources.made_up import RECIPE

GOOD = b"station,valid,sknt\nAAA,2020-01-31 00:54,5\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, headers, body = self.server.answers.pop(0)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    waited = []
    monkeypatch.setattr(download, "sleep", waited.append)
    return waited


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answers, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def fetch(server, path, sha256=None, again=False):
    (result,) = Downloader(read_data_file).fetch([Download(f"{server.url}/a", path, sha256)], again)
    return result


def recipe_for(folder, url, *files):
    tables = "".join(f'[[downloads]]\nurl = "{url}/{n}"\nfile = "{file}"\n' for n, file in enumerate(files))
    (folder / "recipe.toml").write_text(RECIPE + tables)
    return ["fetch", str(folder / "recipe.toml"), "--data", str(folder / "data")]


def test_the_command_downloads_once_and_pauses_between_requests(server, tmp_path, waits, capsys):
    server.answers = [(200, {}, GOOD)] * 2
    command = recipe_for(tmp_path, server.url, "wind/a.csv", "wind/b.csv")
    assert (main(command), main(command)) == (0, 0)
    assert (server.asked, waits) == (["/0", "/1"], [1.0])
    assert [path.read_bytes() for path in (tmp_path / "data/wind").iterdir()] == [GOOD, GOOD]
    assert capsys.readouterr().out.count("cached") == 2


def test_progress_is_reported(server, tmp_path):
    server.answers, seen = [(200, {}, GOOD)], []
    downloader = Downloader(read_data_file, lambda _, *counts: seen.append(counts))
    list(downloader.fetch([Download(server.url, tmp_path / "a.csv")]))
    assert seen == [(len(GOOD), len(GOOD))]


def test_a_busy_host_and_a_cut_answer_are_retried_after_a_wait(server, tmp_path, waits):
    server.answers = [(503, {"Retry-After": 7}, b""), (200, {"Content-Length": 999}, GOOD), (200, {}, GOOD)]
    assert fetch(server, tmp_path / "a.csv", hashlib.sha256(GOOD).hexdigest()).status == "downloaded"
    assert waits == [7, 4]
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [GOOD]


@pytest.mark.parametrize(
    ("answers", "sha256", "cause"),
    [
        ([(404, {}, b"")], None, "the host answered 404"),
        ([(503, {}, b"")] * 5, None, "after 5 attempt"),
        ([(429, {"Retry-After": 3600}, b"")], None, "after 1 attempt"),
        ([(200, {"Content-Length": 999}, GOOD)] * 5, None, "of 999 bytes arrived"),
        ([(200, {"Content-Length": 10**12}, GOOD)], None, "larger than the limit"),
        ([(200, {}, b"<html>Please sign in</html>")], None, "a.csv: this is a web page"),
        ([(200, {}, GOOD)], "0" * 64, "SHA-256"),
    ],
)
def test_a_failed_download_leaves_the_earlier_file_and_nothing_else(server, tmp_path, answers, sha256, cause):
    server.answers = list(answers)
    (tmp_path / "a.csv").write_text("earlier")
    result = fetch(server, tmp_path / "a.csv", sha256, again=True)
    assert result.status == "failed" and cause in result.cause
    assert len(server.asked) == len(answers)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_bad_file_in_place_is_reported_and_kept(server, tmp_path):
    (tmp_path / "a.csv").write_text("my notes")
    assert "the file in place was kept" in fetch(server, tmp_path / "a.csv").cause
    assert (server.asked, (tmp_path / "a.csv").read_text()) == ([], "my notes")


def test_offline_it_says_what_to_get_and_where_to_put_it(tmp_path, waits, capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # Bound but not listening, so it refuses.
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        assert main(recipe_for(tmp_path, url, "a.csv", "b.csv")) == 1
    message = capsys.readouterr().err
    assert f"{tmp_path / 'data/b.csv'}\n  from {url}/1\n  (the host cannot be reached" in message
    assert "a.csv" in message and waits == []


def test_a_connection_reset_is_retried(server, tmp_path, monkeypatch):
    # A reset while the request is being sent cannot be timed from the server's side.
    send, resets = http.client.HTTPConnection.send, [ConnectionResetError(104, "Connection reset by peer")]

    def reset_once(connection, data):
        if resets:
            raise resets.pop()
        send(connection, data)

    monkeypatch.setattr(http.client.HTTPConnection, "send", reset_once)
    server.answers = [(200, {}, GOOD)]
    assert fetch(server, tmp_path / "a.csv").status == "downloaded"
    assert (resets, (tmp_path / "a.csv").read_bytes()) == ([], GOOD)


def test_listing_asks_the_host_for_nothing(server, tmp_path, capsys):
    assert main([*recipe_for(tmp_path, server.url, "a.csv"), "--list"]) == 0
    assert f"{server.url}/0" in capsys.readouterr().out
    assert server.asked == []


def test_a_recipe_cannot_write_outside_the_data_folder_or_read_local_files(server, tmp_path, capsys):
    for file in ("../a.csv", tmp_path / "a.csv"):
        assert main(recipe_for(tmp_path, server.url, file)) == 2
        assert "inside the data folder" in capsys.readouterr().err
    assert main(recipe_for(tmp_path, tmp_path.as_uri(), "a.csv")) == 2
    assert "downloads[1].url" in capsys.readouterr().err
    assert server.asked == []
