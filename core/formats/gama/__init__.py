"""The XML input of GNU Gama's program gama-local, in and out."""
