"""The viewer on a mosaic of 100 megapixels, served on loopback: its waits, its bytes and its longest task."""

import argparse
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from selenium.webdriver import ActionChains

import ondelet as od

from ._browser import chromium, serving, wait_for_viewer
from .measure import load_folder, print_table

SIDE = 10_000
# Chromium reports each task of the page's thread that takes over 50 ms.
WATCH = """window.longest = 0;
new PerformanceObserver((list) => list.getEntries().forEach((task) => (longest = Math.max(longest, task.duration))))
  .observe({ type: "longtask" });"""
CODINGS = {"lossy": {"quality": 70}, "lossless": {}}


def mosaic(folder: Path) -> NDArray[np.uint8]:
    squares = [image[:500, :500] for image in load_folder(folder).values()]
    count = SIDE // 500
    return np.vstack([np.hstack([squares[(7 * y + x) % len(squares)] for x in range(count)]) for y in range(count)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="RGB images of at least 500 x 500")
    parser.add_argument("--effort", default="fastest")
    args = parser.parse_args()
    image, rows = mosaic(args.folder), []
    with serving() as site, chromium() as browser:
        for name, target in CODINGS.items():
            data = od.encode(image, effort=args.effort, **target)
            browser.get(f"{site.url}/index.html")
            browser.find_element("id", "url").send_keys(site.add(name, data))
            steps = {
                "Open, all in view": browser.find_element("css selector", "#address button").click,
                "Zoom to 100%": ActionChains(browser).send_keys("1").perform,
            }
            for step, take in steps.items():
                browser.execute_script(WATCH)
                site.sent.clear()
                start = time.monotonic()
                take()
                wait_for_viewer(browser)
                seconds, longest = time.monotonic() - start, browser.execute_script("return longest")
                traffic = (site.bytes_of(name) / 1e6, len(site.ranges_of(name)))
                rows.append((f"{name}, {len(data) / 1e6:.1f} MB", step, seconds, *traffic, longest or "under 50"))
    header = ("File", "Step", "Seconds until sharp", "MB fetched", "Requests", "Longest task, ms")
    print_table(f"The viewer on {SIDE} × {SIDE} RGB pixels, effort {args.effort}", header, rows)


if __name__ == "__main__":
    main()
