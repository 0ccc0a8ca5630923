"""From the ground and from GNSS to a map grid."""
