import os
import sys
from pathlib import Path

sys.path += [str(Path(__file__).parents[1] / folder) for folder in ("benchmarks", "notebooks")]
# Pyomo looks there for the command.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
