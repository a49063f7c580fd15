"""The runs that make the manual's figures. DATA stands for the data folder."""

from typing import NamedTuple


class Part(NamedTuple):
    command: str
    timed: bool
    #: About its CPU time on a fast core.
    seconds: int


PARTS = {
    "codec-sizes": Part(
        "codec DATA/kodak --only sizes --published DATA/kodak-published.csv --plot docs/images/rate-distortion.png",
        False,
        650,
    ),
    "codec-times": Part("codec DATA/kodak --only times", True, 100),
    "visual": Part("visual DATA/kodak", False, 300),
    "fastest": Part("fastest DATA/arrays DATA/kodak --plot docs/images/size-and-speed.png", True, 150),
    "exact-sizes": Part("exact DATA/kodak DATA/classic DATA/deep --only sizes", False, 150),
    "exact-times": Part("exact DATA/kodak --only times", True, 20),
    "drawn-sizes": Part("drawn DATA/screen --only sizes", False, 120),
    "drawn-times": Part("drawn DATA/screen --only times", True, 20),
    "alpha": Part("alpha DATA/alpha", False, 60),
    "arrays-sizes": Part("arrays DATA/arrays --only sizes", False, 55),
    "arrays-times": Part("arrays DATA/arrays --only times", True, 25),
    "streaming": Part("streaming", True, 80),
    "stores": Part("stores DATA/arrays", True, 10),
    "large": Part("large DATA/kodak", True, 70),
    "png": Part("png DATA/kodak", True, 5),
    "cluster": Part("cluster DATA/kodak", True, 50),
    "web": Part("web DATA/kodak", True, 30),
    "viewer": Part("viewer DATA/kodak", True, 40),
    "formats": Part("formats DATA/formats", False, 30),
    "transforms": Part("transforms", True, 20),
    "restore-sizes": Part("restore DATA --only estimates photons volumes", False, 25),
    "restore-times": Part("restore DATA --only denoising resources upscaling hints", True, 60),
    "emd": Part("emd DATA", True, 30),
    "methods": Part("methods", True, 20),
    "coding-sizes": Part("coding DATA --only sizes", False, 10),
    "coding-times": Part("coding DATA --only times", True, 5),
    "paper-transforms": Part("papers DATA --only transforms", False, 10),
    "paper-coders": Part("papers DATA --only wavelet_coders", False, 25),
    "paper-default": Part("papers DATA --only default_coder", False, 10),
    "paper-denoising": Part("papers DATA --only denoising", False, 50),
    "paper-interpolation": Part("papers DATA --only interpolation", False, 15),
    "paper-emd": Part("papers DATA --only emd", False, 15),
    "emd-coders": Part("papers DATA --only emd_full_size", True, 35),
}
