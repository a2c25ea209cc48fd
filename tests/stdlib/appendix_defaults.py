"""For each part of Appendix A: the part-stress call behind its row, and the quality with a
factor of 1. The calls read the params `t_j`, `ambient` and `swing`."""

JANTX = 't_j = t_j, quality = "JANTX"'
MIL = 'quality = "MIL-SPEC"'
IC = 'package = "hermetic", t_j = t_j, quality = "B", in_production = 2 yr'


def volts(ratio):
    return f"v_applied = {ratio} V, v_rated = 1 V"


def microcircuits():
    logic = {100: 16, 1000: 24, 3000: 40, 10000: 128, 30000: 180, 60000: 224}
    arrays = {"bipolar": {200: 16, 1000: 24, 5000: 40}}
    arrays["MOS"] = {500: 24, 2000: 28, 5000: 28, 20000: 40}
    for family, technology in (("bipolar", '"TTL"'), ("MOS", '"MOS"')):
        for n, pins in logic.items():
            yield f"{family} digital {n} gates", f"digital_ic({technology}, {n}", pins
        for n, pins in arrays[family].items():
            yield f"{family} PLA {n} gates", f"pla({technology}, {n}", pins
        for n, pins in {8: 40, 16: 64, 32: 128}.items():
            yield f"{family} microprocessor {n} bits", f"microprocessor({technology}, {n}", pins
    for n, pins in {100: 14, 300: 18, 1000: 24, 10000: 40}.items():
        yield f"linear {n} transistors", f"linear_ic({n}", pins
    for kind in ("MOS ROM", "MOS PROM", "MOS DRAM", "MOS SRAM", "bipolar ROM", "bipolar SRAM"):
        packages = (18, 22, 24, 28) if kind in ("MOS DRAM", "MOS SRAM") else (24, 28, 28, 40)
        for size, power, pins in zip(
            ("16K", "64K", "256K", "1M"), (14, 16, 18, 20), packages, strict=True
        ):
            yield f"{kind} {size}", f'memory("{kind}", {2**power}', pins
    yield "GaAs MMIC 100 elements", 'gaas_ic("low noise MMIC", 100', 8
    yield "GaAs MMIC 1000 elements", 'gaas_ic("low noise MMIC", 1000', 16
    yield "GaAs digital 1000 elements", 'gaas_ic("digital", 1000', 36
    yield "GaAs digital 10000 elements", 'gaas_ic("digital", 10000', 64


def semiconductors():
    diodes = {
        **{f"{k} diode": k for k in ("general purpose", "switching", "fast recovery", "zener")},
        "power rectifier": "schottky",
        "transient suppressor": "suppressor",
        "current regulator diode": "current regulator",
    }
    for part, kind in diodes.items():
        yield part, f'diode("{kind}", {volts(0.7)}, contact = "bonded", {JANTX})'
    for kind in ("IMPATT", "Gunn", "tunnel", "PIN", "point contact"):
        yield f"{kind} diode", f'rf_diode("{kind}", p_rated = 1000 W, {JANTX})'
    yield "varactor", f'rf_diode("multiplier varactor", {JANTX})'
    yield "thyristor", f"thyristor(1 A, {volts(0.7)}, {JANTX})"
    yield "bipolar transistor", f'transistor("switching", p_rated = 0.5 W, {volts(0.5)}, {JANTX})'
    yield (
        "power bipolar transistor",
        f'transistor("linear", p_rated = 100 W, {volts(0.8)}, {JANTX})',
    )
    yield "MOSFET", f'fet("MOSFET", "switching", p_rated = 1 W, {JANTX})'
    yield "RF FET", f'rf_fet("MOSFET", {JANTX})'
    yield "low power GaAs FET", f'gaas_fet(5 GHz, 50 mW, matching = "both", {JANTX})'
    yield (
        "power GaAs FET",
        f'gaas_fet(5 GHz, 1 W, matching = "both", operation = "pulsed", {JANTX})',
    )
    yield "unijunction transistor", f"unijunction({JANTX})"
    yield "RF transistor", f"rf_transistor(p_rated = 0.5 W, {volts(0.7)}, {JANTX})"
    yield (
        "RF power transistor",
        f'rf_power_transistor("gold", 1 GHz, 100 W, 130 degC, {volts(0.45)}, duty = 20%, '
        'operation = "pulsed", matching = "both", quality = "JANTX")',
    )
    for kind in ("phototransistor", "optocoupler", "LED"):
        yield kind, f'opto("{kind}", {JANTX})'
    yield "segment display", f'display("segment", 7, {JANTX})'


def passives():
    watts = {"RD": 8, "RW": 8, "RWR": 8, "RE": 40, "RER": 40}
    fixed = "RC RCR RL RLR RN RNR RM RD RZ RB RBR RW RWR RE RER RTH"
    for style in f"{fixed} RT RTR RR RP RA RK RJ RJR RV RQ RVC".split():
        power = watts.get(style, 0.5)
        yield style, f'resistor("{style}", {power} W, {2 * power} W, ambient, "M")'
    microfarads = {
        "CP CA CZ CZR CH CQ CQR CHR CFR CRH": 3,
        "CM CMR CB": 0.003,
        "CY CYR CK CKR CC CCR CDR": 2,
        "CSR": 150,
        "CWR": 50,
        "CL CLR CRL": 1000,
        "CU CUR CE": 6000,
        "CV PC CT CG": 60e-6,
    }
    for styles, size in microfarads.items():
        for style in styles.split():
            yield style, f'capacitor("{style}", {size} uF, 4 V, 10 V, "M", r_series = 3 ohm)'


def other_parts():
    for kind in ("flyback", "audio", "low power pulse", "power", "RF"):
        yield f"{kind} transformer", f'transformer("{kind}", ambient, {MIL})'
    yield "inductor", f'inductor("fixed", ambient, {MIL})'
    yield "variable inductor", f'inductor("variable", ambient, {MIL})'
    yield "motor", 'motor("general", 87600 h)'
    for kind in ("sensor", "servo", "stepper"):
        yield f"{kind} motor", f'motor("{kind}", 87600 h)'
    for kind in ("synchro", "resolver"):
        yield kind, f'synchro("{kind}", 12, 3, t_frame = ambient)'
    for kind in ("AC", "inverter", "DC"):
        yield f"{kind} elapsed time meter", f'elapsed_time_meter("{kind}", 150 degC)'
    relays = {
        "relay": "general purpose balanced armature",
        "contactor": "contactor solenoid",
        "reed relay": "dry circuit dry reed",
        "thermal relay": "thermal time delay",
    }
    for part, kind in relays.items():
        yield part, f'relay("{kind}", "SPST", "resistive", 1 A, 2 A, 10/h, 85 degC, {MIL})'
    yield "solid state relay", f"solid_state_relay({MIL})"
    switches = "toggle pushbutton DIP limit microwave reed rocker rotary sensitive thermal"
    for kind in f"{switches} thumbwheel".split():
        yield f"{kind} switch", f'switch("{kind}", "resistive", 0 A, 1 A, contacts = "SPST", {MIL})'
    yield "circuit breaker", f'circuit_breaker(2, "protection", {MIL})'
    for kind in (
        "circular",
        "card edge",
        "rectangular",
        "hexagonal",
        "rack and panel",
        "RF coaxial",
        "telephone",
    ):
        yield f"{kind} connector", f'connector("{kind}", 0 K, 0/h, {MIL})'
    yield "IC socket", f'socket("IC", 40, {MIL})'
    yield "through-hole board", f"through_hole_board(1000, 0, 3, {MIL})"
    yield (
        "surface-mount board",
        'surface_mount_board("leadless", "plastic", "epoxy glass", 740 mil, 5 mil, 10 K, 20 yr, '
        'application = "military ground", swing = swing)',
    )
    for kind in (
        "hand solder",
        "wrapped hand solder",
        "crimp",
        "weld",
        "solderless wrap",
        "clip",
        "reflow",
    ):
        yield f"{kind} connection", f'connection("{kind}")'
    for kind in ("spring contact", "terminal block"):
        yield kind, f'connection("{kind}")'
    for supply in ("AC", "DC"):
        yield f"{supply} panel meter", f'panel_meter("ammeter", "{supply}", {MIL})'
        yield f"{supply} lamp", f'lamp(28 V, "{supply}", 50%)'
    yield "crystal", f"crystal(50 MHz, {MIL})"
    for kind in ("ceramic-ferrite", "LC", "LC crystal"):
        yield f"{kind} filter", f'filter("{kind}", {MIL})'
    yield "fuse", "fuse()"


LASER = 'min(t_j, 75 degC), 0.5 A, 1 mW, 2 mW, "pulsed", "hermetic", duty = 60%'
PARTS = {
    **{part: (f"{call}, pins = {pins}, {IC})", "B") for part, call, pins in microcircuits()},
    **{part: (call, "JANTX") for part, call in semiconductors()},
    **{
        f"{k} laser diode": (f'laser_diode("{k}", {LASER})', "hermetic") for k in ("GaAs", "InGaAs")
    },
    **{part: (call, "M") for part, call in passives()},
    **{part: (call, "MIL-SPEC") for part, call in other_parts()},
}
