import io
import json
import os
import random
from pathlib import Path

import openpyxl
import pytest
from table_mutations import mutated

import relang
from relang.cli.main import run
from relang.diagnostics import RelangError, Source
from relang.interchange import bom_values
from relang.interchange.bom import import_bom
from relang.interchange.bom_designators import expanded, listed
from relang.interchange.bom_rules import RULES
from relang.semantics.checker import check
from relang.syntax.formatter import format_source

EXAMPLE = Path(__file__).parents[2] / "examples" / "gate_driver"
KICAD = """\
"Reference","Value","Datasheet","Footprint","Qty","DNP"
"R1,R2","4k7","~","Resistor_SMD:R_0603_1608Metric","2",""
"C3-C7","100n","~","Capacitor_SMD:C_0603_1608Metric","5",""
"C8","10uF/50V","~","Capacitor_SMD:C_1210_3225Metric","1","DNP"
"D1","1N4148","~","Diode_SMD:D_SOD-123","1",""
"""
# Appendix A at GF, times the commercial quality factors, in failures per million hours.
KICAD_FPMH = 2 * 0.016 * 10 + 5 * 0.053 * 10 + 0.0075 * 8


def imported(content, **options):
    return import_bom(content.encode() if isinstance(content, str) else content, "b.csv", **options)


def fpmh(content):
    text = imported(content, environment="GF").text + "output total = rate(board) in fpmh\n"
    return relang.loads(text).evaluate().missions[0].outputs["total"].value


def flat(content):
    return " ".join(imported(content).text.replace("\n# ", " ").split())


@pytest.mark.parametrize(
    "content",
    [
        KICAD,
        KICAD.encode("utf-16"),
        '"Source:","a.sch"\n"Component Count:","9"\n"Ref","Qnty","Value","Cmp name"\n'
        '"R1, R2, ",2,4k7,R\n"C3, C4, C5, C6, C7, ",5,100n,C\n"D1, ",1,1N4148,D\n',
        "Item,Qty,Reference(s),Value\n,,R1,4k7\n,,R2,4k7\n,,C3-7,100n\n,,D1,1N4148\n\n"
        'Collated Components:\nItem,Qty,Reference(s),Value\n1,2,"R1, R2",4k7\n2,1,D1,1N4148\n',
        '"Id";"Designator";"Package";"Quantity";"Designation";"Supplier and ref";\n'
        '1;"R1,R2";"R_0603";2;"4k7";;;\n2;"C3..C7";"C_0603";5;"100n";;;\n3;"D1";"";1;"1N4148";;;\n'
        '4;"REF**,REF**";"MountingHole_3mm";2;"";;;\n',
        "Bill of Materials\n\nComment,Description,Designator,Footprint,LibRef,Quantity,Fitted\n"
        '4.7K,RES SMD 1% 1/10W,"R1_A, R1_B",RESC1608X55N,Res2,2,Fitted\n'
        "0.1uF,CAP CER X7R,C1 C2 C3 C4 C5,CAPC1608X90N,Cap,5,Fitted\n"
        "1N4148W,DIODE GEN PURP,D1,SOD123,Diode,1,\n1k,,R9,,,1,Not Fitted\nTotal,,,,,9,\n",
        "Description,Qty\nChip resistor,2\nCeramic capacitor,5\nSwitching diode,1\n",
        "Ref,Value,Applied voltage\nR1 R2,1k,N/A\nC3-C7,1n,\nD1,1N4148,\nTotal,,36.5\n",
        "Comment,Designator,Quantity\n4k7,R1 R2,2\n100n,C3-C7,5\n1N4148,D1,1\n,,8\n"
        "Printed Circuit Board,!PCB1,1\nGND,TP1,1\nGND,#PWR01,1\nPage 1 of 1,,\n",
        "Part;Value\nR1;4k7\nR2;4k7\nC3-C7;100n\nD1;1N4148\n",
        "Ref,Value\nR?,1k\nR?,2k\nC?,1n\nC1-C4,1n\nD1,1N4148\n",
    ],
    ids=lambda content: "",
)
def test_each_tools_export_gives_the_handbooks_sum(content):
    assert fpmh(content) == pytest.approx(KICAD_FPMH)


def test_a_workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (["BOM"], ["Designator", "Comment", "Quantity"], ["R1, R2", 4700, 2]):
        book.active.append(row)
    book.save(stream)
    assert fpmh(stream.getvalue()) == pytest.approx(2 * 0.016 * 10)


@pytest.mark.parametrize(
    ("cell", "designators"),
    [
        ("R1,R2; R5", "R1 R2 R5"),
        ("C8 - C10, C12–13", "C8 C9 C10 C12 C13"),
        ("R08~R10", "R08 R09 R10"),
        ("R1A-R3A", "R1A R2A R3A"),
        ("LED 1 to LED 2", "LED1 LED2"),
        ("J2-1 U1-A", "J2-1 U1-A"),
    ],
)
def test_designators(cell, designators):
    assert expanded(listed(cell)) == designators.split()


@pytest.mark.parametrize(
    ("read", "cases"),
    [
        (
            bom_values.resistance,
            {
                "4k7": 4700,
                "4K7 1%": 4700,
                "R10": 0.1,
                "3R3": 3.3,
                "220": 220,
                "2M2": 2.2e6,
                "5 mΩ": 5e-3,
                "4,7k": 4700,
                "10 kOhm 0603": 1e4,
                "RES 0603": None,
                "1,000": None,
            },
        ),
        (
            bom_values.capacitance,
            {
                "100n": 1e-7,
                "10uF/50V": 1e-5,
                "4µ7": 4.7e-6,
                "0.1UF": 1e-7,
                "2,2 nF": 2.2e-9,
                "50V 22p": 22e-12,
                "104": None,
                "10MF": None,
            },
        ),
        (
            bom_values.voltage,
            {"10uF/50V": 50, "47u 6V3": 6.3, "1n_2kV": 2000, "275VAC 630VDC": 275, "Y5V 1u": None},
        ),
        (bom_values.power, {"1/4W": 0.25, "10k 125mW": 0.125, "0,5 W": 0.5, "1N4148W": None}),
    ],
)
def test_values(read, cases):
    assert {text: read(text) for text in cases} == cases


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("R1,0.01,R_Shunt_LVK12", '"power film resistor"'),
        ("R1,10R 2W,", '"power film resistor"'),
        ("R1,LED resistor,0603", '"chip resistor"'),
        ("RV1,10k,Potentiometer_Bourns_3296W", '"precision potentiometer"'),
        ("RV1,275V,Varistor:RV_Disc_D7mm", '"varistor"'),
        ("C1,470u,CAPAE830X1050N", '"electrolytic capacitor"'),
        ("C1,10u,Capacitor_Tantalum_SMD:CP_EIA-3216-18", '"tantalum chip capacitor"'),
        ("C1,10u tantalum,", '"tantalum capacitor"'),
        ("C1,100 NF,", "highest rate"),
        ("D1,VBAT,LED_SMD:LED_0603", '"LED"'),
        ("D1,XY99,", '"fast recovery diode"'),
        ("D1,BAT54S,SOT-23", '"schottky diode", quality = "commercial") * 2'),
        ("Q1,2N7002,SOT-23", '"MOSFET", quality = "commercial") system'),
        ("Q1,IRF540N,TO-220", '"MOSFET", quality = "commercial") * power_fet'),
        ("Q1,IRFB4110 in place of the SOT-23,TO-220AB", "* power_fet"),
        ("Q1,MOSFET 1.8W (Ta) 195W (Tc),", "* power_fet"),
        ("Q1,MOSFET 1.5W,DPAK", "* power_fet"),
        ("Q1,STP55NF06,", "* power_fet"),
        ("Q1,NPN 0.8W,TO-126", '"power bipolar transistor"'),
        ("Q1,TRANS 2NPN 45V,SOT363", '"bipolar transistor", quality = "commercial") * 2'),
        ("D1,RS1M,DIODE STANDARD 1000V", '"fast recovery diode"'),
        ("D1,DIODE GEN PURP standard 150ns,", '"fast recovery diode"'),
        ("D1,5V1,D_SOD-123", '"zener diode"'),
        ("C1,10u alumina,0805", '"ceramic chip capacitor"'),
        ("C1,10u,C_Polarized", '"electrolytic capacitor"'),
        ("C1,10uF 50V NP,CP_Radial", '"electrolytic capacitor"'),
        ("C1,2200µF/450V,", '"electrolytic capacitor"'),
        ("C1,0.470uF,", '"ceramic chip capacitor"'),
        ("CB1,Circuit breaker,", '"circuit breaker"'),
        ("J1,POT,Connector_JST:JST_XH", '"rectangular connector"'),
        ("U1,XC6206P332,SOT-23", '"linear 1000 transistors"'),
        ("U1,CH340G,Package_SO:SOIC-16_3.9x9.9mm", '"MOS microprocessor 32 bits"'),
        ("Y1,XTAL,Crystal Oscillator", '"crystal"'),
        ("T1,BC847,SOT-23", '"bipolar transistor"'),
        ("Q1,NPN,TO-220", '"power bipolar transistor"'),
        ("T1,Gate transformer,", '"power transformer"'),
        ("U1,STM32F407,LQFP-100", '"MOS microprocessor 32 bits", in_production = in_production'),
        ("U1,IGBT driver,", '"linear 10000 transistors"'),
        ("U1,PC817,DIP-4", '"optocoupler", quality'),
        ("X1,STEMMA,Connector_JST:JST_SH", '"rectangular connector"'),
        ("X1,16MHz,", '"crystal"'),
        ("J1,Screw_Terminal_01x02,", '"terminal block"'),
        ("SW1,NC,", '"toggle switch"'),
    ],
)
def test_classes(row, said):
    assert said in flat("Ref,Value,Footprint\n" + row)


def test_every_class_of_the_rules_is_in_the_library():
    parts = sorted({rule.part for rules in RULES.values() for rule in rules if rule.part})
    rows = "".join(f"A{index},{part}\n" for index, part in enumerate(parts))
    assert fpmh("Ref,MIL-217 part\n" + rows) > 0


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ("ZZ1,Widget,1", "what kind of part"),
        ("U1,XY123,1", "what kind of integrated circuit"),
        ("Q1,IGBT 1200V,1", "no model"),
        ("D1,SiC Schottky,1", "no model"),
        ("D1,DIODE SCHOTTKY 650V 10A,1", "is SiC"),
        ("Q1,SCT3022AL MOSFET N-CH,1", "no model"),
        ("Q1,CoolSiC MOSFET,1", "no model"),
        ("Q1,GS66508T MOSFET,1", "no model"),
        ("C1,1F 5.5V,1", "no model"),
        ("BT1,CR2032,1", "no model"),
        ("M1,Fan with heatsink,1", "what kind of part"),
        (",MOSFET on heatsink with diode,1", "what kind of part"),
        ("R1 R2,1k,3", "quantity is 3, but the designators count 2"),
        ("R1,1k,some", "not a whole number"),
        ("R7-R3,1k,", "not a rising range"),
        ("R1-R999999999,1k,", "more than"),
        ("R1 C1,1k,2", "different kinds"),
        ("R1,1k,1\nR1,1k,1", "also on line 2"),
        ("R1 R1,1k,2", "twice"),
    ],
)
def test_a_doubtful_row_stops_the_model_until_it_is_settled(rows, why):
    board = imported("Ref,Value,Qty\n" + rows, environment="GF")
    assert len(board.unsettled) == 1
    with pytest.raises(RelangError, match=why):
        relang.loads(board.text).evaluate()


@pytest.mark.parametrize(
    ("cells", "fitted"),
    [
        *((cells, False) for cells in ("1k,1,x,,", "1k,1,,No,", "1k,0,,,", "1k,1 (DNF),,,")),
        *(
            (cells, False)
            for cells in ("DNP,1,,,", "1k (dni),1,,,", "NC,1,,,", "1k,1,,,Do not fit")
        ),
        *((cells, True) for cells in ("1k,1,no,yes,", "1k,1,-- mixed values --,,")),
        *((cells, True) for cells in ("1k,1,,,DNP for variant B", "1k DNP if 5 V,1,,,")),
    ],
)
def test_only_a_plain_statement_leaves_a_part_out(cells, fitted):
    content = f"Ref,Value,Qty,DNP,Populate,Notes\nR1,1k,1,,,\nR2,{cells}\n"
    assert fpmh(content) == pytest.approx(0.16 * (1 + fitted))
    assert "R2" in imported(content).text


def test_part_stress_follows_the_handbooks_formulas():
    head = "Ref,Value,Footprint,Applied voltage,Rated power,Temperature [°F]\n"
    # At 25 degC the temperature factors are 1. Sections 9.1 and 10.1, commercial, GF.
    watts = 24**2 / 4700
    resistor = 0.0037 * watts**0.39 * 0.71 * 2.718281828459045 ** (1.1 * watts / 0.25) * 10 * 4
    capacitor = 0.0020 * 10**0.09 * ((24 / 50 / 0.6) ** 3 + 1) * 10 * 10
    assert fpmh(head + "R1,4k7,0805,24V,1/4W,77") == pytest.approx(resistor, rel=1e-5)
    assert fpmh(head + "C1,10uF/50V,1210,24,,77") == pytest.approx(capacitor)
    assert "t_ambient = t_part" in flat(head + "C1,10uF/50V,1210,24,,")
    assert "for want of the rated voltage" in flat(head + "C1,10uF,1210,24,,")
    assert "cannot be read" in imported(head + "C1,10uF/50V,1210,12 to 24,,").unsettled[0]
    with pytest.raises(RelangError, match="above the rated voltage"):
        fpmh(head + "C1,10uF/16V,1210,24,,")


def test_hostile_cells_stay_text():
    attack = '1k\ndevice evil = 1 FIT\u2028use ""x"" \x1b[2J \\'
    content = (
        f'Ref,Value,Qty\nR1,"{attack}",1\n"{attack}",x,"{attack}"\nboard,resistor,1\n3R,resistor,1'
    )
    text = import_bom(content.encode(), "a\ndevice b = 1 FIT.csv").text
    assert "\x1b" not in text
    statements = [line.split()[:2] for line in text.splitlines() if line[:1].isalpha()]
    assert [words[0] for words in statements] == [
        "use",
        *["device"] * 4,
        *("system", "mission", "output"),
    ]
    assert ["device", "evil"] not in statements


def test_damaged_lists_give_a_model_or_a_located_error():
    rng, clean = random.Random(1), (EXAMPLE / "bom.csv").read_bytes().splitlines(keepends=True)
    models = 0
    for _ in range(int(os.environ.get("RELANG_FUZZ_ROUNDS", 60))):
        data = clean[2] + mutated(b"".join(rng.sample(clean[3:], 3)), rng)
        try:
            text = imported(data).text
        except RelangError as fault:
            assert "b.csv" in str(fault)
            continue
        models += 1
        assert format_source(Source("", text)) == text
        for found in check(Source("", text), None).diagnostics:
            assert found.line is not None
    assert models > 20


def test_the_example_board_is_what_its_parts_list_gives(tmp_path):
    output = tmp_path / "board.rel"
    assert run(["import", str(EXAMPLE / "bom.csv"), "-o", str(output), "--environment", "GM"]) == 0
    assert output.read_text("utf-8") == (EXAMPLE / "board.rel").read_text("utf-8")


def test_the_converter_with_that_board_meets_its_requirements_without_a_warning(capsys):
    assert run(["eval", str(EXAMPLE.parent / "converter.rel")]) == 0
    assert capsys.readouterr().err == ""


def test_the_command_overwrites_only_by_force_and_never_its_input(tmp_path, capsys):
    source, output = tmp_path / "b.csv", tmp_path / "b.rel"
    source.write_text(KICAD)
    output.write_text("mine")
    assert run(["import", str(source)]) == 2
    assert run(["import", str(source), "--force", "--environment", "garden"]) == 2
    assert run(["import", str(source), "--force", "-o", str(source)]) == 2
    assert run(["import", str(tmp_path / "gone.csv")]) == 2
    assert (output.read_text(), source.read_text()) == ("mine", KICAD)
    assert run(["import", str(source), "--force"]) == 0
    assert "8 parts by parts count" in capsys.readouterr().out
    assert run(["eval", str(output), "--set", "environment=GF"]) == 0


def test_a_board_runs_in_ground_mobile_until_it_is_given_an_environment(tmp_path, capsys):
    board, user = tmp_path / "board.rel", tmp_path / "user.rel"
    board.write_text(imported("Ref,Value\nF1,1A\n").text, "utf-8")
    user.write_text('use "board.rel" as b\nsystem board = b.board\n')

    def fit(path, *options):
        assert run(["eval", str(path), "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)["missions"][0]["systems"]["board"]["rate_fit"]

    assert not relang.check(board)
    assert fit(board) == pytest.approx(80)
    assert fit(board, "--set", "environment=GF") == pytest.approx(20)
    assert fit(user, "--set", "environment=AUF") == pytest.approx(180)
    assert run(["eval", str(user)]) == 2
