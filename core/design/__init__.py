"""Designing a network: instruments, possible sight lines, and the choice among them."""
