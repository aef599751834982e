"""Which columns of a matrix belong together, and which rows join them."""

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from sppy_isone.twostage.arrays import Indices, Mask


def column_parts(matrix: csr_array) -> Indices:
    """Equal for the columns that a chain of rows connects."""
    graph = block_array([[None, matrix.T], [matrix, None]])
    return np.asarray(connected_components(graph, directed=False)[1][: matrix.shape[1]])


def row_labels(matrix: csr_array, column_labels: Indices, if_empty: int) -> tuple[Indices, Mask]:
    """The label of one of each row's columns, and whether the row has columns with other labels too."""
    entries, labels = matrix.tocoo(), np.full(matrix.shape[0], if_empty)
    labels[entries.row] = own = column_labels[entries.col]
    return labels, np.isin(np.arange(len(labels)), entries.row[labels[entries.row] != own])
