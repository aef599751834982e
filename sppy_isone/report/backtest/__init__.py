"""A backtest's files, figures and page."""
