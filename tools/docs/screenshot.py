"""Takes the manual's screenshot of the viewer: `./run web && .venv/bin/python -m tools.docs.screenshot`."""

import io

from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

from benchmarks._browser import chromium, serving, wait_for_viewer

from .markdown import DOCS
from .viewer import sample_stack


def main() -> None:
    with serving() as site, chromium() as browser:
        site.add("cell.ond", sample_stack())
        browser.get(f"{site.url}/index.html?url=cell.ond")
        wait_for_viewer(browser)
        Select(browser.find_element("id", "colormap")).select_by_visible_text("Magma")
        browser.find_element("css selector", "#sliders input").send_keys(Keys.RIGHT * 6)
        ActionChains(browser).move_to_element_with_offset(
            browser.find_element("id", "picture"), 150, 0
        ).click().perform()
        wait_for_viewer(browser)
        picture = Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("RGB")
    picture.save(DOCS / "images/viewer.jpg", quality=88, subsampling=0)


if __name__ == "__main__":
    main()
