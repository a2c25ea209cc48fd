"""Every benchmark that has a target. A folder of fault trees may be given as an argument."""

import os
import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    # An installed package has its bytecode, so a checkout must be allowed to keep its own.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    scripts = {"peers": [], "structures": sys.argv[1:], "scaling": [], "wearout": []}
    for name, arguments in scripts.items():
        script = Path(__file__).with_name(f"{name}.py")
        subprocess.run([sys.executable, script, *arguments], check=True)
