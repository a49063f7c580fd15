"""The viewer in Chromium, by its controls and its screenshots."""

import io

import numpy as np
import pytest
import skimage.data
from PIL import Image, ImageOps
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.select import Select

import ondelet as od
from benchmarks._browser import DIST, wait_for_viewer
from ondelet._codec import assembly


class Viewer:
    def __init__(self, browser, site):
        self.browser, self.site = browser, site

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def wait(self):
        wait_for_viewer(self.browser)

    def open(self, data):
        self.browser.get(f"{self.site.url}/index.html?url={self.site.add('a.ond', data)}")
        self.wait()

    def press(self, keys):
        ActionChains(self.browser).send_keys(keys).perform()
        self.wait()

    def point(self, right=0, down=0):
        """The row and column at that distance from the middle, and the text of their value."""
        ActionChains(self.browser, duration=0).move_to_element_with_offset(self["picture"], right, down).perform()
        self.wait()
        row, column = (int(part.split()[1]) for part in self["position"].text.split(", "))
        return row, column, self["value"].text

    def middle(self, rows, cols):
        """That many pixels of a screenshot, from the middle of the canvas."""
        pixels = np.asarray(Image.open(io.BytesIO(self["picture"].screenshot_as_png)).convert("RGB"))
        top, left = pixels.shape[0] // 2 - rows // 2, pixels.shape[1] // 2 - cols // 2
        return pixels[top : top + rows, left : left + cols]

    def set_window(self, low, high):
        for name, value in (("low", low), ("high", high)):
            self[name].send_keys(Keys.CONTROL, "a", Keys.NULL, str(value), Keys.ENTER)
        self["zoom-actual"].click()
        self.wait()


@pytest.fixture
def viewer(browser, site):
    browser.get_log("browser")
    yield Viewer(browser, site)
    assert [entry["message"] for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def grey(values):
    return np.stack([values] * 3, axis=-1)


@pytest.mark.parametrize("options", [{}, {"quality": 50}, {"channel_axis": 0}], ids=["exact", "lossy", "planar"])
def test_at_full_size_the_screen_has_the_samples(viewer, options):
    image = np.tile(skimage.data.astronaut()[:400, :450], (1, 2, 1))
    data = od.encode(np.moveaxis(image, 2, 0) if "channel_axis" in options else image, effort="fastest", **options)
    expected = od.decode(data) if "quality" in options else image
    viewer.open(data)
    viewer.press("1")
    assert np.array_equal(viewer.middle(400, 900), expected)
    row, column, text = viewer.point(-130, 40)
    assert abs(row - 240) <= 1
    assert abs(column - 320) <= 1
    assert text.split()[1::2] == [str(value) for value in expected[row, column]]


def test_pan_and_zoom_keep_the_sample_under_the_pointer(viewer):
    viewer.open(od.encode(skimage.data.camera(), effort="fastest"))
    before = viewer.point(100, -50)[:2]
    origin = ScrollOrigin.from_element(viewer["picture"], 100, -50)
    ActionChains(viewer.browser).scroll_from_origin(origin, 0, -480).perform()
    assert viewer.point(100, -50)[:2] == before
    assert int(viewer["zoom-actual"].text.rstrip("%")) > 400
    ActionChains(viewer.browser, duration=0).click_and_hold().move_by_offset(-150, 120).release().perform()
    assert viewer.point(-50, 70)[:2] == before
    viewer.press("0")
    assert viewer.point(100, -50)[:2] == before


@pytest.mark.parametrize("dtype", ["uint16", "float32", "int64"])
def test_a_stack_with_a_window_and_missing_data(viewer, dtype):
    shades = np.random.default_rng(0).integers(0, 256, (2, 11, 60, 80))
    stack = (1000 + 4 * shades).astype(dtype)
    stack[..., 25:35, 35:45] = 9999
    viewer.open(od.encode(stack, nodata=9999, effort="fastest"))
    assert 1000 <= float(viewer["low"].get_property("value")) < 1020
    assert 2000 < float(viewer["high"].get_property("value")) <= 2020
    outer, inner = viewer["sliders"].find_elements("tag name", "input")
    outer.send_keys(Keys.END)
    inner.send_keys(Keys.END, Keys.LEFT)
    viewer.set_window(1000, 2020)
    assert np.array_equal(viewer.middle(60, 80)[:25], grey(shades[1, 9, :25]))
    assert viewer.point()[2] == "no data"
    viewer.press(",")
    row, column, text = viewer.point(20, 20)
    assert float(text) == stack[1, 8, row, column]


def test_channels_and_series(viewer):
    bands = np.random.default_rng(0).integers(0, 256, (40, 50, 5), "u1")
    viewer.open(assembly.join([od.encode(np.zeros((9, 9), bool)), od.encode(bands, channel_axis=2)]))
    assert viewer.point()[2] == "false"
    Select(viewer["series"]).select_by_index(1)
    viewer.wait()
    viewer["sliders"].find_element("tag name", "input").send_keys(Keys.END)
    viewer.press("1")
    assert np.array_equal(viewer.middle(40, 50), grey(bands[..., 4]))


def test_monochrome1_is_shown_inverted(viewer):
    shades = np.random.default_rng(0).integers(0, 256, (40, 50), "u1")
    viewer.open(od.encode(shades, metadata={"dicom:photometric": "MONOCHROME1"}))
    viewer.press("1")
    assert np.array_equal(viewer.middle(40, 50), grey(~shades))


def test_premultiplied_alpha_looks_like_straight_alpha(viewer):
    shown = []
    for color, metadata in (((250, 100, 50, 102), {}), ((100, 40, 20, 102), {"tiff:338:SHORT": "1"})):
        viewer.open(od.encode(np.full((40, 50, 4), color, "u1"), metadata=metadata))
        shown.append(viewer.middle(40, 50))
    assert np.array_equal(*shown)


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_photograph_is_shown_upright(viewer, orientation):
    image = Image.fromarray(skimage.data.astronaut()[:60, 150:250])
    image.getexif()[0x112] = orientation
    viewer.open(od.encode(np.asarray(image), metadata={"exif": image.getexif().tobytes()[6:]}))
    viewer.press("1")
    upright = np.asarray(ImageOps.exif_transpose(image))
    assert np.array_equal(viewer.middle(*upright.shape[:2]), upright)


def test_the_facts_and_metadata_are_text(viewer):
    markup = "<b id='made'>bold</b> &amp;"
    data = od.encode(
        np.random.default_rng(0).integers(0, 99, (3, 20, 30), "u2"),
        bit_depth=12,
        max_error=2,
        metadata={markup: markup, "icc": b"\0\1"},
    )
    viewer.open(data)
    assert viewer["metadata"].text.splitlines() == [markup, markup, "icc", "2 bytes of binary data"]
    assert not viewer.browser.find_elements("id", "made")
    for fact in (
        "30 × 20 pixels",
        "3 images",
        "uint16, 12 bits in use",
        "Error at most 2",
        f"{len(data) / 1000:.3g} kB",
    ):
        assert fact in viewer["facts"].text


def test_damaged_and_odd_files_give_a_message(viewer):
    data = od.encode(skimage.data.camera(), quality=50)
    for bad, words in (
        (b"\x89PNG and so on", "not an Ondelet file"),
        (data[:20], "cut short in its header"),
        (data[:-500], "You see what it still holds"),
        (od.encode(np.zeros((0, 4), "u1")), "no samples"),
    ):
        viewer.open(bad)
        assert words in viewer["message"].text
    viewer["url"].send_keys("-missing", Keys.ENTER)
    viewer.wait()
    assert "404" in viewer["message"].text
    for odd in (np.float64(2.5), np.full(700, 2.5, "f2")):
        viewer.open(od.encode(odd))
        assert not viewer["message"].is_displayed()
        assert "1 pixels" in viewer["facts"].text


def test_a_long_thin_image(viewer):
    image = np.random.default_rng(0).integers(0, 256, (2, 100_000), "u1")
    viewer.open(od.encode(image, effort="fastest"))
    viewer.press("1")
    assert np.array_equal(viewer.middle(2, 800), grey(image[:, 49_600:50_400]))


def test_a_file_is_chosen_or_dropped_on_a_page_from_the_disk(viewer, tmp_path):
    od.imwrite(tmp_path / "a.ond", np.full((9, 9), 7, "u1"))
    viewer.browser.get((DIST / "index.html").as_uri())
    viewer["picker"].send_keys(str(tmp_path / "a.ond"))
    viewer.wait()
    assert viewer.point()[2] == "7"
    drop = """const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(arguments[0])], "b.ond"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));"""
    viewer.browser.execute_script(drop, list(od.encode(np.full((9, 9), 0.1, "f4"))))
    viewer.wait()
    assert (viewer["name"].text, viewer.point(5, 5)[2]) == ("b.ond", "0.1")


def test_only_what_is_shown_is_fetched_coarse_first(viewer, site):
    data = od.encode(np.tile(skimage.data.camera(), (14, 14)), quality=70, effort="fast")
    viewer.open(data)
    # Coarse pieces come first in a file too.
    assert max(end for _, end in site.ranges_of("a.ond")) < len(data) / 8
    assert viewer.point()[2].startswith("≈")
    viewer.press("1")
    expected = grey(od.decode(data, region=np.s_[3384:3784, 3284:3884]))
    assert np.array_equal(viewer.middle(400, 600), expected)
    assert site.bytes_of("a.ond") < len(data) / 4

    site.takes_ranges = False
    site.sent.clear()
    viewer.open(data)
    viewer.press("1")
    assert np.array_equal(viewer.middle(400, 600), expected)
    assert site.ranges_of("a.ond") == [(0, len(data))]
