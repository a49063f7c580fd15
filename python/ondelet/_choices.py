"""The names of the members of the C++ enumerations, in their order: the extension takes a choice by its position.

This module imports nothing, so that the command line's help can list them at once.
"""

EFFORTS = ("fast", "default", "best", "fastest")
TUNES = ("psnr", "visual")
COLORS = ("grey", "grey-alpha", "rgb", "rgba", "cmyk", "channels")

OWN_MODES = ("whole-sample", "half-sample", "circular")  # These add no coefficients.
PYWT_MODES = (
    *("zero", "constant", "symmetric", "reflect", "periodic"),
    *("smooth", "antisymmetric", "antireflect", "periodization"),
)
MODES = OWN_MODES + PYWT_MODES
STEP_KINDS = ("predict", "update")
SHRINKAGES = ("soft", "hard")
PACKET_COSTS = ("entropy", "histogram", "log-energy", "lp", "rate-distortion")
PACKET_SEARCHES = ("best", "full", "greedy")
SPLIT_MODELS = ("gaussian", "laplacian")
INTERPOLATIONS = ("lagrange", "adaptive", "cubic", "switched")
DIRECTIONLET_KINDS = ("anisotropic", "fully-separable", "cyclic", "unbalanced", "digital-lines", "sequence")

DENOISE_METHODS = ("combined", "smooth", "oriented", "undecimated", "threshold")
DENOISE_PRIORS = ("spike-and-slab", "jeffreys")
SAMPLING_MODELS = ("average", "decimate", "cdf9/7", "cdf5/3")
UPSCALE_METHODS = ("quadratic", "quadratic-global", "bilinear", "bicubic", "zero-fill")
HINT_METHODS = ("block", "context")
INITIAL_ESTIMATES = ("bicubic", "wavelet", "spline")

SIGNAL_ENVELOPES = ("cubic", "hermite")
IMAGE_ENVELOPES = ("thin-plate", "thin-plate-local", "triangle-cubic")
ENVELOPES = SIGNAL_ENVELOPES + IMAGE_ENVELOPES
STOP_RULES = ("rms", "max", "fixed")
