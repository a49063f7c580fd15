"""Takes the manual's screenshot of the viewer: `./run web && .venv/bin/python -m tools.make_viewer_picture`."""

import io
from pathlib import Path

import numpy as np
import skimage.data
from PIL import Image
from scipy import ndimage
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import ondelet as od
from benchmarks._browser import chromium, serving, wait_for_viewer


def main() -> None:
    cell = skimage.data.cell()[230:530, 130:550].astype(np.float32) / 100
    stack = np.stack([ndimage.gaussian_filter(cell, abs(depth - 6)) for depth in range(16)])
    metadata = {"Source": "scikit-image's cell (CC0), blurred by turns"}
    with serving() as site, chromium() as browser:
        site.add("cell.ond", od.encode(stack, max_error=0.005, metadata=metadata))
        browser.get(f"{site.url}/index.html?url=cell.ond")
        wait_for_viewer(browser)
        Select(browser.find_element("id", "colormap")).select_by_visible_text("Magma")
        browser.find_element("css selector", "#sliders input").send_keys(Keys.RIGHT * 6)
        ActionChains(browser).move_to_element_with_offset(
            browser.find_element("id", "picture"), 150, 0
        ).click().perform()
        wait_for_viewer(browser)
        picture = Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("RGB")
    picture.save(Path(__file__).resolve().parents[1] / "docs/images/viewer.jpg", quality=88, subsampling=0)


if __name__ == "__main__":
    main()
