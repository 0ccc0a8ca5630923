"""Result tables. Each one's fields are defined here once, for files, layers, the report and the dock."""
