"""SOAP (Vyas and others, 2024): Adam in the eigenbasis of each weight matrix's gradients.

Neighbouring coefficients are strongly correlated inputs, on which it needs far fewer steps than Adam.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

_MOMENTUM, _MEMORY, _REFRESH = 0.9, 0.98, 25


class _State:
    def __init__(self, weights: Tensor) -> None:
        *batch, rows, cols = weights.shape
        self.mean, self.square = torch.zeros_like(weights), torch.zeros_like(weights)
        self.covariances = [torch.zeros(*batch, side, side) for side in (rows, cols)]
        self.bases = [torch.eye(side).expand(*batch, side, side) for side in (rows, cols)]

    def direction(self, gradient: Tensor, step: int) -> Tensor:
        if step < _REFRESH or step % 2 == 0:
            self.covariances[0].lerp_(gradient @ gradient.mT, 1 - _MEMORY)
            self.covariances[1].lerp_(gradient.mT @ gradient, 1 - _MEMORY)
        if step in (1, 4, 12) or step % (_REFRESH if step < 500 else 4 * _REFRESH) == 0:
            self._refresh()
        left, right = self.bases
        turned = left.mT @ gradient @ right
        self.mean.lerp_(turned, 1 - _MOMENTUM)
        self.square.lerp_(turned.square(), 1 - _MEMORY)
        correction = (1 - _MEMORY**step) ** 0.5 / (1 - _MOMENTUM**step)
        return left @ (self.mean / (self.square.sqrt() + 1e-10)).clamp_(-2, 2) @ right.mT * correction

    def _refresh(self) -> None:
        changes = []
        for side, covariance in enumerate(self.covariances):
            scale = covariance.diagonal(dim1=-2, dim2=-1).mean(-1)[..., None, None] + 1e-30
            basis = torch.linalg.eigh((covariance / scale).double()).eigenvectors.float()
            changes.append(self.bases[side].mT @ basis)
            self.bases[side] = basis
        self.mean = changes[0].mT @ self.mean @ changes[1]
        self.square = changes[0].square().mT @ self.square @ changes[1].square()


class Soap:
    """For matrices, or stacks of them."""

    def __init__(self, parameters: Iterable[Tensor]) -> None:
        self._states = [(weights, _State(weights)) for weights in parameters]
        self._steps = 0

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self._steps += 1
        for weights, state in self._states:
            weights.sub_(state.direction(weights.grad, self._steps), alpha=rate * min(1, self._steps / 30))
            weights.grad = None
