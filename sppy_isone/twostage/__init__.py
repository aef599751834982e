"""Solves a two-stage stochastic program that is given as matrices, and proves its gap.

A *plan* is a value for each first-stage decision. This package knows nothing of what a problem models. The
hooks of `problem.Problem` and `lshaped.shortcuts.Shortcuts` let a kind of problem speed it up.
"""
