"""The seven regimes of protein adaptation in the paper."""

from collections.abc import Mapping
from types import MappingProxyType

from pathscale.landscapes.protein import ProteinModel

#: The paper's seven regimes by name. The paper gives no E0_f for case 2; 0 is our assumption.
REGIMES: Mapping[str, ProteinModel] = MappingProxyType(
    {
        "stable": ProteinModel(E0_f=-10, E0_b1=5, E0_b2=5, f_ub=0, f_uf=1),
        "marginal": ProteinModel(E0_f=3, E0_b1=5, E0_b2=5, f_ub=0, f_uf=1),
        "unstable": ProteinModel(E0_f=8, E0_b1=5, E0_b2=5, f_ub=0, f_uf=1),
        "strong-strong": ProteinModel(E0_f=0, E0_b1=3, E0_b2=3, f_ub=1, f_uf=0),
        "weak-strong": ProteinModel(E0_f=0, E0_b1=10, E0_b2=3, f_ub=1, f_uf=0),
        "strong-weak": ProteinModel(E0_f=0, E0_b1=3, E0_b2=10, f_ub=1, f_uf=0),
        "both": ProteinModel(E0_f=5, E0_b1=5, E0_b2=5, f_ub=0.9, f_uf=0),
    }
)

CASE_1 = ("stable", "marginal", "unstable")
CASE_2 = ("strong-strong", "weak-strong", "strong-weak")
CASE_3 = ("both",)
