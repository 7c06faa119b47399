"""Large reference workloads, where KRNUMBA_WORKLOADS names a folder that has them."""

import csv
import os
import runpy
from pathlib import Path

import pytest

import krnumba as kr

FOLDER = os.environ.get("KRNUMBA_WORKLOADS")
TABLE = Path(FOLDER, "workloads.tsv").read_text().splitlines() if FOLDER else []
ROWS = list(csv.DictReader(TABLE, delimiter="\t"))


@pytest.mark.parametrize("row", ROWS, ids=[row["workload"] for row in ROWS])
def test_workload(row):
    makers = runpy.run_path(str(Path(FOLDER, "workloads.py")))
    if row["m_upper"]:
        n, edges, upper, r = makers["build_sandwich"](row["workload"])
    else:
        (n, edges, r), upper = makers["build"](row["workload"]), None
    if len(edges) != int(row["m"]):
        pytest.skip("this numpy draws another graph than the one in the table")
    closure = kr.sandwich(kr.Graph(edges, n), upper, r).closure
    found = closure.num_edges, len(closure.blocks), closure.blocks.sizes.max()
    assert found == (int(row["closure_edges"]), int(row["blocks"]), int(row["largest_block"]))
