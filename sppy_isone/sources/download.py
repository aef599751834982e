"""Downloads published files: once, politely, and never leaving half a file in place."""

import hashlib
import http.client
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

_TRANSIENT_STATUSES = frozenset({408, 429, 500, 502, 503, 504})
_BROKEN_CONNECTION = (ConnectionResetError, ConnectionAbortedError, BrokenPipeError, ssl.SSLEOFError)
_LONGEST_WAIT_S = 120.0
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


@dataclass(frozen=True)
class RetryPolicy:
    """How hard a host is pressed. The Iowa Environmental Mesonet allows one request a second."""

    pause_s: float = 1.0
    attempts: int = 5
    timeout_s: float = 120.0


ProgressCallback = Callable[[Download, int, int | None], None]
"""Called with the bytes received so far, and the total if the host gives it."""


class _Failure(Exception):
    """A download that failed. Unless it is `_Transient`, it is not tried again."""


class _Unreachable(_Failure):
    """The host cannot be reached, so its other files are not tried."""


class _Transient(_Failure):
    """A busy host or a broken connection, which is tried again."""

    def __init__(self, cause: str, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


@dataclass(frozen=True)
class Downloader:
    check: Callable[[Path], object]
    """Raises InputError for a file that is not usable data, such as an error page sent with status 200."""
    progress: ProgressCallback = lambda download, received, total: None
    retry_policy: RetryPolicy = RetryPolicy()

    def fetch(self, downloads: Sequence[Download], again: bool = False) -> Iterator[DownloadResult]:
        """Tries every file, whatever became of the others. One that is in place is kept unless `again`."""
        visited: set[str] = set()
        unreachable: dict[str, str] = {}
        for download in downloads:
            host = urlsplit(download.url).netloc
            if download.path.exists() and not again:
                yield self._cached(download)
                continue
            try:
                if host in unreachable:
                    raise _Unreachable(unreachable[host])
                if host in visited:
                    sleep(self.retry_policy.pause_s)
                visited.add(host)
                self._with_retries(download)
            except _Failure as failure:
                if isinstance(failure, _Unreachable):
                    unreachable[host] = str(failure)
                yield DownloadResult(download, "failed", str(failure))
            else:
                yield DownloadResult(download, "downloaded")

    def _cached(self, download: Download) -> DownloadResult:
        try:
            self._verify(download, download.path)
        except _Failure as failure:
            return DownloadResult(download, "failed", f"the file in place was kept, but {failure}")
        return DownloadResult(download, "cached")

    def _with_retries(self, download: Download) -> None:
        download.path.parent.mkdir(parents=True, exist_ok=True)
        for attempt in range(1, self.retry_policy.attempts + 1):
            # A folder beside the target keeps the file's own name for the check, and the move atomic.
            with tempfile.TemporaryDirectory(dir=download.path.parent, prefix=".partial-") as folder:
                partial = Path(folder) / download.path.name
                try:
                    self._receive(download, partial)
                except _Transient as failure:
                    if attempt == self.retry_policy.attempts or failure.wait_s > _LONGEST_WAIT_S:
                        raise _Failure(f"{failure}, after {attempt} attempt(s)") from None
                    wait_s = max(failure.wait_s, self.retry_policy.pause_s * 2**attempt)
                else:
                    self._verify(download, partial)
                    partial.replace(download.path)
                    return
            sleep(wait_s)

    def _receive(self, download: Download, partial: Path) -> None:
        request = urllib.request.Request(download.url, headers={"User-Agent": "sppy-isone"})
        received = 0
        try:
            with (
                urllib.request.urlopen(request, timeout=self.retry_policy.timeout_s) as response,
                partial.open("wb") as file,
            ):
                total = response.length
                while chunk := response.read(_CHUNK_BYTES):
                    received += len(chunk)
                    if max(received, total or 0) > MAX_FILE_BYTES:
                        raise _Failure(f"it is larger than the limit of {MAX_FILE_BYTES:,} bytes")
                    file.write(chunk)
                    self.progress(download, received, total)
        except urllib.error.HTTPError as error:
            with error:
                raise _refusal(error) from None
        except urllib.error.URLError as error:
            # urllib wraps what goes wrong while connecting or sending. A host that hung up was there.
            if isinstance(error.reason, _BROKEN_CONNECTION):
                raise _Transient(f"the connection broke: {error.reason}") from None
            raise _Unreachable(f"the host cannot be reached: {error.reason}") from None
        except (http.client.HTTPException, ConnectionError, TimeoutError, ssl.SSLError) as error:
            raise _Transient(f"the connection broke: {error}") from None
        if total is not None and received < total:
            raise _Transient(f"only {received:,} of {total:,} bytes arrived")

    def _verify(self, download: Download, path: Path) -> None:
        if download.sha256 and hashlib.sha256(path.read_bytes()).hexdigest() != download.sha256.lower():
            raise _Failure("its SHA-256 is not the one in the recipe")
        try:
            self.check(path)
        except InputError as error:
            raise _Failure(f"it is not usable data: {str(error).replace(str(path), path.name)}") from None


def _refusal(error: urllib.error.HTTPError) -> _Failure:
    cause = f"the host answered {error.code} {error.reason}"
    if error.code not in _TRANSIENT_STATUSES:
        return _Failure(cause)
    retry_after = error.headers.get("Retry-After", "")
    return _Transient(cause, float(retry_after) if retry_after.isdecimal() else 0.0)
