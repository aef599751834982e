"""What `run` and `evaluate` write: tables, a summary, figures and a page."""
