"""Comparing two epochs: congruence, the stable points, and displacements."""
