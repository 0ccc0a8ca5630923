"""Layers in and out. These modules import numpy, so they are loaded when a job first runs."""
