"""Declarations of the jobs. They import no numpy or scipy, so that QGIS starts quickly."""

from .adjust import ADJUST
from .exchange import EXPORT, IMPORT

JOBS = {job.command: job for job in (ADJUST, IMPORT, EXPORT)}
