"""Controllable DC links."""

import pyomo.environ as pyo

from sppy_isone.model.builder import Builder


def add_rules(builder: Builder) -> None:
    m = builder.m
    least_mw, most_mw = builder.value("links", "min_mw"), builder.value("links", "max_mw")
    m.link_mw = pyo.Var(m.links, m.hours, bounds=lambda m, name, t: (least_mw(name, t), most_mw(name, t)))
