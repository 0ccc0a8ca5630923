"""Drawing a network: its layers, the map tools, and what to measure next."""
