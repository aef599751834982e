"""PySP folders: a tiny tree worked by hand, random systems against Egret's model, and broken files."""

import tarfile

import numpy as np
import pytest

from sppy_isone import limits
from sppy_isone.errors import InputError
from sppy_isone.importers.formats import read_foreign
from tests.importers.json_support import optimum
from tests.support import shared

TREE = """set Stages := First Second ;
set Nodes := Root Low High ;
set Children[Root] := Low High ;
param ConditionalProbability := Root 1 Low 0.75 High 0.25 ;
set Scenarios := S1 S2 ;
param ScenarioLeafNode := S1 Low S2 High ;
set StageVariables[First] := UnitOn[*,*] ;
param ScenarioBasedData := False ;
"""
ROOT = """# One hour; it's a comment
param NumTimePeriods := 1; param LoadMismatchPenalty := 500;
set Buses := B ; set ThermalGenerators := G ; set ThermalGeneratorsAtBus[B] := 'G' ;
param: MinimumPowerOutput MaximumPowerOutput UnitOnT0State PowerGeneratedT0 FuelCost :=
G 10 100 -5 0 2 ;
param NominalRampUpLimit default 400 ; /* all; of them */ param NominalRampDownLimit := G 400 ;
set CostPiecewisePoints[G] := 10 100 ; set CostPiecewiseValues[G] := 100 1000 ;
set StartupLags[G] := 1 4 ; set StartupCosts[G] := 30 70 ;
param Demand := B 1 1 ;
"""
FILES = {
    "ScenarioStructure.dat": TREE,
    "Root.dat": ROOT,
    "Low.dat": "param Demand := [B,*] 1 40 ;",
    "High.dat": "param Demand : 1 := B 7 ;\nparam: Demand := B 1 80 ;",
}
COST = 70 + 20 * (0.75 * 40 + 0.25 * 80)


def written(folder, files=FILES, **additions):
    for name, text in files.items():
        (folder / name).write_text(text + additions.get(name.removesuffix(".dat"), ""))
    return folder


@pytest.mark.parametrize(
    ("additions", "usd"),
    [
        ({}, COST),
        ({"Root": "param ReserveRequirement := 1 30 ;"}, COST + 0.25 * 10 * (500 - 20)),
        ({"Root": "param ReserveFactor := 0.5 ; param ReserveShortfallPenalty := 8 ;"}, COST + 0.25 * 20 * 8),
        ({"High": "param FuelCost := G 3 ;"}, COST + 0.25 * 800),
        ({"Root": "param Emissions := G 1 ; param GeneratorForcedOutage := G 1 1 ;"}, COST),
        ({"Root": "param NominalRampDownLimit := G Infinity ; param StartupRampLimit := G 1e30 ;"}, COST),
        (
            {
                "Root": "param ProductionCostA0 := G 40 ; param ProductionCostA1 := G 10 ;",
                "High": "param FuelCost := G 3 ;",
            },
            COST + 0.25 * 800 + 40 * (0.75 * 2 + 0.25 * 3),
        ),
        ({"Root": "set Storage := ; param FailureProbability := G 0.1 ;"}, COST),
        (
            {
                "Root": "set NondispatchableGeneratorsAtBus[B] := W ;",
                "Low": "param MaxNondispatchablePower := W 1 99 ;",
            },
            COST - 0.75 * 20 * 30,
        ),
    ],
)
def test_costs_worked_by_hand(additions, usd, tmp_path):
    assert optimum(read_foreign(written(tmp_path, **additions)).case) == pytest.approx(usd)


def test_data_may_be_by_scenario(tmp_path):
    tree = TREE.replace("param ScenarioBasedData := False ;", "")
    files = {
        "ScenarioStructure.dat": tree,
        "S1.dat": ROOT + FILES["Low.dat"],
        "S2.dat": ROOT + FILES["High.dat"],
    }
    assert optimum(read_foreign(written(tmp_path, files)).case) == pytest.approx(COST)


def random_system(seed):
    rng, hours = np.random.default_rng(seed), range(1, 9)
    lines = [
        "param NumTimePeriods := 8", "set StageSet := First Second", "set Buses := B",
        "set ThermalGenerators := G0 G1 G2 G3", "set ThermalGeneratorsAtBus[B] := G0 G1 G2 G3",
        "set NondispatchableGeneratorsAtBus[B] := W", "param ReserveShortfallPenalty := 60",
        "param Demand := " + " ".join(f"B {t} {rng.integers(120, 300)}" for t in hours),
        "param MaxNondispatchablePower := " + " ".join(f"W {t} {rng.integers(0, 60)}" for t in hours),
        "param ReserveRequirement := " + " ".join(f"{t} {rng.integers(0, 50)}" for t in hours),
    ]  # fmt: skip
    if seed >= 2:
        # Shedding at A, which draws nothing, would relieve AC. The bounds on angles bind in some hours.
        lines[2] = "set Buses := B C A"
        lines[4] = "set ThermalGeneratorsAtBus[C] := G0 G1 G2 G3"
        lines += [
            "set ThermalGeneratorsAtBus[A] :=", "set ThermalGeneratorsAtBus[B] :=",
            "set TransmissionLines := AB AC BC", "param LoadCoefficient := C 1",
            "param DemandPerZone := SingleZone 2 30 SingleZone 3 20",
            "param: BusFrom BusTo Impedence ThermalLimit := "
            f"AB A B 0.02 999 AC A C {rng.choice([0.02, 0.09])} 45 BC B C 0.03 999",
        ]  # fmt: skip
    for unit in ("G0", "G1", "G2", "G3"):
        low, high, down_h = rng.integers(10, 40), rng.integers(70, 130), rng.integers(1, 4)
        state_h = rng.choice([-6, -1, 1, 5])
        values = {
            "MinimumPowerOutput": low,
            "MaximumPowerOutput": high,
            "MinimumUpTime": rng.integers(1, 4),
            "MinimumDownTime": down_h,
            "NominalRampUpLimit": rng.integers(20, 90),
            "NominalRampDownLimit": rng.integers(20, 90),
            "UnitOnT0State": state_h,
            "PowerGeneratedT0": rng.integers(low, high) * (state_h > 0),
            "FuelCost": rng.uniform(1, 3),
            "ShutdownFixedCost": rng.integers(0, 90),
        }
        if seed % 2:
            values |= {"ProductionCostA0": 90, "ProductionCostA1": 12, "ProductionCostA2": 0.04}
            values |= {"StartupRampLimit": low + 65, "ShutdownRampLimit": low + 5}
        else:
            lines.append(f"set CostPiecewisePoints[{unit}] := {low} 50 {high}")
            lines.append(f"set CostPiecewiseValues[{unit}] := {100 + 10 * low} 600 {15 * high - 150}")
        lines += [f"param {name} := {unit} {value}" for name, value in values.items()]
        lines += [f"set StartupLags[{unit}] := {down_h} {down_h + 2}", f"set StartupCosts[{unit}] := 150 500"]
    return " ;\n".join(lines) + " ;\n"


@pytest.mark.parametrize("seed", range(4))
def test_random_systems_match_the_model_of_mpi_sppy(seed, tmp_path):
    parser = pytest.importorskip("egret.parsers.prescient_dat_parser")
    import pyomo.environ as pyo
    from egret.models.unit_commitment import create_tight_unit_commitment_model

    written(tmp_path, FILES | {"Root.dat": random_system(seed), "Low.dat": "", "High.dat": ""})
    data = parser.create_ModelData(str(tmp_path / "Root.dat"))
    model = create_tight_unit_commitment_model(data, network_constraints="power_balance_constraints")
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 1e-8})
    assert optimum(read_foreign(tmp_path).case) == pytest.approx(
        pyo.value(model.TotalCostObjective), rel=1e-6
    )


def test_the_later_demand_table_counts_in_the_published_archive():
    case = read_foreign(shared("data/systems/wecc-240/100scenarios_r1.tar.xz")).case
    assert (case.name, len(case.scenarios), len(case.generators), case.hours) == (
        "100scenarios_r1",
        100,
        85,
        48,
    )
    assert len({scenario.load_mw.tobytes() for scenario in case.scenarios}) == 100


@pytest.mark.parametrize("packing", ["", "gz", "xz", "bz2"])
def test_archives_are_read_within_the_limits(packing, tmp_path, monkeypatch):
    (tmp_path / "tree").mkdir()
    path = tmp_path / "archive"
    with tarfile.open(path, f"w:{packing}") as archive:
        archive.add(written(tmp_path / "tree", Root=" " * 50_000), "some/folder")
    assert [scenario.load_mw.item() for scenario in read_foreign(path).case.scenarios] == [40, 80]
    with monkeypatch.context() as patch, pytest.raises(InputError, match="limit"):
        patch.setattr(limits, "MAX_FILE_BYTES", 20_000)
        read_foreign(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match="cut short"):
        read_foreign(path)


@pytest.mark.parametrize(
    ("additions", "message"),
    [
        ({"Low": "\ninclude High.dat ;"}, "Low.dat, line 2: the command 'include' is not obeyed"),
        ({"Low": "load High.csv : Demand ;"}, "the command 'load' is not obeyed"),
        ({"Low": "\nparam Demand := B 1"}, "Low.dat, line 2: .* may be cut short"),
        ({"Low": "param Demand := B 1 ;"}, "2 entries, which do not make rows of 3"),
        ({"Low": "param Demand := B 1 5 param X := 1 ;"}, "does not end with a semicolon"),
        ({"Low": "param Demand := B 1 lots ;"}, r"Low.dat: Demand\[B,1\] is 'lots'"),
        ({"Low": "param Demand := C 1 5 ;"}, r"Demand\[C,1\] has an index that is in no set"),
        ({"Root": "set StartupCosts[G] := 1 ;"}, r"StartupCosts\[G\] has 1 values for 2 steps"),
        ({"Root": "param NumTimePeriods := 1e9 ;"}, "from 1 to 100,000"),
        ({"Root": "set Storage := S ;"}, r"cannot be carried over: storage \('S'\)"),
        ({"Root": "param TimePeriodLengthMinutes := 15 ;"}, "not an hour long"),
        ({"Root": "param HotStartCost := G 1 ;"}, r"another model .*\('HotStartCost'\)"),
        ({"High": "param MaximumPowerOutput := G 90 ;"}, r"differs between scenarios.*MaximumPowerOutput"),
        ({"ScenarioStructure": "param ConditionalProbability := Low 0.5 ;"}, "sum to 0.75, not 1"),
        ({"ScenarioStructure": "set Children[Low] := Root ;"}, "loop"),
        ({"ScenarioStructure": "set StageVariables[First] := UnitOn[*,1] ;"}, "every UnitOn"),
        (
            {
                "ScenarioStructure": "param ScenarioLeafNode := S1 ../Low ; "
                "param ConditionalProbability := ../Low 0.75 ;"
            },
            "not the name of a file beside it",
        ),
    ],
)
def test_a_refusal_names_its_cause(additions, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_foreign(written(tmp_path, **additions))


def test_a_line_to_an_unknown_bus_is_refused_by_name(tmp_path):
    line = "set TransmissionLines := 1; param: BusFrom BusTo Impedence ThermalLimit := 1 X Y 0.1 50;"
    with pytest.raises(InputError, match=r"BusFrom\[1\] is 'X', which is not among the Buses"):
        read_foreign(written(tmp_path, Root=line))
