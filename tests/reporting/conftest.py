"""Firefox, driven through its own protocol, Marionette."""

import json
import os
import socket
import subprocess
import time

import pytest

# With no name lookups, nothing in the background can reach the network.
PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "app.normandy.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "browser.newtabpage.enabled": False,
    "dom.ipc.processPrelaunch.enabled": False,
    # Automation would relax this, and hide a font that readers cannot load.
    "security.fileuri.strict_origin_policy": True,
}


class Firefox:
    """As much of Playwright's `Page` as the tests of both browsers use."""

    def __init__(self, connection):
        self._stream = connection.makefile("rwb")
        self._receive()
        self.send("WebDriver:NewSession")

    def goto(self, url):
        self.send("WebDriver:Navigate", url=url)

    def evaluate(self, function, argument=None):
        script = f"return (\n{function}\n)(arguments[0])"
        return self.send("WebDriver:ExecuteScript", script=script, args=[argument])["value"]

    def fill(self, selector, text):
        self.send("WebDriver:ElementClear", id=(field := self._find(selector)))
        self.send("WebDriver:ElementSendKeys", id=field, text=text)

    def click(self, selector):
        self.send("WebDriver:ElementClick", id=self._find(selector))

    def send(self, command, **parameters):
        message = json.dumps([0, 1, command, parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result

    def _find(self, selector):
        found = self.send("WebDriver:FindElement", using="css selector", value=selector)
        return next(iter(found["value"].values()))

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))


@pytest.fixture(scope="module")
def firefox(installed_browser, tmp_path_factory):
    program = installed_browser("firefox-esr", "firefox")
    profile = tmp_path_factory.mktemp("firefox")
    lines = (f'user_pref("{name}", {json.dumps(x)});\n' for name, x in PREFERENCES.items())
    (profile / "user.js").write_text("".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    environment = os.environ | {"HOME": str(profile), "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment, **quiet) as process:
        try:
            port, deadline = profile / "MarionetteActivePort", time.monotonic() + 120
            while not (port.exists() and port.read_text()):
                assert process.poll() is None and time.monotonic() < deadline, "No Firefox started."
                time.sleep(0.1)
            with socket.create_connection(("127.0.0.1", int(port.read_text())), 120) as connection:
                yield Firefox(connection)
        finally:
            process.terminate()


@pytest.fixture
def page(chromium):
    """A page that fails its test on any console error, dialog or network request."""
    page, faults = chromium.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda x: x.url.startswith(("file:", "data:")) or faults.append(x.url))
    yield page
    page.close()
    assert faults == []
