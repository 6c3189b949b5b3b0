"""Writes the reference pages that come from the code: python -m tests.manual.write"""

from tests.manual.columns import columns_page
from tests.manual.commands import commands_page
from tests.manual.limits import limits_page
from tests.manual.routes import routes_page
from tests.support.paths import ROOT

REFERENCE = ROOT / "docs" / "reference"
PAGES = {"commands.md": commands_page, "columns.md": columns_page, "routes.md": routes_page, "limits.md": limits_page}

if __name__ == "__main__":
    for name, make in PAGES.items():
        (REFERENCE / name).write_text(make(), "utf-8")
