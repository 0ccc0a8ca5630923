"""Scripts behind the Makefile. They are not part of the plugin or the library."""
