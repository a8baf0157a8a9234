"""The status page, in a real browser."""

import json
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from helpers.commands import get, sh
from helpers.mock import Mock
from helpers.servers import until

MARKUP = "<script>document.title='run'</script><img src=x>"
ZONE = f"""records:
  nas: 192.168.1.10
  note: {{TXT: "{MARKUP}"}}
"""


@pytest.fixture
def server(lab):
    Mock(lab, "127.0.0.2")
    return lab.hearth({"home.arpa.yaml": ZONE, "bad.yaml": "records: {a: <b>bold</b>}"}, http="127.0.0.1:8053",
                      resolver={"forward": "127.0.0.2", "allow": "127.0.0.1"}, log={"queries": True})


@pytest.fixture
def browser(lab, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    options = webdriver.ChromeOptions()
    # Chromium's sandbox refuses root, which the tests are inside their namespace.
    for argument in ("--headless", "--no-sandbox", "--disable-dev-shm-usage", "--no-proxy-server",
                     f"--user-data-dir={lab.folder}/browser"):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
        yield driver


def test_the_page_in_chromium(server, browser):
    def find(selector):
        return browser.find_element(By.CSS_SELECTOR, selector)

    for name in ("nas.home.arpa", "<i>.example", "<i>.example"):
        server.ask(name)
    until(lambda: sum(json.loads(get("/page/status")[1])["history"]["zone"]))
    browser.get("http://127.0.0.1:8053/")
    until(lambda: "needs attention" in find("#health").text)
    assert "bad.yaml:1:14: error" in find("#zones").text and "<b>bold</b>" in find("#zones").text
    assert "127.0.0.2" in find("#upstreams").text and "127.0.0.1" in find("#top-clients").text
    assert find("#top-names").text.splitlines()[0] == "<i>.example 2"
    assert [find(f"#plot .from-{source}").rect["height"] > 0 for source in ("zone", "cache", "stale")] == \
        [True, True, False]
    find("details[data-name='home.arpa'] summary").click()
    until(lambda: MARKUP in find("#zones").text)
    find("option:last-child").click()
    find("input").send_keys("note.home.arpa\n")
    until(lambda: "home.arpa.yaml:3" in find("#reason").text)
    assert MARKUP in find("#reason").text
    assert browser.title == "hearth" and not browser.find_elements(By.CSS_SELECTOR, "main :is(script, img, b, i)")
    assert [line for line in browser.get_log("browser") if not line["message"].startswith("chrome://")] == []

    light = find("body").value_of_css_property("background-color")
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia",
                            {"features": [{"name": "prefers-color-scheme", "value": "dark"}]})
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True})
    assert find("body").value_of_css_property("background-color") != light
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360


def curl(*arguments):
    return sh("curl", "-si", "--noproxy", "*", *arguments, stdin=subprocess.DEVNULL)


def test_who_may_see_the_page(server):
    assert "Content-Security-Policy: default-src 'none'" in curl("http://127.0.0.1:8053/")
    for path in ("/", "/page/status", "/page/records?name=home.arpa", "/page/explain?name=nas.home.arpa"):
        assert [get(path, Host=host)[0] for host in ("localhost:8053", "[::1]:8053", "NAS.home.arpa")] == [200] * 3
        assert [get(path, Host=host)[0] for host in ("rebound.example", "127.0.0.1.example:8053", "")] == [403] * 3
        assert curl("--interface", "127.0.0.9", f"http://127.0.0.1:8053{path}").startswith("HTTP/1.1 403")
    assert not curl("-d", "x", "http://127.0.0.1:8053/").startswith("HTTP/1.1 200")
    assert [get(f"/page/explain?{query}")[0] for query in ("", "name=a..b", "name=a&type=B", "&&=")] == [400] * 4


def test_top_names_need_the_query_log(server):
    server.configure(log={"queries": False})
    server.reload()
    assert not {"top_names", "top_clients"} & set(json.loads(get("/page/status")[1]))
