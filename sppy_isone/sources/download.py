"""Downloads published files: once, politely, and never leaving half a file in place."""

import hashlib
import http.client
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

_BUSY_STATUSES = frozenset({408, 429, 500, 502, 503, 504})
_LONGEST_WAIT_S = 120.0
_CHUNK_BYTES = 1 << 16


@dataclass(frozen=True)
class Download:
    url: str
    path: Path
    sha256: str | None = None


@dataclass(frozen=True)
class Outcome:
    download: Download
    status: Literal["cached", "downloaded", "failed"]
    cause: str = ""


@dataclass(frozen=True)
class RetryPolicy:
    """How hard a host is pressed. The Iowa Environmental Mesonet allows one request a second."""

    pause_s: float = 1.0
    attempts: int = 5
    timeout_s: float = 120.0


Progress = Callable[[Download, int, int | None], None]
"""Called with the bytes received so far, and the total if the host gives it."""


class _Failure(Exception):
    """Trying again would not help."""


class _Unreachable(_Failure):
    """Nor would trying the host's other files."""


class _Busy(_Failure):
    def __init__(self, cause: str, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


@dataclass(frozen=True)
class Downloader:
    check: Callable[[Path], object]
    """Raises InputError for a file that is not usable data, such as an error page sent with status 200."""
    progress: Progress = lambda download, received, total: None
    manners: RetryPolicy = RetryPolicy()

    def fetch(self, downloads: Sequence[Download], again: bool = False) -> Iterator[Outcome]:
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
                    sleep(self.manners.pause_s)
                visited.add(host)
                self._with_retries(download)
            except _Failure as failure:
                if isinstance(failure, _Unreachable):
                    unreachable[host] = str(failure)
                yield Outcome(download, "failed", str(failure))
            else:
                yield Outcome(download, "downloaded")

    def _cached(self, download: Download) -> Outcome:
        try:
            self._verify(download, download.path)
        except _Failure as failure:
            return Outcome(download, "failed", f"the file in place was kept, but {failure}")
        return Outcome(download, "cached")

    def _with_retries(self, download: Download) -> None:
        download.path.parent.mkdir(parents=True, exist_ok=True)
        for attempt in range(1, self.manners.attempts + 1):
            # A folder beside the target keeps the file's own name for the check, and the move atomic.
            with tempfile.TemporaryDirectory(dir=download.path.parent, prefix=".partial-") as folder:
                partial = Path(folder) / download.path.name
                try:
                    self._receive(download, partial)
                except _Busy as busy:
                    if attempt == self.manners.attempts or busy.wait_s > _LONGEST_WAIT_S:
                        raise _Failure(f"{busy}, after {attempt} attempt(s)") from None
                    wait_s = max(busy.wait_s, self.manners.pause_s * 2**attempt)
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
                urllib.request.urlopen(request, timeout=self.manners.timeout_s) as response,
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
            raise _Unreachable(f"the host cannot be reached: {error.reason}") from None
        except (http.client.HTTPException, ConnectionError, TimeoutError) as error:
            raise _Busy(f"the connection broke: {error}") from None
        if total is not None and received < total:
            raise _Busy(f"only {received:,} of {total:,} bytes arrived")

    def _verify(self, download: Download, path: Path) -> None:
        if download.sha256 and hashlib.sha256(path.read_bytes()).hexdigest() != download.sha256.lower():
            raise _Failure("its SHA-256 is not the one in the recipe")
        try:
            self.check(path)
        except InputError as error:
            raise _Failure(f"it is not usable data: {str(error).replace(str(path), path.name)}") from None


def _refusal(error: urllib.error.HTTPError) -> _Failure:
    cause = f"the host answered {error.code} {error.reason}"
    if error.code not in _BUSY_STATUSES:
        return _Failure(cause)
    retry_after = error.headers.get("Retry-After", "")
    return _Busy(cause, float(retry_after) if retry_after.isdecimal() else 0.0)
