"""Downloads published files: once, politely, and never leaving half a file in place.

urllib3's `Retry` is not used, since it does not retry an answer that is cut short while it is streamed.
"""

import hashlib
import http.client
import itertools
import math
import ssl
import tempfile
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import sleep
from typing import Literal
from urllib.parse import urlsplit

from sppy_isone.errors import InputError
from sppy_isone.limits import MAX_FILE_BYTES

_BUSY = (408, 429, 500, 502, 503, 504)
_BROKEN_CONNECTION = (ConnectionResetError, ConnectionAbortedError, BrokenPipeError, ssl.SSLEOFError)
_PAUSE_S = 1.0
"""The Iowa Environmental Mesonet allows one request a second."""
_ATTEMPTS = 5
_LONGEST_WAIT_S = _TIMEOUT_S = 120.0
_CHUNK_BYTES = 1 << 16


@dataclass(frozen=True)
class Download:
    url: str
    path: Path
    sha256: str | None = None


@dataclass(frozen=True)
class DownloadResult:
    download: Download
    status: Literal["cached", "downloaded", "failed"]
    cause: str = ""


@dataclass
class _Failure(Exception):
    cause: str
    wait_s: float = math.inf
    """The least wait before another attempt. It is infinite if no other attempt can help."""
    is_host_down: bool = False


@dataclass(frozen=True)
class Downloader:
    check: Callable[[Path], object]
    """Raises InputError for a file that is not usable data, such as an error page sent with status 200."""
    progress: Callable[[Download, int, int | None], None] = lambda download, received, total: None
    """A function of the bytes received so far, and the total if the host gives it."""

    def fetch(self, downloads: Sequence[Download], again: bool = False) -> Iterator[DownloadResult]:
        """Tries every file, whatever became of the others. One that is in place is kept unless `again`."""
        visited, down = set[str](), dict[str, _Failure]()
        for download in downloads:
            host, is_kept = urlsplit(download.url).netloc, download.path.exists() and not again
            try:
                if is_kept:
                    self._verify(download, download.path)
                elif host in down:
                    raise down[host]
                else:
                    if host in visited:
                        sleep(_PAUSE_S)
                    visited.add(host)
                    self._with_retries(download)
            except _Failure as failure:
                if failure.is_host_down:
                    down[host] = failure
                kept = "the file in place was kept, but " if is_kept else ""
                yield DownloadResult(download, "failed", kept + failure.cause)
            else:
                yield DownloadResult(download, "cached" if is_kept else "downloaded")

    def _with_retries(self, download: Download) -> None:
        download.path.parent.mkdir(parents=True, exist_ok=True)
        # A folder beside the target keeps the file's own name for the check, and the move atomic.
        with tempfile.TemporaryDirectory(dir=download.path.parent, prefix=".partial-") as folder:
            partial = Path(folder) / download.path.name
            for attempt in itertools.count(1):
                try:
                    self._receive(download, partial)
                    break
                except _Failure as failure:
                    if failure.wait_s == math.inf:
                        raise
                    if attempt == _ATTEMPTS or failure.wait_s > _LONGEST_WAIT_S:
                        raise _Failure(f"{failure.cause}, after {attempt} attempt(s)") from None
                    sleep(max(failure.wait_s, _PAUSE_S * 2**attempt))
            self._verify(download, partial)
            partial.replace(download.path)

    def _receive(self, download: Download, partial: Path) -> None:
        request = urllib.request.Request(download.url, headers={"User-Agent": "sppy-isone"})
        received = 0
        try:
            with urllib.request.urlopen(request, timeout=_TIMEOUT_S) as response, partial.open("wb") as file:
                total = response.length
                while chunk := response.read(_CHUNK_BYTES):
                    received += len(chunk)
                    if max(received, total or 0) > MAX_FILE_BYTES:
                        raise _Failure(f"it is larger than the limit of {MAX_FILE_BYTES:,} bytes")
                    file.write(chunk)
                    self.progress(download, received, total)
        except urllib.error.HTTPError as error:
            error.close()
            asked = error.headers.get("Retry-After", "")
            wait_s = (float(asked) if asked.isdecimal() else 0) if error.code in _BUSY else math.inf
            raise _Failure(f"the host answered {error.code} {error.reason}", wait_s) from None
        except urllib.error.URLError as error:
            # urllib wraps what goes wrong while connecting or sending. A host that hung up was there.
            if isinstance(error.reason, _BROKEN_CONNECTION):
                raise _Failure(f"the connection broke: {error.reason}", wait_s=0) from None
            raise _Failure(f"the host cannot be reached: {error.reason}", is_host_down=True) from None
        except (http.client.HTTPException, ConnectionError, TimeoutError, ssl.SSLError) as error:
            raise _Failure(f"the connection broke: {error}", wait_s=0) from None
        if total is not None and received < total:
            raise _Failure(f"only {received:,} of {total:,} bytes arrived", wait_s=0)

    def _verify(self, download: Download, path: Path) -> None:
        if download.sha256 and hashlib.sha256(path.read_bytes()).hexdigest() != download.sha256.lower():
            raise _Failure("its SHA-256 is not the one in the recipe")
        try:
            self.check(path)
        except InputError as error:
            raise _Failure(f"it is not usable data: {str(error).replace(str(path), path.name)}") from None
