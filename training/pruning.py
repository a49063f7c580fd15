"""Takes inputs away from a trained layer."""

import math

import torch
from torch import Tensor


def drop_inputs(
    matrix: Tensor, inputs: Tensor, gradients: Tensor, count: int, candidates: int, size: int = 1
) -> tuple[Tensor, list[int]]:
    """Drops the `count` groups of `size` inputs that the others best stand in for (Hassibi and Stork, 1993).

    The last row of `matrix` is the bias, and `gradients` are those of its outputs. Only the first `candidates` groups
    may go. Returns the matrix that makes up for them, and their rows in the order in which they went.
    """
    inputs = torch.cat([inputs, torch.ones(len(inputs), 1)], 1)
    inverse = torch.linalg.inv((inputs.T @ inputs).double() / len(inputs) + 1e-4 * torch.eye(inputs.shape[1]))
    curvature = (gradients.T @ gradients).double()
    weights = matrix.double()
    groups = [slice(size * group, size * (group + 1)) for group in range(candidates)]
    dropped: list[int] = []

    def harm(rows: slice) -> float:
        if rows.start in dropped:
            return math.inf
        return float(torch.linalg.solve(inverse[rows, rows], weights[rows] @ curvature @ weights[rows].T).trace())

    for _ in range(count):
        rows = min(groups, key=harm)
        stand_ins = torch.linalg.solve(inverse[rows, rows], inverse[rows]).T
        weights -= stand_ins @ weights[rows]
        inverse -= stand_ins @ inverse[rows]
        dropped += range(rows.start, rows.stop)
    return weights.float(), dropped
