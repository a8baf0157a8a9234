"""The status page, in a real browser."""

import json
import subprocess

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from helpers.browser import chromium
from helpers.commands import get, sh
from helpers.mock import Mock
from helpers.servers import until

MARKUP = "<script>document.title='run'</script><img src=x>"
SECRET = "c2VjcmV0c2VjcmV0c2VjcmV0"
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
def browser(lab):
    with chromium(lab) as driver:
        yield driver


def test_the_page_in_chromium(server, browser):
    def find(selector):
        return browser.find_element(By.CSS_SELECTOR, selector)

    for name in ("nas.home.arpa", "<i>.example", "<i>.example"):
        server.ask(name)
    until(lambda: sum(json.loads(get("/page/status")[1])["history"]["cache"]))  # the last of them
    browser.get("http://127.0.0.1:8053/")
    until(lambda: "needs attention" in find("#health").text)
    assert "bad.yaml:1:14: error" in find("#zones").text and "<b>bold</b>" in find("#zones").text
    assert "127.0.0.2" in find("#upstreams").text and "127.0.0.1" in find("#top-clients").text
    assert find("#top-names").text.splitlines()[0] == "<i>.example 2"
    # In one step, as the page draws the plot again every few seconds.
    heights = "return arguments[0].map(source => document.querySelector(`#plot .from-${source}`).getBBox().height > 0)"
    assert browser.execute_script(heights, ["zone", "cache", "stale"]) == [True, True, False]
    find("details[data-name='home.arpa'] summary").click()
    until(lambda: MARKUP in find("#zones").text)
    find("option:last-child").click()
    find("#explain input").send_keys("note.home.arpa\n")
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


@pytest.fixture
def private(server):
    server.configure(keys={"admin": {"secret": SECRET}}, block={"deny": "ads.example"}, **{"http-key": "admin"})
    server.reload()
    return server


def test_a_blocked_query_is_found_and_allowed_by_keyboard(private, browser):
    def find(selector):
        return browser.find_element(By.CSS_SELECTOR, selector)

    name = "<img/src=x/onerror=document.title=1><b>.ads.example"
    assert private.values("nas.home.arpa") and not private.values(name)
    browser.get("http://127.0.0.1:8053/")
    until(lambda: find("#login").is_displayed())
    find("#login [type=password]").send_keys("wrong\n")
    until(lambda: "not the secret" in find("#notice").text)
    assert "nas.home.arpa" not in find("#private").get_attribute("innerHTML")
    find("#login [type=password]").send_keys(SECRET + "\n")
    until(lambda: "nas.home.arpa" in find("#queries").text and browser.switch_to.active_element == find("#filter"))
    find("#filter").send_keys("ADS")
    until(lambda: name in find("#queries").text and "nas.home.arpa" not in find("#queries").text)
    find("#queries .name button").send_keys(Keys.ENTER)
    until(lambda: "block.deny" in find("#notice").text)
    browser.switch_to.active_element.send_keys(Keys.TAB)
    browser.switch_to.active_element.send_keys(Keys.ENTER)
    until(lambda: f"{name} is allowed" in find("#allowed").text)
    assert private.values(name) == ["192.0.2.1"] and not private.values("ads.example")
    until(lambda: "192.0.2.1" in find("#queries").text)
    assert browser.title == "hearth" and not browser.find_elements(By.CSS_SELECTOR, "main :is(script, img, b)")
    find("#pause").send_keys(Keys.ENTER)
    until(lambda: private.values("ads.example"))
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True})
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


def test_the_private_part_needs_the_key_and_the_page_itself(private):
    def post(*headers):
        return curl("-XPOST", *(f"-H{header}" for header in headers),
                    "http://127.0.0.1:8053/page/private/allow?name=ads.example&for=1h").split()[1]

    key = f"Authorization: Bearer {SECRET}"
    private.ask("secret.example")
    assert [post(), post(f"Cookie: password={SECRET}"), post(key, "Origin: http://evil.example"),
            post(key, "Host: rebound.example")] == ["401", "401", "403", "403"]
    assert get("/page/private/allow?name=ads.example&for=1h", Authorization=f"Bearer {SECRET}")[0] == 405
    assert not private.values("ads.example")
    assert post(key) == "200" and private.values("ads.example")
    private.configure(log={"queries": False})
    private.reload()
    assert not [path for path in ("/page/status", "/metrics") if ".example" in get(path)[1]]


def test_an_international_name_is_allowed_in_its_punycode_form(private):
    private.configure(block={"deny": "übel.example"})
    private.reload()
    assert not private.values("xn--bel-goa.example")
    assert "xn--bel-goa.example is allowed" in curl(
        "-XPOST", f"-HAuthorization: Bearer {SECRET}",
        "http://127.0.0.1:8053/page/private/allow?name=%C3%BCbel.example&for=1h")
    assert private.values("xn--bel-goa.example")


def test_there_is_no_private_part_without_a_key(server):
    assert get("/page/private/queries", Authorization=f"Bearer {SECRET}")[0] == 404
