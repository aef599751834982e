"""`sppy-isone fetch`: downloads the published files that a recipe needs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from sppy_isone.errors import InputError

if TYPE_CHECKING:
    from sppy_isone.sources.download import Download, DownloadResult

SUMMARY = "Download the published files that a recipe needs; by default, the paper's."
EXAMPLE = "sppy-isone fetch runs/paper.toml --data data"

_PAPER_RECIPE = Path("runs", "paper.toml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "recipe",
        type=Path,
        nargs="?",
        metavar="RECIPE",
        help=f"a recipe with [[downloads]] (default: {_PAPER_RECIPE})",
    )
    parser.add_argument(
        "--data", type=Path, default="data", metavar="DIR", help="where the files go (default: data)"
    )
    parser.add_argument(
        "--list", action="store_true", help="only say which files to get, and where to put them"
    )
    parser.add_argument("--again", action="store_true", help="also download the files that are already there")


def execute(args: argparse.Namespace) -> None:
    from sppy_isone.recipes.recipe import read_recipe
    from sppy_isone.sources.download import Download, Downloader
    from sppy_isone.sources.files import read_data_file

    recipe = args.recipe or _paper_recipe()
    downloads = [Download(d.url, args.data / d.file, d.sha256) for d in read_recipe(recipe).downloads]
    if not downloads:
        raise InputError(f"{recipe}: the recipe has no [[downloads]]")
    if args.list:
        print("\n".join(map(_instruction, downloads)))
        return
    results = []
    for result in Downloader(read_data_file, _show_progress).fetch(downloads, again=args.again):
        results.append(result)
        _rewrite_line("")
        print(f"[{len(results)}/{len(downloads)}] {result.status:<10} {result.download.path}", flush=True)
    if failed := [result for result in results if result.status == "failed"]:
        raise OSError(_advice(failed))
    print(f"All files are in place. Next:\n  sppy-isone build {recipe} --data {args.data}")


def _paper_recipe() -> Path:
    for folder in (Path(), Path(__file__).parents[2]):
        if (folder / _PAPER_RECIPE).is_file():
            return folder / _PAPER_RECIPE
    raise InputError(f"name a recipe: {_PAPER_RECIPE} comes with the repository, and is not in this folder")


def _instruction(download: "Download") -> str:
    return f"{download.path}\n  from {download.url}"


def _advice(failed: Sequence["DownloadResult"]) -> str:
    steps = (f"{_instruction(result.download)}\n  ({result.cause})" for result in failed)
    opening = f"{len(failed)} file(s) could not be fetched. Try again later, or save each one yourself as:"
    return "\n".join((opening, *steps))


def _show_progress(download: "Download", received: int, total: int | None) -> None:
    _rewrite_line(f"{download.path.name}: {received / 1e6:.1f}{f' of {total / 1e6:.1f}' if total else ''} MB")


def _rewrite_line(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{text}", end="", file=sys.stderr, flush=True)
