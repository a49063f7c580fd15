"""Cases for make.py: the streams that the published methods' further options write."""

import numpy as np
from codec_support import chirp, photo

import ondelet as od
from ondelet import methods


def cases():
    y, x = np.indices((48, 56))
    woven = (128 + 50 * np.sin(2.1 * x + 0.9 * y) + 40 * np.sin(y + 0.5 * x)).astype("u1")
    steps = od.Wavelet.from_lifting([("predict", [1 / 16, -9 / 16, -9 / 16, 1 / 16]), ("update", [0.2, 0.2])])
    filters = od.Wavelet.from_filters(*od.Wavelet("db3").filter_bank)
    for name, picture, method in (
        ("spiht.steps", photo(20, 24), methods.Spiht(wavelet=steps, threshold=8)),
        ("hic.filters", photo(20, 24), methods.Hic(wavelet=filters, step=8)),
        ("lifting.steps", photo(20, 24), methods.Lifting(wavelet=steps, fallback=False)),
        ("adl.cubic", woven, methods.Adl(interpolation="cubic", threshold=16)),
        ("adl.switched", woven, methods.Adl(interpolation="switched", threshold=16)),
    ):
        yield name, picture, {"method": method}
    yield "assisted.block", chirp(), {"method": methods.Assisted(share=0.4), "bpp": 1.5}
    options = {"factor": 4, "model": "average", "filters": "context", "initial": "spline", "taps": 3, "share": 0.5}
    yield "assisted.context", chirp(), {"method": methods.Assisted(**options), "bpp": 1}
