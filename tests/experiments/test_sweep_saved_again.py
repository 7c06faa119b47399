"""A file that pandas, R or a spreadsheet has saved again gives the same rows, and goes on."""

import csv
import random
import re

import numpy as np
import pandas as pd
import pytest
from sweeping import SMALL, Inline, count_rows

import krnumba as kr
from krnumba._experiments.table import load_rows

pytestmark = [pytest.mark.no_kernels, pytest.mark.filterwarnings("error")]


def trial(seed, p, word):
    u = random.Random(seed).random()
    gaps = {"count": int(9 * u) or None, "ratio": u / 1e4 if u > 0.3 else float("nan")}
    return {"value": p + u, "large": u > 0.5, "text": f"{word}; 1,5", **gaps}


SWEEPS = {
    "closure": SMALL,
    "coupled": SMALL | {"model": "process"},
    "probe": SMALL | {"measure": "probe"},
    "function": {
        "measure": trial,
        "params": {"p": [*np.logspace(-3.9, -3.1, 3), 1 / 3, 2], "word": ["é", "007"]},
    },
}


def by_pandas(times=1, **options):
    def save(path):
        for _ in range(times):
            pd.read_csv(path).to_csv(path, **options)

    return save


def by_field(change, **options):
    def save(path):
        with path.open(newline="", encoding="utf-8") as file:
            rows = [list(map(change, row)) for row in csv.reader(file)]
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, **options).writerows(rows)

    return save


def as_excel_shows(field):
    if field in ("True", "False"):
        return field.upper()
    if not re.fullmatch(r"[\d.e-]*\d", field):
        return field
    number = float(field)
    return f"{number:.9f}".rstrip("0").rstrip(".") if 1e-4 < number < 1e11 else f"{number:.5E}"


def with_decimal_commas(field):
    return field.replace(".", ",") if field[:1].isdigit() else field


SAVERS = {
    "index": by_pandas(),
    "two indexes": by_pandas(times=2),
    "quotes and a mark": by_pandas(encoding="utf-8-sig", lineterminator="\r\n", quoting=2),
    "semicolons": by_pandas(index=False, sep=";"),
    "tabs": by_pandas(sep="\t"),
    "decimal commas": by_pandas(index=False, sep=";", decimal=","),
    "decimal commas and quick trials": lambda path: (
        pd.read_csv(path).assign(seconds=6e-06).to_csv(path, index=False, sep=";", decimal=",")
    ),
    "R": by_pandas(na_rep="NA"),
    "a column added": lambda path: pd.read_csv(path).assign(mine="x").to_csv(path, index=False),
    "sorted": lambda path: pd.read_csv(path).sort_values("seed").to_csv(path),
    "Excel": by_field(as_excel_shows),
    "quoted decimal commas and quick trials": lambda path: (
        pd.read_csv(path).assign(seconds=6e-06).to_csv(path, index=False, decimal=",")
    ),
    "German Excel": by_field(lambda it: with_decimal_commas(as_excel_shows(it)), delimiter=";"),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.csv"


def sweep(path, kind, trials, **options):
    options = {"trials": trials, "executor": Inline(), "progress": False, **options}
    return kr.sweep(path, **SWEEPS[kind] | options)


def assert_same(found, wanted):
    found, wanted = (
        pd.DataFrame(rows)
        .drop(columns="seconds")
        .sort_values(["seed", "m" if "m" in rows[0] else "p"])
        for rows in (found, wanted)
    )
    assert found["seed"].tolist() == wanted["seed"].tolist()
    pd.testing.assert_frame_equal(*(one.reset_index(drop=True) for one in (found, wanted)), atol=0)


@pytest.mark.parametrize("kind", SWEEPS)
@pytest.mark.parametrize("saver", SAVERS)
def test_it_opens_and_extends_in_its_own_layout(path, kind, saver):
    old = sweep(path, kind, 2).rows
    SAVERS[saver](path)
    before = path.read_bytes()
    assert len(load_rows(path)) == len(old)
    rows = sweep(path, kind, 3, verify=kind != "function").rows
    assert_same(rows, sweep(None, kind, 3).rows)
    assert_same(load_rows(path), rows)
    assert path.read_bytes().startswith(before) and count_rows(path) == len(rows)

    path.write_bytes(path.read_bytes()[:-9])
    assert_same(sweep(path, kind, 3).rows, rows)


def test_an_index_goes_on_and_other_columns_are_left_empty(path):
    sweep(path, "closure", 1)
    frame = pd.read_csv(path).assign(last="x")
    frame.insert(0, "first", "x")
    frame.to_csv(path)
    sweep(path, "closure", 2)
    frame = pd.read_csv(path, index_col=0)
    assert frame.index.tolist() == list(range(8))
    assert frame[["first", "last"]].count().tolist() == [4, 4]


def test_a_last_row_with_an_empty_note_and_no_line_end_is_whole(path):
    rows = sweep(path, "closure", 1).rows
    path.write_text(pd.read_csv(path).assign(note="").to_csv(index=False).rstrip())
    assert len(load_rows(path)) == len(rows)


def test_a_short_seed_that_was_not_rounded_keeps_no_rounded_density(path):
    rows = sweep(path, "coupled", 2).rows
    SAVERS["Excel"](path)
    seed = rows[0]["seed"]
    path.write_text(path.read_text().replace(f"{seed:.5E}", str(seed)))
    assert len(sweep(path, "coupled", 2).rows) == count_rows(path) == len(rows)


def test_a_rounded_seed_is_worked_out_with_no_grid(path):
    rows = sweep(path, "closure", 2).rows
    path.write_text(re.sub(r",(\d{12,}),", lambda seed: f",{int(seed[1]):.5E},", path.read_text()))
    assert "E+14" in path.read_text() and load_rows(path) == rows


def test_a_rounded_seed_still_shows_an_edited_parameter(path):
    kr.sweep(path, n=12, trials=2, executor=Inline())
    SAVERS["Excel"](path)
    path.write_text(path.read_text().replace(",4,12,", ",4,13,"))
    with pytest.raises(ValueError, match="line 2: the seed does not fit"):
        load_rows(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"\xc3\xa9", b"\xe9", "is not UTF-8"),
        (b",True,", b',"1,234",', "large cannot be '1,234'"),
        (b",0,2,", b",0,nan,", "the seed does not fit"),
        (b",True,", b",50%,", "large cannot be '50%'"),
    ],
)
def test_what_is_ambiguous_is_refused(path, old, new, message):
    sweep(path, "function", 2)
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(ValueError, match=message):
        load_rows(path)
