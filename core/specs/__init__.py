"""Declarations of the jobs. They import no numpy or scipy, so that QGIS starts quickly."""

from .adjust import ADJUST
from .candidates import CANDIDATES
from .compare_datums import COMPARE_DATUMS
from .design import DESIGN
from .epochs import EPOCHS
from .exchange import EXPORT, IMPORT
from .optimise import OPTIMISE
from .relative import RELATIVE
from .tie import TIE
from .tolerance import TOLERANCE

JOBS = {
    job.command: job
    for job in (ADJUST, TIE, COMPARE_DATUMS, RELATIVE, TOLERANCE, DESIGN, CANDIDATES, OPTIMISE, EPOCHS, IMPORT, EXPORT)
}
