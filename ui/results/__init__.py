"""Showing a result: the verdict, the criteria, the tables and the map."""
