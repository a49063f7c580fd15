from .decomposition import Decomposition, ceemdan, eemd, emd
from .hilbert import HilbertHuang, hilbert_huang
from .oscillation import Empiquency, Extrema, empiquency, extrema
from .sampling import VariableSampling, variable_sampling
from .scattered import thin_plate

__all__ = [
    "Decomposition",
    "Empiquency",
    "Extrema",
    "HilbertHuang",
    "VariableSampling",
    "ceemdan",
    "eemd",
    "emd",
    "empiquency",
    "extrema",
    "hilbert_huang",
    "thin_plate",
    "variable_sampling",
]
