"""Draw docs/report.png, the first screen of a report. It needs Chromium: `python docs/pictures.py`."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import dpm_interp as dpm


def main() -> None:
    result = dpm.transect(*dpm.datasets.load_diabetes(), equation=True, n_jobs=1, progress=False)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 900}, device_scale_factor=1.5)
        page.goto(result.report(Path(folder, "report.html")).as_uri())
        end = page.locator("#held-out").bounding_box()["y"] - 10
        picture = page.screenshot(clip={"x": 0, "y": 0, "width": 1200, "height": end}, full_page=True)
    # Text and a few lines need few colours, which keeps the file small.
    small = Image.open(io.BytesIO(picture)).convert("RGB").quantize(64, dither=Image.Dither.NONE)
    small.save(Path(__file__).with_name("report.png"), optimize=True)


if __name__ == "__main__":
    main()
