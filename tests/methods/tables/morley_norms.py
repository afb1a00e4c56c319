"""Norms of Zhao's cycles by SciPy alone, for the column `converged` of morley_*.csv.

Usage: morley_norms.py square|lshape F|W k m
"""
import sys

import numpy as np
import scipy.sparse as sparse
from scipy.linalg import eigvalsh_tridiagonal
from scipy.sparse.linalg import factorized


def monomials(p):
    x, y = p[..., 0], p[..., 1]
    return np.stack([x**0, x, y, x * x, x * y, y * y], -1)


def slopes(p, n):
    x, y, a, b = p[..., 0], p[..., 1], n[..., 0], n[..., 1]
    return np.stack([0 * a, a, b, 2 * x * a, y * a + x * b, 2 * y * b], -1)


class Level:
    def __init__(self, points, cells, h):
        self.points, self.cells, self.h = points, cells, h
        pairs = np.sort(np.stack([cells, np.roll(cells, -1, 1)], -1), -1).reshape(-1, 2)
        self.edges, index, count = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)
        self.dofs = np.hstack([cells, len(points) + index.reshape(-1, 3)])
        self.free = np.concatenate([np.ones(len(points), bool), count == 2])
        self.free[self.edges[count == 1]] = False
        self.origin = points[cells[:, :1]]
        self.basis = np.linalg.inv(self.functionals(self.origin, h))
        second = self.basis[:, 3:]
        local = np.einsum("cki,k,ckj->cij", second, [4, 2, 4], second) / (2 * h * h)
        self.matrix = self.gather(local, self.dofs, self)
        weight = np.concatenate([np.bincount(cells.ravel()) / 6, np.ones(len(count))])
        self.step = (h * h / (18 * weight))[self.free]

    def functionals(self, origin, h):
        """The unknowns of each cell, applied to the monomials in (x - origin) / h."""
        ends = (self.points[self.edges[self.dofs[:, 3:] - len(self.points)]] - origin[:, None]) / h
        normals = (ends[:, :, 1] - ends[:, :, 0])[..., ::-1] * [1, -1]
        vertices = (self.points[self.cells] - origin) / h
        return np.concatenate([monomials(vertices), slopes(ends.mean(2), normals)], 1)

    def gather(self, local, columns, other):
        rows, columns = np.repeat(self.dofs, 6, 1).ravel(), np.tile(columns, 6).ravel()
        return sparse.csr_matrix((local.ravel(), (rows, columns)))[self.free][:, other.free]

    def refined(self):
        children = self.dofs[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]].reshape(-1, 3)
        fine = Level(np.vstack([self.points, self.points[self.edges].mean(1)]), children, self.h / 2)
        parent = np.arange(len(children)) // 4
        local = fine.functionals(self.origin[parent], self.h) @ self.basis[parent]
        local /= np.bincount(fine.dofs.ravel())[fine.dofs][..., None]
        fine.prolongation, fine.coarse = fine.gather(local, self.dofs[parent], self), self
        return fine


def cycle(level, kind, m, z, g):
    if not hasattr(level, "coarse"):
        return level.solve(g)
    for _ in range(m):
        z = z + level.step * (g - level.matrix @ z)
    defect = level.prolongation.T @ (g - level.matrix @ z)
    correction = 0 * defect
    for inner in {"V": "V", "W": "WW", "F": "FV", "A": "VA"}[kind]:  # A is the adjoint of F.
        correction = cycle(level.coarse, inner, m, correction, defect)
    z = z + level.prolongation @ correction
    for _ in range(m):
        z = z + level.step * (g - level.matrix @ z)
    return z


domain, kind, k, m = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
origins = [(0, 0)] if domain == "square" else [(0, 0), (-1, 0), (-1, -1)]
corners = np.array(origins)[:, None] + [(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)]
points, cells = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
level = Level(points.astype(float), cells.reshape(-1, 3), 1.0)
level.solve = factorized(level.matrix.tocsc())
for _ in range(k if domain == "square" else k - 1):
    level = level.refined()

v = np.random.default_rng(0).standard_normal(len(level.step))
previous, beta, diagonal, beside = 0, np.sqrt(v @ (level.matrix @ v)), [], []
for step in range(1, 201):
    v = v / beta
    w = cycle(level, kind, m, v, 0 * v)
    w = cycle(level, "A", m, w, 0 * v) if kind == "F" else w
    diagonal.append(w @ (level.matrix @ v))
    previous, v = v, w - diagonal[-1] * v - beta * previous
    beta = np.sqrt(v @ (level.matrix @ v))
    if step % 25 == 0:
        radius = np.abs(eigvalsh_tridiagonal(diagonal, beside)).max()
        print(step, np.sqrt(radius) if kind == "F" else radius, flush=True)
    beside.append(beta)
