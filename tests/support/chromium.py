"""Headless Chromium, without WebGL and with no traffic of its own."""

import os
import shutil

from selenium import webdriver

PROGRAMS = shutil.which("chromium"), shutil.which("chromedriver")
FLAGS = (
    "headless disable-3d-apis window-size=1280,1000 disable-quic no-first-run "
    "disable-background-networking disable-component-update disable-sync"
)


def start():
    options = webdriver.ChromeOptions()
    options.binary_location = PROGRAMS[0]
    for flag in FLAGS.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(PROGRAMS[1]))
