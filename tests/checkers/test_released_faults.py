"""Graphs with hubs on which release 0.1.0 missed a forced edge, shrunk from the stress test's."""

import naive
import pytest
from evidence import check_closure

import krnumba as kr

GADGETS = (
    r":~?@vl??@?_ODA?cJB@?QCpOTD`[WEPgZF@s]Fq?`GaKcHQWfIAciIqolJa{oKRGrlJQslJQslJQslJQs_?CA?oOD@"
    r"_[HA_kKBOwNC@CQCpOTD`[WEPgZF@s]Fq?`GaKcHQWfIAciIqolJa{oKRKtLb[xMbk|Nb|?lCEWLCEsOWOsOZP@lJP"
    r"@lCEsOZP@lCEsOZP@lCEsOZP@lCEsOZP@lJP@lCEsOZP@lCEsOZP@lCEsOZQsOZP@lCEsOZP@lCEsOZP@lCEsOZP@l"
    r"CEsOZP@`BP@lJP@eBP@OzP@lCEsOZP@lCF"
)
CONED = (
    r":~?@nd?Y]CH?]io?@?_KC@OWFA?cIAooLB_{OCPGRD@SUDp_XE`k[FPw^GACaGqOdHa[gIQijf`{jiymEDAmjiymji"
    r"ymjiymjiymjiymjiymjiymj``OjKImjiymjiym??OGB@?SE@o_HA_kKBOwNC@CQCpOTD`[WEPgZF@s]Fq?`GaKcHQW"
    r"fIAciJAsmJr?pKbKsLRWvMBcyMro|Nb|?OSHBPCTEPs`HQclKRSyjRylNis}jRylNis}jRylNis}jRylNis}jRylNi"
    r"s}jRylNis}OF`{jJS}jRylNis}jRylNis}jRylNis}jRwWSIr@FRylN"
)


@pytest.mark.parametrize(
    ("sparse6", "r", "released"),
    [(GADGETS, 5, [24, 52, 65, 67, 113]), (CONED, 7, [6, 20, 43, 48, 71, 79, 109])],
    ids=["gadgets", "coned"],
)
def test_the_released_block_is_refused_and_the_closure_is_right(sparse6, r, released):
    graph = kr.Graph.from_graph6(sparse6)
    with pytest.raises(ValueError, match=f"no block holds these {r} vertices"):
        kr.verify_blocks(graph, [released], r)
    closure = kr.closure(graph, r)
    check_closure(closure, graph.n, graph.edges(), r)
    closure.verify()
    missed = [
        pair for pair in naive.rounds(graph.n, graph.edges(), r) if not {*pair} <= {*released}
    ]
    assert missed and not kr.sandwich(graph, r=r, forbidden=missed)
