"""The Pyomo model of equations (2)-(29), one family of constraints a file."""
