from .coefficients import Band, Coefficients
from .continuous import cwt
from .cosine import dct
from .design import ar_autocorrelation, autocorrelation, design_predict, design_update
from .directional import directional_lifting, directionlets
from .separable import dwt, packets
from .wavelet import Wavelet, wavelist

__all__ = [
    "Band",
    "Coefficients",
    "Wavelet",
    "ar_autocorrelation",
    "autocorrelation",
    "cwt",
    "dct",
    "design_predict",
    "design_update",
    "directional_lifting",
    "directionlets",
    "dwt",
    "packets",
    "wavelist",
]
