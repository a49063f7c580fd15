"""Remove noise from images.

The strength of the noise is estimated unless --sigma, --noise or --photon-noise gives it. The depth
and the metadata are kept, and alpha and missing samples stay as they are.
"""

import argparse
from typing import TYPE_CHECKING, Any

import ondelet as od

from ... import _choices
from .. import _options
from .._batch import run_batch
from .._job import Job, Result
from .._plan import Naming
from .transform import named_wavelet

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..._formats.picture import Picture

EXAMPLE = """
ondelet denoise photo.png -o clean.png
ondelet denoise scans/ -o clean/ --sigma 12 --effort best
ondelet denoise frame.tif --noise dark-frame.tif
ondelet denoise z-stack.tif --photon-noise auto --volume
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _options.add_output(parser, "the input's name with -denoised", formats=True)
    strength = parser.add_mutually_exclusive_group().add_argument
    strength("--sigma", type=_options.number(0), metavar="S", help="the noise's standard deviation, in sample values")
    strength("--noise", metavar="FILE", help="a sample of the noise alone, which may be correlated")
    _options.add_photon_noise(strength, "noise that grows with the signal")
    parser.add_argument("--volume", action="store_true", help="the images of a stack are the slices of one body")
    parser.add_argument("--effort", choices=_choices.EFFORTS, default="default", help="time against quality")
    parser.add_argument(
        "--method",
        choices=_choices.DENOISE_METHODS,
        help="another estimate in place of the effort's own",
    )
    parser.add_argument("--wavelet", metavar="NAME", help="haar suits drawings, and sym8 stripes (default: a mixture)")
    parser.add_argument("--prior", choices=_choices.DENOISE_PRIORS, help="jeffreys is the published one")


def _colors(picture: "Picture", samples: "NDArray[Any]") -> "NDArray[Any]":
    """A view of samples that are laid out like the picture's: channels last, and without alpha."""
    import numpy as np

    last = samples[..., None] if picture.channel_axis is None else np.moveaxis(samples, picture.channel_axis, -1)
    return last[..., :-1] if picture.has_alpha else last


def run(args: argparse.Namespace) -> int:
    import numpy as np

    wavelet = named_wavelet(args.wavelet)

    def work(job: Job) -> Result:
        picture = job.read()
        if args.volume and len(picture.plane_shape) < 3:
            raise ValueError("--volume needs a stack of slices, but this is one image")
        noise = None
        if args.noise is not None:
            sample = Job(args.noise, max_memory=job.max_memory).read()
            noise = _colors(sample, sample.samples)

        samples = picture.samples.copy()
        colors = _colors(picture, samples)
        known = np.isfinite(colors)
        if picture.nodata is not None:
            known &= colors != picture.nodata
        filled = colors
        if not known.all():  # A flat patch does not sway the estimate of the noise.
            filled = np.where(known, colors, colors.dtype.type(np.median(colors[known]) if known.any() else 0))

        common: dict[str, Any] = {"channel_axis": -1, "threads": job.threads}
        options = {
            name: getattr(args, name) for name in ("sigma", "effort", "method", "prior", "photon_noise", "volume")
        }
        model = od.noise_model(filled, noise=noise, wavelet=wavelet, **options, **common)
        clean = od.denoise(filled, model=model, progress=job.progress, **common)
        if picture.nodata is not None:
            known &= clean != picture.nodata
        np.copyto(colors, clean, where=known)
        job.write(picture.with_samples(samples))
        result = Result([f"{job.name} -> {job.output}: sigma {model.sigma:.3g}"], {"sigma": model.sigma})
        if photons := model.photon_noise:
            result.lines[0] += f", gain {photons.gain:.4g}, offset {photons.offset:.4g}"
            result.fields["photon_noise"] = vars(photons)
        return result

    return run_batch(args, work, Naming(tag="-denoised"))
