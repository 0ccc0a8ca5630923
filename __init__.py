"""Trigpoint designs, adjusts and judges geodetic control networks."""
