import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_walk_through_runs_as_written(service, tmp_path):
    script = re.search(r"```bash\n(.*?)```", PAGES[0].read_text(), re.S)[1]
    environment = os.environ | {"FLOWATLAS_URL": service.url, "no_proxy": "127.0.0.1"}
    command = ["bash", "-euo", "pipefail", "-c", script]
    output = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert re.search(r'"codelength": ?2\.3207', output)
    assert re.search(r"^node,module,path,flow,map_equation\nCy,1,.*\nDi,2,", output, re.M)
    assert re.search(r'"identical": ?true', output)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        text = (page.parent / name if name else page).read_text()
        headings = re.findall(r"^#+ (.*)", text, re.M)
        anchors = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings]
        assert anchor in ["", *anchors], f"{name}#{anchor}"
