"""`krnumba verify` accepts exactly the certificates that hold."""

import json
from itertools import combinations
from pathlib import Path

import families
import naive
import networkx as nx
import numpy as np
import pytest
from shell import DIAMOND, STRIP, edge_text

EDGES = families.path_power(list(range(5)), 2)
NOT_PROBE = "DU{ DV{ D]w D]{ FCdfg FQjRo GCpdrg GCpfKw GCpvPw GCrJ`s GCZTfO GCXmd_ GCdefG GCdebW"
NOT_PROBE += " GCdbM_ GEhf`w HCOethk"


def certificate(question, conflict, chain, **changes):
    head = {"format": "krnumba-certificate", "version": 1, "question": question, "r": 4}
    steps = [list(step) for step in chain.split()]
    return json.dumps({**head, "conflict": list(conflict), "chain": steps, **changes})


FILES = {
    "g": STRIP,
    "diamond": DIAMOND,
    "upper": STRIP + "a d\nb e\n",
    "ae": "a e\n",
    "N_ad": "a\nd\n",
    "N_ade": "a\nd\ne\n",
}


@pytest.mark.parametrize(
    ("question", "conflict", "chain", "files", "verdict"),
    [
        ("sandwich", "ae", "adbc aecd", "g upper", "valid"),
        ("sandwich", "ea", "adbc aecd", "g --forbidden ae", "valid"),
        ("sandwich", "ae", "aecd", "g upper", "step 1 needs the pair ('a', 'd')"),
        ("sandwich", "ae", "aecd adbc", "g upper", "step 1 needs"),
        ("sandwich", "ae", "adbc", "g upper", "does not force ('a', 'e')"),
        ("sandwich", "ae", "", "g upper", "does not force"),
        ("sandwich", "ad", "adbc", "g upper", "('a', 'd') is allowed"),
        ("sandwich", "ad", "adbc", "g --forbidden ae", "is allowed"),
        ("sandwich", "ae", "adbc aecd", "diamond upper", "step 2 needs"),
        ("sandwich", "ae", "adb aed", "g upper", "step 1 is not a list of 4"),
        ("sandwich", "ae", "aecc", "g upper", "step 1 repeats"),
        ("sandwich", "ae", "adbc aecz", "g upper", "step 2 holds 'z'"),
        ("sandwich", "aa", "adbc", "g upper", "the conflict repeats"),
        ("sandwich", "ae", "adbc aecd", "g upper -r 5", "for r = 4, not 5"),
        ("free", "ad", "adbc", "g", "valid"),
        ("free", "ab", "abcd", "upper", "does not force ('a', 'b') as a new edge"),
        ("probe", "de", "adbc becd", "g", "valid"),
        ("probe", "de", "adbc", "g", "no new edge at 'e'"),
        ("probe", "ad", "adbc", "diamond", "not an edge of the graph"),
        # Steps that force nothing new must not make their ends nonprobes.
        ("probe", "bc", "adbc bcad", "diamond", "no new edge at 'b'"),
        ("partitioned-probe", "de", "", "g --nonprobes N_ade", "valid"),
        ("partitioned-probe", "de", "", "g --nonprobes N_ad", "does not join two nonprobes"),
        ("partitioned-probe", "de", "aecd", "g --nonprobes N_ade", "step 1 needs"),
        ("partitioned-probe", "be", "becd", "g --nonprobes N_ad", "valid"),
        ("partitioned-probe", "be", "", "g --nonprobes N_ad", "does not force"),
        ("partitioned-probe", "ad", "adbc", "diamond --nonprobes N_ad", "is allowed"),
    ],
)
def test_the_conclusion_is_checked(krnumba, question, conflict, chain, files, verdict):
    ran = krnumba(f"verify why {files}", why=certificate(question, conflict, chain), **FILES)
    if verdict == "valid":
        assert ran.status == 0 and ran.out.startswith("valid: ")
    else:
        assert ran.status == 1 and ran.out.startswith("invalid: ") and verdict in ran.out
    assert krnumba(f"verify why {files} --json").json["valid"] == (verdict == "valid")


@pytest.mark.parametrize("name", [True, 1.0, "1", None, [1], {}, -1, 10**30])
def test_only_a_vertex_itself_stands_for_it(krnumba, name):
    def status(vertex):
        why = json.loads(certificate("free", (0, 3), "")) | {"chain": [[0, 3, vertex, 2]]}
        return krnumba("verify why g", why=json.dumps(why), g=edge_text(EDGES)).status

    assert (status(1), status(name)) == (0, 1)


def test_a_valid_proof_about_files_that_are_no_sandwich_gets_a_warning(krnumba):
    why = certificate("sandwich", "ad", "adbc")
    ran = krnumba("verify why g --forbidden f", why=why, g=STRIP, f="a d\na b\n")
    assert ran.status == 0 and "warning: the lower edge ('a', 'b') is also forbidden" in ran.err
    assert not krnumba("verify why g --forbidden f", f="a d\n").err


GOOD = certificate("free", "ad", "adbc")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a certificate"),
        (STRIP, "not a certificate"),
        (GOOD[:-9], "damaged"),
        ("[" * 100_000, "damaged"),
        ("[]", "format"),
        (GOOD.replace('"r": 4', '"r": 5, "r": 4'), "twice"),
        (GOOD.replace('"version": 1', '"version": 2'), "version 2"),
        (GOOD.replace('"r": 4', '"r": 2'), '"r"'),
        (GOOD.replace("free", "planar"), "question"),
        (GOOD.replace("chain", "steps"), "chain"),
        (GOOD.replace("conflict", "pair"), "conflict"),
    ],
    ids=range(11),
)
def test_what_is_no_certificate_is_an_error(krnumba, text, cause):
    assert krnumba("verify why g", why=text, g=STRIP).is_error("why", cause)


@pytest.mark.parametrize(
    ("question", "files"),
    [
        ("sandwich", "g"),
        ("sandwich", "g upper --nonprobes N_ad"),
        ("free", "g upper"),
        ("probe", "g --nonprobes N_ad"),
        ("partitioned-probe", "g"),
    ],
)
def test_the_files_must_be_those_of_the_question(krnumba, question, files):
    why = certificate(question, "ad", "adbc")
    assert krnumba(f"verify why {files}", why=why, **FILES).is_error(question, "give")


@pytest.mark.parametrize("method", ["blocks", "worlds"])
@pytest.mark.parametrize("r", [3, 4, 5])
@pytest.mark.parametrize("prefix", ["", "7", "é"])
def test_what_is_written_verifies_but_not_with_a_step_removed(krnumba, method, r, prefix):
    _, edges = families.shuffled(
        12, families.path_power(list(range(12)), r - 2), np.random.default_rng(r)
    )
    absent = sorted(set(combinations(range(12), 2)) - naive.edge_set(edges))
    files = {
        "g": edge_text(edges, prefix),
        "upper": edge_text([(99, 98), *edges, *absent[1:]][::-1], prefix),
        "pairs": edge_text(absent[:1], prefix),
        "names": f"{prefix}3\n",
    }
    for command in [
        "sandwich g upper",
        "sandwich g --forbidden pairs",
        "probe g",
        "probe g --nonprobes names",
        "check g",
    ]:
        assert krnumba(f"{command} -r {r} --method {method} --certificate why", **files).status == 1
        verify = f"verify why {command.partition(' ')[2]}"
        assert krnumba(verify).status == 0
        why = json.loads(Path("why").read_text(encoding="utf-8"))
        for index in range(len(why["chain"])):
            chain = why["chain"][:index] + why["chain"][index + 1 :]
            assert krnumba(verify, why=json.dumps({**why, "chain": chain})).status == 1


@pytest.mark.parametrize("code", NOT_PROBE.split())
def test_each_minimal_non_probe_graph_has_a_certificate(krnumba, code):
    ran = krnumba("probe g --certificate -", g=code + "\n")
    assert ran.status == 1 and krnumba("verify - g", ran.out).status == 0
    graph = nx.from_graph6_bytes(code.encode())
    smaller = [nx.to_graph6_bytes(graph.subgraph(set(graph) - {v}), header=False) for v in graph]
    assert krnumba("filter --probe --count", b"".join(smaller)).out == f"{len(graph)}\n"
