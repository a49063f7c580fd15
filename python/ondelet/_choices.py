"""The names of the members of the C++ enumerations, in the order in which messages list them.

This module does not load the extension until a name is turned into a number, so that the command line's help is quick.
"""

from functools import cached_property
from typing import Self


class Enumeration(tuple[str, ...]):
    """Names that bindings/enumerations.cpp binds to the members of one C++ type."""

    cpp_type: str

    def __new__(cls, cpp_type: str, *names: str) -> Self:
        self = super().__new__(cls, names)
        self.cpp_type = cpp_type
        return self

    def __getnewargs__(self) -> tuple[str, ...]:
        return self.cpp_type, *self

    @cached_property
    def numbers(self) -> dict[str, int]:
        from ._core import ENUMERATIONS

        return ENUMERATIONS[self.cpp_type]

    def name_of(self, number: int) -> str:
        return next(name for name, each in self.numbers.items() if each == number)


EFFORTS = Enumeration("Effort", "fastest", "fast", "default", "best")
TUNES = Enumeration("Tune", "psnr", "visual")
COLORS = Enumeration("Color", "grey", "grey-alpha", "rgb", "rgba", "cmyk", "channels")

OWN_MODES = ("whole-sample", "half-sample", "circular")  # These add no coefficients.
PYWT_MODES = (
    *("zero", "constant", "symmetric", "reflect", "periodic"),
    *("smooth", "antisymmetric", "antireflect", "periodization"),
)
MODES = Enumeration("Mode", *OWN_MODES, *PYWT_MODES)
STEP_KINDS = Enumeration("LiftingStep::Kind", "predict", "update")
SHRINKAGES = Enumeration("Coefficients::Shrinkage", "soft", "hard")
PACKET_COSTS = Enumeration("Cost::Kind", "entropy", "histogram", "log-energy", "lp", "rate-distortion")
PACKET_SEARCHES = Enumeration("PacketOptions::Search", "best", "full", "greedy")
SPLIT_MODELS = Enumeration("PacketOptions::Model", "gaussian", "laplacian")
INTERPOLATIONS = Enumeration("DirectionalLiftingOptions::Interpolation", "lagrange", "adaptive", "cubic", "switched")
DIRECTIONLET_KINDS = Enumeration(
    "DirectionletOptions::Kind",
    "anisotropic",
    "fully-separable",
    "cyclic",
    "unbalanced",
    "digital-lines",
    "sequence",
    "unbalanced-details",
)

DENOISE_METHODS = Enumeration("DenoiseMethod", "combined", "smooth", "oriented", "undecimated", "threshold")
DENOISE_PRIORS = Enumeration("DenoisePrior", "spike-and-slab", "jeffreys")
SAMPLING_MODELS = Enumeration("SamplingModel", "average", "decimate", "cdf9/7", "cdf5/3")
UPSCALE_METHODS = Enumeration("UpscaleMethod", "quadratic", "quadratic-global", "bilinear", "bicubic", "zero-fill")
HINT_METHODS = Enumeration("HintMethod", "block", "context")
INITIAL_ESTIMATES = Enumeration("InitialEstimate", "bicubic", "wavelet", "spline")

SIGNAL_ENVELOPES = ("cubic", "hermite")
IMAGE_ENVELOPES = ("thin-plate", "thin-plate-local", "triangle-cubic")
ENVELOPES = Enumeration("Envelope", *SIGNAL_ENVELOPES, *IMAGE_ENVELOPES)
STOP_RULES = Enumeration("StopRule", "rms", "max", "fixed")
