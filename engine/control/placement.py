"""Pole placement for one input: the closed loop J - b K, whose characteristic polynomial is affine in K."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.checks import Floats

_RANK_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Placement:
    jacobian: Floats
    push: Floats  # b

    @cached_property
    def affine(self) -> tuple[Floats, Floats]:
        """(a, M) such that the polynomial's coefficients after the leading 1 are a + M K.

        The Faddeev-LeVerrier recurrence gives the adjugate of sI - J, and row k of M is its k-th term times b.
        """
        n = len(self.push)
        term, free, rows = np.eye(n), [], []
        for k in range(1, n + 1):
            rows.append(term @ self.push)
            free.append(-np.trace(self.jacobian @ term) / k)
            term = self.jacobian @ term + free[-1] * np.eye(n)
        return np.array(free), np.array(rows)

    @cached_property
    def rank(self) -> int:
        """Of Kalman's matrix [b, J b, ...], after balancing, so that the variables' units do not matter."""
        from scipy.linalg import matrix_balance  # slow to import

        balanced, scaling = matrix_balance(self.jacobian, permute=False)
        basis: list[Floats] = []
        vector, size = self.push / np.diag(scaling), 0.0
        for _ in self.push:
            for earlier in basis * 2:
                vector = vector - (earlier @ vector) * earlier
            if (length := float(np.linalg.norm(vector))) <= _RANK_TOLERANCE * size:
                break
            basis.append(vector / length)
            vector, size = balanced @ basis[-1], float(np.linalg.norm(balanced))
        return len(basis)

    def gains_for(self, multipliers: list[float]) -> Floats:
        """The gains that put the multipliers there. Needs full rank."""
        free, matrix = self.affine
        return np.linalg.solve(matrix, np.poly(multipliers)[1:] - free)

    def triangle(self) -> Floats:
        """In the plane: the vertices of the stable gains, where the multipliers are (1, 1), (1, -1), (-1, -1)."""
        return np.array([self.gains_for(corner) for corner in ([1.0, 1.0], [1.0, -1.0], [-1.0, -1.0])])
