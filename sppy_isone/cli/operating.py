"""Options of the commands that operate a system day after day."""

import argparse


def add_look_ahead_option(parser: argparse.ArgumentParser, default_h: int) -> None:
    meaning = f"plan this far into the next days too (default: {default_h})"
    parser.add_argument("--look-ahead", type=int, default=default_h, metavar="HOURS", help=meaning)


def add_real_time_option(parser: argparse.ArgumentParser) -> None:
    meaning = "dispatch the whole day at once, or each hour on a forecast of the rest (default: day)"
    parser.add_argument("--real-time", choices=("day", "hourly"), default="day", help=meaning)
