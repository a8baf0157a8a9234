"""A headless Chromium."""

import os

from selenium import webdriver
from selenium.webdriver.chrome.service import Service


def chromium(lab, *arguments, local_state=None):
    os.environ["no_proxy"] = "*"
    options = webdriver.ChromeOptions()
    # Chromium's sandbox refuses root, which the tests are inside their namespace.
    for argument in ("--headless", "--no-sandbox", "--disable-dev-shm-usage", "--no-proxy-server",
                     f"--user-data-dir={lab.folder}/browser", *arguments):
        options.add_argument(argument)
    options.add_experimental_option("localState", local_state or {})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
