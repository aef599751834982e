"""What `run` and `evaluate` do: one day's plans, each costed on every scenario."""
