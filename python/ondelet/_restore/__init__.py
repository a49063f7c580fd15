from ._denoise import NoiseModel, denoise, noise_model
from ._upscale import downscale, upscale, upscale_hints

__all__ = ["NoiseModel", "denoise", "downscale", "noise_model", "upscale", "upscale_hints"]
