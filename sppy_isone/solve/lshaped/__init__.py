"""The L-shaped method: a master problem over the commitment, with cuts from each scenario's dispatch."""
