"""Write today's output into each `console` block of the manual. The tests check these blocks."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```console\n\$ tailcli ([^\n]*)\n.*?^```", re.MULTILINE | re.DOTALL)


def refreshed(block: re.Match[str]) -> str:
    command = [sys.executable, "-m", "tailcli", *shlex.split(block[1])]
    page = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    return f"```console\n$ tailcli {block[1]}\n{page}```"


if __name__ == "__main__":
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        path.write_text(BLOCK.sub(refreshed, path.read_text(encoding="utf-8")), encoding="utf-8")
