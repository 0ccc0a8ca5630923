"""Leica GSI-8 and GSI-16 from total stations."""
