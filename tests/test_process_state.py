"""Using the package leaves the importing program's settings as they were."""

import subprocess
import sys
import threading
import warnings

from zoning.process_state import collected_warnings

PROGRAM = """
import csv, gc, locale, logging, os, random, socket, sys, threading, types, warnings
import ezdxf, folium, geopandas, matplotlib.figure, numba, numpy, pandas, pyogrio, rasterio
import scipy.interpolate, scipy.ndimage, scipy.spatial, uvicorn
from matplotlib.font_manager import fontManager

modules = [m for name, m in sys.modules.items() if name.startswith(("pyogrio", "rasterio"))]
members = [(m, k) for m in modules for k, v in vars(m).items() if callable(v) or k == "warnings"]
handler, ours = logging.FileHandler("own.log"), logging.getLogger("zoning")
logging.root.addHandler(handler)
matplotlib.rcParams["savefig.bbox"] = "tight"

def state():
    return {
        "library members": [id(getattr(module, name)) for module, name in members],
        "warnings": (list(warnings.filters), warnings.showwarning),
        "csv": csv.field_size_limit(),
        "matplotlib": dict(matplotlib.rcParams.copy().find_all("^(?!backend)")),
        "fonts": len(fontManager.ttflist),
        "logging": (logging.root.level, list(logging.root.handlers), handler.stream is not None),
        "our logger": (ours.level, list(ours.handlers)),
        "process": (dict(os.environ), os.getcwd(), gc.isenabled(), locale.setlocale(locale.LC_ALL)),
        "streams": (sys.stdout.errors, sys.stderr.errors),
        "random": (random.getstate(), numpy.random.get_state()[1].tolist()),
        "numpy": numpy.geterr(),
    }

before = state()
import zoning
study = zoning.build_study("tianjin", "park.gpkg")
open("sites.csv", "w", encoding="utf-8").write("lon,lat,remark\\n117.71,39.03," + "x" * 200_000)
study.batch("sites.csv", "answers.gpkg")
for name in ("map.png", "map.dxf"):
    zoning.draw_map(study, "zoning-map", name)
zoning.write_report(study, "report.docx", 117.71, 39.03)
uvicorn.Server.run = lambda *_: None
zoning.serve(study, port=0)
after = state()
print("changed:", [name for name in before if before[name] != after[name]])
"""


def test_no_setting_of_the_importing_program_changes(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.splitlines()[-1:] == ["changed: []"], done.stderr


def test_only_this_threads_warnings_of_the_category_are_collected():
    other = threading.Thread(target=warnings.warn, args=("another thread's",))
    with (
        warnings.catch_warnings(record=True, action="always") as shown,
        collected_warnings(UserWarning) as collected,
    ):
        other.start()
        other.join()
        warnings.warn("ours", stacklevel=1)
        warnings.warn("another category", FutureWarning, stacklevel=1)
    assert list(map(str, collected)) == ["ours"]
    assert [str(each.message) for each in shown] == ["another thread's", "another category"]


def test_threads_that_overlap_leave_no_hook_behind():
    before = list(warnings.filters), warnings.showwarning
    entered, leave, found = threading.Event(), threading.Event(), []

    def collect():
        with collected_warnings(UserWarning) as collected:
            entered.set()
            leave.wait(30)
            warnings.warn("late", stacklevel=1)
        found.extend(map(str, collected))

    other = threading.Thread(target=collect)
    with collected_warnings(UserWarning):
        other.start()
        entered.wait(30)
    leave.set()
    other.join()
    assert (found, (list(warnings.filters), warnings.showwarning)) == (["late"], before)
