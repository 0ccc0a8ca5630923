"""What no input can plausibly exceed. The long and the wide forms are held to the same bounds."""

import math

#: No survey reaches this far, in metres, and beyond it a double no longer resolves a micrometre.
LARGEST_LENGTH = 1e9
#: In radians. A reading may overrun the full circle a little.
LARGEST_ANGLE = 1.01 * math.tau
#: A standard deviation outside this range, in mm or cc, would overflow or vanish as a weight.
SD_RANGE = (1e-9, 1e12)
