"""The Processing algorithms. A new one is a subclass of `JobAlgorithm` in its own file, listed here."""

from .adjust import AdjustAlgorithm
from .candidates import CandidatesAlgorithm
from .compare_datums import CompareDatumsAlgorithm
from .design import DesignAlgorithm
from .epochs import EpochsAlgorithm
from .exporting import ExportAlgorithm
from .importing import ImportAlgorithm
from .optimise import OptimiseAlgorithm
from .relative import RelativeAlgorithm
from .tie import TieAlgorithm
from .tolerance import ToleranceAlgorithm

ALGORITHMS = (
    AdjustAlgorithm,
    TieAlgorithm,
    CompareDatumsAlgorithm,
    RelativeAlgorithm,
    ToleranceAlgorithm,
    DesignAlgorithm,
    CandidatesAlgorithm,
    OptimiseAlgorithm,
    EpochsAlgorithm,
    ImportAlgorithm,
    ExportAlgorithm,
)
