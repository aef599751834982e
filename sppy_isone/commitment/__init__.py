"""Unit commitment as a problem for `twostage`: it finds commitments, bounds them and dispatches them."""
