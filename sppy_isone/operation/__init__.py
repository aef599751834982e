"""The simulator that `simulate`, `study` and `backtest` share. docs/operation.md describes a day.

A policy (`policies`) turns a `view` into a plan, through the one commit step (`planner`). The `simulator`
dispatches that plan (`dispatch`), settles it (`settlement`) and carries the state on. A day's `result` gives
its `totals` and `tables`.
"""
