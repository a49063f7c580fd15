from ._denoise import NoiseModel, denoise, noise_model
from ._photon import PhotonNoise
from ._upscale import downscale, upscale, upscale_hints

__all__ = ["NoiseModel", "PhotonNoise", "denoise", "downscale", "noise_model", "upscale", "upscale_hints"]
