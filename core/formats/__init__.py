"""Files in and out: CSV, Gama XML and Leica GSI."""
