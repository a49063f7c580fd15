"""What earlier runs of `compress` stored keeps its meaning."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from file_cases import ramp, run

import ondelet as od

FOLDER = Path(__file__).parents[2] / "golden/sources"


@pytest.mark.parametrize("name", ["tiled.tif", "unsigned.fits"])
def test_a_stored_frame_gives_its_source(tmp_path, name):
    assert run("decompress", (FOLDER / name).with_suffix(".ond"), "-o", tmp_path / name) == 0
    assert (tmp_path / name).read_bytes() == (FOLDER / name).read_bytes()


def test_a_stored_tiff_gives_its_pages(tmp_path):
    def pages(path):
        with tifffile.TiffFile(path) as tiff:
            every = [each for page in tiff.pages for each in (page, *(page.pages or ()))]
            tags = [[page.tags.valueof(code) for code in (254, 259, 262, 270)] for page in every]
            return tiff.byteorder, tags, [(page.treeindex, page.asarray().tolist()) for page in every]

    assert run("decompress", FOLDER / "compressed.ond", "-o", tmp_path / "copy.tif") == 0
    assert pages(tmp_path / "copy.tif") == pages(FOLDER / "compressed.tif")


def test_min_is_white_without_attachments_has_the_sources_own_nodata(tmp_path):
    od.imwrite(tmp_path / "a.ond", ~ramp((9, 11)), nodata=3, metadata={"tiff:262:SHORT": "0"})
    assert run("decompress", tmp_path / "a.ond") == 0
    with tifffile.TiffFile(tmp_path / "a.tif") as copy:
        np.testing.assert_array_equal(copy.asarray(), ramp((9, 11)))
        assert copy.pages.first.tags[42113].value == "3"
