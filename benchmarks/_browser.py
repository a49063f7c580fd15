"""A server on loopback and a headless Chromium, for the viewer's benchmark and tests. `./run web` comes first."""

import mimetypes
import re
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

DIST = Path(__file__).resolve().parents[1] / "dist/web"
_STATE = """return new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))
    .then(() => document.body.dataset.state)"""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        site, name = self.server, unquote(urlsplit(self.path).path)[1:]
        if name not in site.files:
            self.send_error(404)
            return
        body = site.files[name]
        asked = site.takes_ranges and re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        start, end = (int(asked[1]), min(int(asked[2]) + 1, len(body))) if asked else (0, len(body))
        self.send_response(200 if not asked else 206 if start < len(body) else 416)
        if asked:
            self.send_header("Content-Range", f"bytes {start}-{end - 1}/{len(body)}")
        self.send_header("Content-Type", mimetypes.guess_type(name)[0] or "application/octet-stream")
        self.send_header("Content-Length", str(max(end - start, 0)))
        self.send_header("Access-Control-Allow-Origin", "*")  # Content-Range is not exposed, as on many servers.
        self.end_headers()
        if self.command == "GET":
            site.sent.append((name, start, end))
            self.wfile.write(memoryview(body)[start:end])

    do_HEAD = do_GET

    def log_message(self, *arguments: object) -> None:
        pass


class Site(ThreadingHTTPServer):
    """Serves dist/web and the files added, and notes in `sent` each name, start and end."""

    request_queue_size = 64

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = {path.name: path.read_bytes() for path in DIST.iterdir()}
        self.takes_ranges = True
        self.sent: list[tuple[str, int, int]] = []

    def add(self, name: str, data: bytes) -> str:
        self.files[name] = data
        return f"{self.url}/{name}"

    def ranges_of(self, name: str) -> list[tuple[int, int]]:
        return [(start, end) for each, start, end in self.sent if each == name]

    def bytes_of(self, name: str) -> int:
        return sum(end - start for start, end in self.ranges_of(name))


@contextmanager
def serving() -> Iterator[Site]:
    with Site() as site:
        threading.Thread(target=site.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield site
        finally:
            site.shutdown()


@contextmanager
def chromium() -> Iterator[webdriver.Chrome]:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    # Chromium's sandbox refuses to run as root, which CI is. It may reach nothing but loopback.
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-proxy-server"]
    for flag in [*flags, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        browser.set_script_timeout(300)
        size = {"width": 1280, "height": 760, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        yield browser


def wait_for_viewer(browser: webdriver.Chrome) -> None:
    """Until it has drawn all that is in view, or has no file."""
    WebDriverWait(browser, 600, 0.05).until(lambda _: browser.execute_script(_STATE) in ("ready", "empty"))
