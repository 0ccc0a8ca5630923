"""splu_baseline.py POINTS OBSERVATIONS OUT: adjust the grid with scipy's `splu`, taking the inverse by columns."""

import csv
import sys

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu


def main(points_path, observations_path, out_path):
    with open(points_path) as points_file, open(observations_path) as observations_file:
        points, rows = list(csv.DictReader(points_file)), list(csv.DictReader(observations_file))
    index = {point["id"]: k for k, point in enumerate(points)}
    x = np.array([[float(point["e"]), float(point["n"]), 0] for point in points])
    free = np.array([[point["role"] != "fixed"] * 2 + [True] for point in points]).ravel()
    start, end = (np.array([index[row[name]] for row in rows]) for name in ("from", "to"))
    angular = np.array([row["type"] == "direction" for row in rows])
    value = np.array([float(row["value"]) for row in rows]) * np.where(angular, np.pi / 200, 1)
    sd = np.array([float(row["sd"]) for row in rows]) * np.where(angular, np.pi / 2e6, 1e-3)
    x[start[angular], 2] = (np.arctan2(*(x[end] - x[start])[:, :2].T) - value)[angular]
    columns = np.column_stack([3 * end, 3 * end + 1, 3 * start, 3 * start + 1, 3 * start + 2]).ravel()
    for _ in range(3):
        east, north, _ = (x[end] - x[start]).T
        length = np.hypot(east, north)
        turn = (np.arctan2(east, north) - x[start, 2] - value + np.pi) % (2 * np.pi) - np.pi
        misfit = np.where(angular, turn, length - value) / sd
        slopes = np.where(angular, np.array([north, -east]) / length**2, np.array([east, north]) / length)
        entries = (np.vstack([slopes, -slopes, -1.0 * angular]) / sd).T.ravel()
        design = sparse.csc_matrix((entries, (np.repeat(np.arange(len(rows)), 5), columns)))[:, free]
        factor = splu((design.T @ design).tocsc())
        x.ravel()[free] -= factor.solve(design.T @ misfit)
    leverage, size = np.zeros(len(rows)), design.shape[1]
    for first in range(0, size, 200):
        inverse = factor.solve(np.eye(size, min(200, size - first), -first))
        leverage += np.asarray(design[:, first : first + 200].multiply(design @ inverse).sum(axis=1)).ravel()
    with open(out_path, "w") as out:
        out.write(f"squares {misfit @ misfit} dof {len(rows) - size}\n")
        np.savetxt(out, misfit / np.sqrt(1 - leverage))


if __name__ == "__main__":
    main(*sys.argv[1:])
