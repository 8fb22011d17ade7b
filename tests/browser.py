"""Open a page in Chromium, offline, and ask it something."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest


def asked(page, script, folder, width=1200):
    """What the script returns, run in a frame of that width with `document` as the page's."""
    if not (browser := shutil.which("chromium")):
        pytest.skip("Chromium is not installed; .ci/run installs it")
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    (folder / "frame.html").write_text(
        f"""<meta charset="utf-8"><iframe width={width} srcdoc="{html.escape(page)}"></iframe>
        <script>onload = () => document.documentElement.textContent = JSON.stringify(
            ((document) => {{ {script} }})(frames[0].document))</script>""",
        encoding="utf-8",
    )
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={folder}", *["--no-sandbox"] * (os.geteuid() == 0)]
    dom = subprocess.run(
        [browser, *flags, "--dump-dom", (folder / "frame.html").as_uri()],
        capture_output=True,
        timeout=600,
        encoding="utf-8",
    )
    return json.loads(html.unescape(re.search(r"\{.*\}", dom.stdout, re.DOTALL)[0]))
