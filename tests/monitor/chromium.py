"""Headless Chromium, which can reach nothing but the loopback."""

import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-proxy-server",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
LAPTOP, PHONE = (1366, 768), (360, 740)


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)

    def resize(self, width, height):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def each(self, selector, expression="innerText"):
        """In one step, since the page replaces its elements all the time."""
        return self.driver.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map((e) => e.{expression})",
            selector)

    def text(self, selector):
        return " ".join(" ".join(self.each(selector)).split())

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]
