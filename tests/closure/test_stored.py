"""A saved closure comes back equal, and no other file comes back as a wrong one."""

import io
import pickle
import zipfile
from pathlib import Path

import families
import numpy as np
import pytest

import krnumba as kr
from krnumba._questions.options import engine_for

EDGES = [*families.path_power(range(5), 2), (4, 5), *families.path_power(range(5, 9), 2)]


def labelled(names):
    return kr.closure(kr.Graph.from_labels([(names[u], names[v]) for u, v in EDGES], exact=True))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "closure.npz"


def rewritten(path, closure, **changes):
    closure.save(path)
    with np.load(path, allow_pickle=False) as file:
        arrays = {key: value for key, value in {**file, **changes}.items() if value is not None}
    np.savez(path, **arrays)
    return path


@pytest.mark.parametrize("r", [3, 4, 5, 6, 2**62])
def test_a_closure_comes_back_without_being_closed_again(r, path, monkeypatch):
    graphs = [kr.Graph([], 0), kr.Graph([], 3)]
    for family in families.FAMILIES:
        graphs.append(kr.Graph(*family(20, min(r, 6), np.random.default_rng(r))[::-1]))
    closures = [kr.closure(graph, r) for graph in graphs]
    monkeypatch.setattr(engine_for("auto"), "solve_sandwich", None)
    for closure in closures:
        closure.save(path)
        loaded = kr.load_closure(str(path))
        assert loaded == closure and hash(loaded) == hash(closure)
        assert np.array_equal(loaded.added(), closure.added()) and loaded.verify() is None


@pytest.mark.parametrize(
    "names",
    [
        range(1, 10),
        [-(2**63), 2**63 - 1, *range(7)],
        [10**30 - v for v in range(9)],
        "ihgfedcba",
        ["", "a\0", "a", "\ud800", "é", "e\u0301", "7", " 7", "\n"],
        [3, "3x", 1, "b", 0, 10**30, -1, "null", 2],
        [(v // 3, v % 3) for v in range(9)],
        [(), ((),), (1, ("a", None)), (0.1, 1e300), (True, "1"), "(1,)", (1,), 1, 2.5],
    ],
    ids=range(8),
)
def test_labels_are_kept_with_their_types(names, path):
    closure = labelled(names)
    closure.save(path)
    loaded = kr.load_closure(path)
    assert loaded == closure and loaded.base.labels.dtype == closure.base.labels.dtype
    assert repr(loaded.base.labels.tolist()) == repr(closure.base.labels.tolist())
    with np.load(path, allow_pickle=False) as file:
        assert all(file[key].dtype != object for key in file)


@pytest.mark.parametrize("name", [frozenset("ab"), b"x", (1, b"x"), 1j])
def test_other_labels_are_refused_and_the_old_file_stays(name, path):
    path.write_text("as before")
    with pytest.raises(TypeError, match="cannot be saved"):
        labelled([name, *"abcdefgh"]).save(path)
    assert path.read_text() == "as before"


def test_only_names_that_version_1_cannot_hold_take_version_2(path):
    for names, version in [("abcdefghi", 1), ([(v, np.int64(v)) for v in range(9)], 2)]:
        labelled(names).save(path)
        assert kr.load_closure(path) == labelled(names)
        with np.load(path) as file:
            assert file["version"] == version


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="no names for open files")
def test_output_that_is_redirected_to_a_file_is_a_sound_zip(path):
    with path.open("wb") as redirected:
        kr.closure(EDGES).save(f"/dev/fd/{redirected.fileno()}")
    assert kr.load_closure(path) == kr.closure(EDGES)


def test_a_failure_half_way_leaves_the_old_file_and_no_other(path, monkeypatch):
    def fills_the_disk(file, **_):
        file.write(b"PK")
        raise OSError(28, "No space left on device")

    path.write_text("as before")
    monkeypatch.setattr(np, "savez", fills_the_disk)
    with pytest.raises(OSError, match="No space"):
        kr.closure(EDGES).save(path)
    assert [(each, each.read_text()) for each in path.parent.iterdir()] == [(path, "as before")]


def test_names_of_files(tmp_path):
    closure = kr.closure(EDGES)
    closure.save(tmp_path / "no suffix")
    assert kr.load_closure(tmp_path / "no suffix") == closure
    for name in ("-", tmp_path / "closure.npz.gz"):
        with pytest.raises(ValueError, match=r"plain \.npz"):
            closure.save(name)
    with pytest.raises(FileNotFoundError):
        kr.load_closure(tmp_path / "absent.npz")
    for call in (closure.save, kr.load_closure):
        with pytest.raises(TypeError, match="no path"):
            call(3)


def test_any_damage_is_refused_or_harmless(path):
    closure = labelled("ihgfedcba")
    closure.save(path)
    data, refused = path.read_bytes(), 0
    flips = [
        data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :] for at in range(len(data))
    ]
    for damaged in [*flips[::5], *(data[:size] for size in range(0, len(data), 37))]:
        path.write_bytes(damaged)
        try:
            assert kr.load_closure(path, max_memory=1 << 40) == closure
        except ValueError as error:
            refused += str(path) in str(error)
    assert refused > len(data) // 8


def as_bytes(text):
    return np.frombuffer(text.encode(), np.uint8)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 3, "edges": None}, "version 3, but this krnumba reads up to 2"),
        ({"version": True}, "version True"),
        ({"format": "other"}, "is no saved closure"),
        ({"format": None}, "is no saved closure"),
        ({"json_labels": None}, "json_labels"),
        ({"r": 2}, "r = 2"),
        ({"r": 5}, "r = 5"),
        ({"r": 4.5}, "r is not int64"),
        ({"n": 8}, "n is 8"),
        ({"n": -1}, "n is -1"),
        ({"edges": np.int32([[0, -1]])}, "hold -1"),
        ({"edges": np.int32([[0, 1, 2]])}, "shape"),
        ({"offsets": np.int64([0, 5, 10])}, "offsets must"),
        ({"offsets": np.int64([0, 12, 9])}, "offsets must"),
        ({"offsets": np.int64([])}, "offsets must"),
        ({"members": np.int32([0, 1, 2, 3, 4, 5, 6, 7, 9])}, "n = 9"),
        ({"members": np.int32([-1, 1, 2, 3, 4, 5, 6, 7, 8])}, "must be positions"),
        ({"members": np.int32([1, 0, 2, 3, 4, 5, 6, 7, 8])}, "increasing"),
        ({"members": np.int32([4, 5, 6, 7, 8, 0, 1, 2, 3])}, "out of order"),
        ({"members": np.int32([0, 1, 2, 3, 4, 0, 1, 7, 8])}, "out of order"),
        ({"members": np.array([print], object)}, "damaged"),
        ({"integer_labels": np.arange(1, 9)}, "not 9 distinct"),
        ({"integer_labels": np.arange(9, 0, -1)}, "not 9 distinct"),
        ({"json_labels": as_bytes('["a"' + ', "b"' * 8 + "]")}, "not 9 distinct"),
        ({"json_labels": as_bytes("[null]")}, "None is no label"),
        ({"json_labels": as_bytes("[{}]")}, "hashable"),
        ({"json_labels": as_bytes('"abcdefghi"')}, "not one list"),
        ({"json_labels": as_bytes("[" * 100_000)}, "damaged"),
    ],
)
def test_a_file_with_sound_checksums_and_unsound_arrays(changes, cause, path):
    with pytest.raises(ValueError, match=f"closure.npz .*{cause}"):
        kr.load_closure(rewritten(path, kr.closure(EDGES), **changes))


def test_blocks_that_are_well_formed_but_wrong_are_left_to_verify(path):
    loaded = kr.load_closure(rewritten(path, kr.closure(EDGES), edges=np.int32(EDGES[1:])))
    with pytest.raises(RuntimeError, match="failed its check"):
        loaded.verify()


def test_foreign_files(path):
    array = io.BytesIO()
    np.save(array, np.array(EDGES))
    for data in (b"", b"0 1\n1 2\n", array.getvalue(), pickle.dumps(kr.closure(EDGES))):
        path.write_bytes(data)
        with pytest.raises(ValueError, match="no saved closure"):
            kr.load_closure(path)


def test_sizes_are_claimed_before_they_are_believed(path):
    with pytest.raises(MemoryError, match="max_memory"):
        kr.load_closure(rewritten(path, kr.closure(EDGES), n=2**31 - 1), max_memory=1 << 20)
    rewritten(path, kr.closure(EDGES), members=None)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("members.npy", bytes(1 << 21))
    with pytest.raises(MemoryError, match="members"):
        kr.load_closure(path, max_memory=1 << 20)


@pytest.mark.parametrize(
    ("offsets", "members"),
    [([0, 2], [0.0, 1.0]), ([[0, 1]], [0]), ([1, 2], [0, 1]), ([0, 1], [2**31])],
)
def test_blocks_are_built_only_from_well_formed_arrays(offsets, members):
    assert kr.Blocks([0, 2, 3], [4, 5, 0]) == [[4, 5], [0]] and len(kr.Blocks([0], [])) == 0
    with pytest.raises(ValueError, match="must"):
        kr.Blocks(offsets, members)
