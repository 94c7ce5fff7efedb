"""Opens reports in Chromium, each in a frame of a given width, served from this machine."""

import json
import os
import re
import shutil
import subprocess
import threading
from dataclasses import replace
from functools import partial
from html import unescape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from ordim.report.questionnaire.folder import write_results
from tests.posterior.examples import example_fit

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH")

FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--no-proxy-server"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
WIDTHS = (400, 1400)
NAMES = ["<script>", "=1+1", '"><img src=x>', "{{ 1 + 1 }}", "Long" * 40]
MEASURE = """<link rel="icon" href="data:,"><pre></pre><script>
onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(({contentDocument: page, contentWindow: view}) => {
    page.querySelectorAll("details").forEach(part => part.open = true);
    return {
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      loaded: view.performance.getEntriesByType("resource").length,
      injected: page.querySelectorAll("script, img").length,
      rows: [...page.querySelectorAll("#loadings tbody th")].map(cell => cell.textContent),
    };
  }));
</script>"""


def open_in_chromium(folder, pages):
    """What each frame measures, the console's lines, and the paths that were asked for."""
    requested = set()

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            requested.add(self.path[1:])

    frames = [
        f'<iframe src="{page}" width="{width}"></iframe>' for page in pages for width in WIDTHS
    ]
    (folder / "index.html").write_text(MEASURE + "".join(frames))
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        options = [f"--user-data-dir={folder / 'profile'}", "--enable-logging=stderr", "--dump-dom"]
        command = [CHROMIUM, *FLAGS, *options, f"http://127.0.0.1:{server.server_port}/"]
        try:
            run = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
        finally:
            server.shutdown()
    measured = json.loads(unescape(re.search("<pre>(.*?)</pre>", run.stdout)[1]))
    return measured, re.findall(".*:CONSOLE.*", run.stderr), requested - {""}


def test_reports_are_quiet_fit_the_screen_and_keep_text_as_text(tmp_path):
    for q, k in [(10, 2), (300, 6)]:
        fit = example_fit(n=60, q=q, k0=k, items=NAMES)
        labels = (tuple(NAMES), *fit.responses.categories[1:])
        responses = replace(fit.responses, categories=labels, notes=NAMES, warnings=NAMES)
        key = {item: NAMES[0] + str(j * k // q) for j, item in enumerate(responses.items)}
        named = {"key": key, "source": NAMES[2], "command": NAMES}
        write_results(replace(fit, responses=responses), tmp_path / str(q), **named)
    pages = ["10/report.html", "300/report.html"]
    measured, console, requested = open_in_chromium(tmp_path, pages)
    assert (console, requested) == ([], set(pages))
    assert [len(frame["rows"]) for frame in measured] == [10, 10, 300, 300]
    for frame in measured:
        assert (frame["overflow"], frame["loaded"], frame["injected"]) == (0, 0, 0)
        assert set(NAMES) < set(frame["rows"])


def test_a_faulty_page_is_noticed(tmp_path):
    faulty = '<p style="width:900px"><img src="logo.png"><script>undefinedName()</script>'
    (tmp_path / "faulty.html").write_text(faulty)
    (narrow, wide), console, requested = open_in_chromium(tmp_path, ["faulty.html"])
    assert narrow["overflow"] > wide["overflow"] == 0
    assert (narrow["loaded"], narrow["injected"]) == (1, 2)
    assert "undefinedName" in console[0]
    assert "logo.png" in requested
