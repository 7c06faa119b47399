"""A user's function as the measure: its seeds, its file, and what is refused."""

import csv
import enum
import random
import threading

import numpy as np
import pandas as pd
import pytest
from sweeping import Inline, count_rows, defined, timeless

import krnumba as kr
from krnumba._experiments.fields import Layout, from_field
from krnumba._runtime.job import Job

pytestmark = pytest.mark.no_kernels

GRID = {"n": [10, 30], "d": [4, 6.5]}
TEXTS = [
    *("plain", "two words", "", " ", " padded ", "007", "1e5", "-3", "1_0", "٣", "nan", "Infinity"),
    *("True", "FALSE", "NA", "None", "=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "\r=1", "Mar-1"),
    *(
        "'",
        "''x",
        '"',
        'say "x"',
        "a,b",
        "a;b",
        "a\nb",
        "a\r\nb\n",
        "\0",
        "\ufeff",
        "größe ∞",
        "_x",
    ),
]
OTHERS = [0, -3, 10**30, 1.0, -0.0, 1e-300, 1e22, float("inf"), float("nan"), True, False, None]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.csv"


def trial(seed, n, d):
    value = random.Random(seed).random()
    return {"value": value * n + d, "large": value > 0.5}


def sweep(path=None, measure=trial, params=GRID, **options):
    options = {"trials": 2, "executor": Inline(), "progress": False, **options}
    return kr.sweep(path, measure=measure, params=params, **options)


def test_rows_hold_what_the_function_returns(path):
    rows = sweep(path).rows
    assert [(row["n"], row["d"], row["trial"]) for row in rows] == [
        (n, d, number) for n in GRID["n"] for d in GRID["d"] for number in (0, 1)
    ]
    for row in rows:
        assert row.items() >= trial(row["seed"], row["n"], row["d"]).items()
    header, first, *_ = path.read_text().splitlines()
    assert header == "measure,base_seed,n,d,trial,seed,value,large,seconds,format_version"
    assert (
        first.startswith("test_sweep_functions:trial,0,10,4,0,228549184415300,")
        and first[-2:] == ",3"
    )
    assert pd.read_csv(path)["large"].dtype == bool


def test_a_seed_depends_only_on_the_cell_and_the_trial():
    def seeds(params, **options):
        rows = sweep(measure=lambda seed, **cell: {"got": seed}, params=params, **options).rows
        return [row["got"] for row in rows]

    everything = seeds(GRID)
    assert everything == [row["seed"] for row in sweep().rows]
    assert seeds({"d": np.array([4.0]), "n": np.int32(30)}, trials=[1]) == everything[5:6]
    assert seeds({"p": [0.1 + 0.2, 0.3]}) == seeds({"p": 0.3})
    others = seeds({"p": [1, True, "1", 1 + 1e-13]}) + seeds(GRID, seed=1) + seeds(None)
    assert len({*everything, *others}) == 8 + 8 + 8 + 2


@pytest.mark.filterwarnings("error")
def test_a_grid_extends_in_any_order_of_its_names(path):
    executor = Inline()
    sweep(path)
    params = {"d": [4.0, 5, 6.5], "n": 30}
    rows = sweep(path, params=params, trials=3, executor=executor, replay=False).rows
    assert (executor.trials, count_rows(path)) == (5, 13)
    assert timeless(rows) == timeless(sweep(params={"n": 30, "d": [4, 5, 6.5]}, trials=3).rows)
    assert len(set(map(tuple, rows))) == 1


def test_values_come_back_with_their_types(path):
    values = TEXTS + OTHERS

    def echo(seed, i, label):
        return {"=name": label, "value": values[i]}

    for params in ({"i": range(len(values)), "label": "x"}, {"i": 0, "label": TEXTS}):
        first = sweep(path, echo, params).rows
        assert repr(sweep(path, echo, params).rows) == repr(first)
        for row in first:
            assert repr((row["value"], row["=name"])) == repr((values[row["i"]], row["label"]))


def test_text_is_marked_only_where_it_could_pass_for_something_else(path):
    sweep(path, lambda seed, i: {"text": TEXTS[i]}, {"i": range(len(TEXTS))}, trials=1)
    with path.open(newline="", encoding="utf-8") as file:
        fields = [row["text"] for row in csv.DictReader(file)]
    assert [field.removeprefix("'") for field in fields] == TEXTS
    assert [field for field in fields if field[0] != "'"] == [
        *("plain", "two words", 'say "x"', "a,b", "a;b", "a\nb", "a\r\nb\n", "größe ∞", "_x")
    ]
    assert all(isinstance(text, str) for text in pd.read_csv(path)["text"])


def test_any_text_survives_a_line():
    rng, pieces = random.Random(0), [*TEXTS, *"eEjx.-+_ 19", "inf", "na", "may"]
    for _ in range(5000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 3)))
        assert from_field(next(csv.reader([Layout().line([text, 1])]))[0]) == text


class Mixed(str, enum.Enum):  # noqa: UP042 (whose str is not its value)
    RING = "ring"
    STAR = "star"


@pytest.mark.parametrize(
    "kind", [Mixed, enum.StrEnum("A", "RING STAR"), enum.IntEnum("B", "X Y"), enum.Enum("C", "X Y")]
)
def test_the_function_gets_the_member_of_an_enum_and_the_file_its_value(path, kind):
    first, second = kind

    def which(seed, shape):
        return {"is_first": shape is first, "called": shape.name, "echo": shape}

    sweep(path, which, {"shape": second}, trials=1)
    sweep(path, which, {"shape": first}, trials=1)  # which replays the second
    rows = sweep(path, which, {"shape": kind}, trials=1).rows
    assert [(row["shape"], row["echo"], row["is_first"], row["called"]) for row in rows] == [
        (member.value, member.value, member is first, member.name) for member in kind
    ]
    assert count_rows(path) == 2


def given(values, path=None):
    rows = sweep(path, lambda seed, p: {"got": p}, {"p": values}, trials=1).rows
    return [row["got"] for row in rows]


@pytest.mark.parametrize(
    ("start", "stop", "step"), [(-0.3, 0.15, 0.1), (0.3, -0.05, -0.1), (-1, 1, 0.01), (-3, 1, 0.05)]
)
def test_arange_gives_the_cells_that_were_meant(path, start, stop, step):
    values = np.arange(start, stop, step)
    got = given([*values, 7], path)
    assert got == pytest.approx([*values, 7]) and 0 in got
    assert given([*values.round(2), 7], path) == got
    assert count_rows(path) == len(got)


@pytest.mark.parametrize(
    "values",
    [np.logspace(-20, 0, 21), [1.0, 0.5, 1e-20], np.linspace(2**-52, 1, 5), [1.0, 2**-60]],
)
def test_a_tiny_value_that_was_meant_is_kept(values):
    assert given(values) == list(values)


def test_a_file_that_has_the_drift_of_arange_goes_on_with_it(path):
    values = np.arange(-0.3, 0.15, 0.1)
    given(values[3], path)
    assert given(values, path)[3] == values[3] != 0
    assert count_rows(path) == 5


def test_numpy_scalars_become_plain():
    values = [
        np.int8(3),
        np.float32(0.5),
        np.bool_(True),
        np.str_("a"),
        np.array(2),
        np.array(True),
    ]
    rows = sweep(measure=lambda seed, i: {"x": values[i]}, params={"i": range(6)}, trials=1).rows
    assert repr([row["x"] for row in rows]) == "[3, 0.5, True, 'a', 2, True]"


@pytest.mark.parametrize("padding", [b"", b"\0" * 9])
def test_a_file_cut_at_any_byte_resumes(path, padding):
    def awkward(seed):
        return {"a,b": 'é,"\n\n,', "b": None}

    rows = timeless(sweep(path, awkward, {}).rows)
    whole = path.read_bytes()
    for size in range(1, len(whole) + 1):
        path.write_bytes(whole[:size] + padding)
        assert timeless(sweep(path, awkward, {}).rows) == rows
        with path.open(newline="", encoding="utf-8") as file:
            assert [len(record) for record in csv.reader(file)] == [8] * 3


def test_a_stray_quote_is_not_taken_for_a_torn_end(path):
    sweep(path)
    path.write_text(before := path.read_text().replace(",6.5,", ',"6.5,', 1))
    with pytest.raises(ValueError, match="line 4"):
        sweep(path)
    assert path.read_text() == before


@pytest.mark.parametrize(
    ("result", "error", "message"),
    [
        (None, TypeError, "returned None: return a dict"),
        ([1], TypeError, "returned a list"),
        ({}, TypeError, "returned an empty dict"),
        ({"a": [1]}, TypeError, "the result a is of type list"),
        ({"a": np.arange(1)}, TypeError, "the result a is of type ndarray"),
        ({"a": np.timedelta64(1)}, TypeError, "of type timedelta64"),
        ({"a": 1j}, TypeError, "of type complex"),
        ({1: 1}, TypeError, "the key 1"),
        ({"seed": 1}, ValueError, "seed, which is a column already"),
        ({"n": 1}, ValueError, "n, which is a column already"),
        ({"a": "x" * 200_000}, ValueError, "131,072 fit"),
        ({"a": "\ud800"}, ValueError, "surrogates"),
    ],
)
def test_a_bad_result_stops_the_sweep_at_once(path, result, error, message):
    executor = Inline()
    with pytest.raises(error, match=rf"<lambda>, trial 0 of \(n=1\): .*{message}"):
        sweep(path, lambda seed, n: result, {"n": 1}, trials=99, executor=executor, workers=1)
    assert executor.trials <= 2
    assert sweep(path)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"params": {"n": 1}}, TypeError, "keywords seed, n: missing .* 'd'"),
        ({"params": {**GRID, "k": 1}}, TypeError, "unexpected keyword argument 'k'"),
        ({"params": {**GRID, "trial": 1}}, ValueError, "called trial"),
        ({"params": {"a b": 1}}, ValueError, "called 'a b'"),
        ({"params": {"n": [], "d": 1}}, ValueError, "n is empty"),
        ({"params": {"n": [(1, 2)], "d": 1}}, TypeError, "parameter n is of type tuple"),
        ({"params": {"n": None, "d": 1}}, ValueError, "parameter n is None"),
        ({"params": {"n": float("nan"), "d": 1}}, ValueError, "parameter n is nan"),
        ({"params": dict.fromkeys("nd", range(10**5))}, MemoryError, "fewer values"),
        ({"params": [1]}, TypeError, "params is a list"),
        ({"r": 4}, ValueError, "move r there"),
        ({"verify": True}, ValueError, "verify is for built-in"),
        ({"measure": 3}, ValueError, "measure is 3: give .* or a function"),
        ({"measure": lambda seed, n, d, lock=threading.Lock(): 0}, TypeError, "cannot be sent"),  # noqa: B008
    ],
)
def test_bad_arguments_make_no_file(path, options, error, message):
    with pytest.raises(error, match=message):
        sweep(path, **options)
    assert not path.exists()


SOURCE = "def trial(seed, n, shift=0): return {'a': n + shift}"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measure": defined("def other(seed, n): pass\ntrial = other")}, "not study:other"),
        ({"measure": "hitting_time", "params": None, "n": 5}, "study:trial, not hitting_time"),
        ({"params": {"n": 3, "shift": 1}}, r"parameters \(n\), not \(n, shift\)"),
        ({"seed": 1}, "seed 0, not 1"),
        ({"measure": defined(SOURCE.replace("'a'", "'b'"))}, r"a=3\n.*b=3"),
    ],
)
def test_the_file_refuses_another_sweep(path, options, message):
    own = {"measure": defined(SOURCE), "params": {"n": 3}}
    sweep(path, **own)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        sweep(path, **own | options, trials=3)
    assert path.read_bytes() == before


def test_a_trial_with_other_columns_keeps_the_rows_before_it(path):
    def fickle(seed, n):
        return [{"a": 1, "b": 2}, {"b": 2, "a": 1}, {"a": 1}][n]

    with pytest.raises(ValueError, match=r"trial 0 of \(n=2\) returned \(a\), but .* \(a, b\)"):
        sweep(path, fickle, {"n": range(3)})
    assert pd.read_csv(path)[["a", "b"]].to_numpy().tolist() == [[1, 2]] * 4


@pytest.mark.parametrize("error", ["KeyError", "SystemExit"])
def test_a_failure_does_not_stop_the_rest(path, error):
    fragile = defined(f"def trial(seed, n):\n if n == 1:\n  raise {error}(7)\n return {{'a': n}}")
    with pytest.warns(RuntimeWarning, match=rf"\(n=1\) failed: {error}: 7 \(line 3 of study.py\)"):
        result = sweep(path, fragile, {"n": [1, 2]}, trials=1)
    assert result.failures == [{"n": 1, "trial": 0, "error": f"{error}: 7"}]
    assert [row["a"] for row in result.rows] == [2]


def test_a_function_that_a_worker_cannot_load_stops_the_sweep():
    class Missing:
        def __reduce__(self):
            return __import__, ("a_module_of_mine",)

    missing = Missing()
    with pytest.raises(ImportError, match=r"a worker cannot load .*a_module_of_mine"):
        sweep(measure=lambda seed: missing, params={})


def test_calls_default_to_the_trials_share():
    def limits(seed):
        return {"threads": Job().threads, "own": Job(2).threads, "room": Job().memory.room()}

    usual = limits(0)["threads"]
    row = sweep(measure=limits, params={}, threads=3, max_memory=10**6).rows[0]
    assert (row["threads"], row["own"], row["room"]) == (3, 2, 10**6)
    assert Job().threads == usual
    with pytest.warns(RuntimeWarning, match="MemoryError.*max_memory is 1.0 KiB"):
        sweep(measure=lambda seed: kr.random.gnp(999, 0.5), params={}, max_memory=1024)
