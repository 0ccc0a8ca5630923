"""Points, observations and control covariance as arrays, and their reading from tables."""
