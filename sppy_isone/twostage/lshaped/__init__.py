"""The L-shaped method: a master problem over the first stage, with cuts from each scenario's second."""
