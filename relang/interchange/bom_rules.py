"""The words by which parts lists name each class of part. Patterns match whole lower-case words."""

from typing import NamedTuple


class Rule(NamedTuple):
    words: str
    """Empty for the rule that takes what is left."""
    part: str | None
    remark: str = ""


_PREFIXES = {
    ("resistor",): "R RS RG RSH",
    ("network",): "RN RA RP",
    ("thermistor",): "RT TH NTC PTC",
    ("resistor", "varistor", "microcircuit"): "RV VR",
    ("potentiometer",): "POT",
    ("varistor",): "MOV VDR",
    ("capacitor",): "C CE CP CX CY",
    ("inductor",): "L FB",
    ("diode",): "D CR BR",
    ("zener",): "ZD DZ",
    ("suppressor",): "TVS",
    ("led",): "LED LD",
    ("diode", "led"): "DS Z",
    ("transistor",): "Q VT",
    ("transistor", "transformer"): "T TR",
    ("transformer",): "XFMR TX",
    ("microcircuit",): "U IC",
    ("optocoupler",): "OC OK",
    ("microcircuit", "optocoupler"): "ISO",
    ("connector",): "J P CN CON CONN JP USB",
    ("connector", "crystal"): "X",
    ("crystal",): "Y XTAL",
    ("fuse",): "F FU",
    ("relay",): "K RL RLY",
    ("switch",): "S SW",
    ("breaker",): "CB MCB",
    ("unlisted",): "BT BAT BZ LS PS",
}
FAMILIES_BY_PREFIX: dict[str, tuple[str, ...]] = {
    prefix: families for families, prefixes in _PREFIXES.items() for prefix in prefixes.split()
}

NO_PART_PREFIXES = {"MH", "FID", "LOGO", "TP", "LBL"}
MECHANICAL_PREFIXES = {
    *NO_PART_PREFIXES,
    *("H", "MK", "MP", "HS", "FD", "G", "REF", "NT", "JP", "SJ", "PCB"),
}
NO_PART = (
    r"mounting ?hole\w*|fiducial\w*|logo|test ?point|net ?tie|solder ?jumper|heat ?sink|"
    r"screw(?! ?term)|standoff|spacer|washer|nut|printed circuit board|bare board"
)
SMALL_PACKAGE = (
    r"sot.?(23|323|363|416|523|563|723|883)|sot23\w*|sc.?(59|70|75)|to.?(92|18|236)\w*|"
    r"small.signal|2n700[02]\w*|bss(84|1[23]\d)\w*|bs170|bc[58][0-6]\d\w*|mmbt\w+|2n390[46]\w*"
)
POWER_PACKAGE = (
    r"to.?(3|66|126|2(0[24]|18|20|47|5[12]|6[234]))([a-z]\w*)?|sot.?(227|404|428|669)\w*|"
    r"[di][23²]?.?pak\w*|lfpak\w*|power.?(pak|flat|di)\w*|ts?dson\w*|directfet|toll|hsof"
)
_IC_PACKAGE = (
    r"ic|integrated circuit|\d*-?(so(ic)?|[a-z]{0,3}sop|[a-z]{0,2}(qf[pn]|dfn)|[a-z]{0,3}bga|"
    r"[a-z]?son|[a-z]{0,2}csp|p?dip|plcc)(\d\w*)?|(sot.?23|sc.?70).[568]"
)
_CHIP = r"[rc]?(01005|0201|0402|0603|0805|1206|1210|1812|2010|2220|2512)|(res|cap)c\d{4}\w*"
_MOUNTED = rf"{_CHIP}|chip|smd|smt|eia|capmp\w+"
_LED = r"leds?|ledc\d\w*|light.emitting"
_ZENER = (
    r"zener|z.diode|bz[xtv]\d\w*|mm[sb3]z\w+|1n47[2-6]\d\w*|1n52[2-7]\d\w*|1sm[ab]59\w+|"
    r"^\dv\d(?= \||$)"
)
_SUPPRESSOR = (
    r"tvs|transient|suppressor|transil|esd|sm[abcf]j\d\w*|p[46](ke|smb)\w+|1\.5ke\w+|p?esd\w+|"
    r"usblc6\w*"
)
_VARISTOR = r"varistor|mov"
_THERMISTOR = r"thermistor|ntc|ptc"
_POTENTIOMETER = r"pot|potentiometer|trimmer|trimpot|rheostat"
_OPTOCOUPLER = (
    r"(opto|photo).?(coupler|isolator|koppler)\w*|optoiso\w*|(pc|el|ltv).?8[124]7\w*|4n[23]\d\w*|"
    r"6n13\d\w*|[ha]cpl.?\w+|tlp\d+\w*|cny17\w*|sfh6\w+|ild\d+\w*|moc\d{3,}\w*|ltv.?\d{3}\w*"
)
_MICROCIRCUIT = r"ic|integrated circuit|regulator|microcontroller|mcu|op.?amp|amplifier|driver"
_CONNECTOR = (
    r"conn|connectors?|header|pin ?(header|socket)|hdr\w*|receptacle|jack|plug|terminal ?(block)?|"
    r"usb|jst|molex|stecker\w*"
)
_NO_MODEL = "the handbook has no model for this part: give the vendor's rate"
_LARGEST = "the largest size that the handbook lists"

NAMES_OF_FAMILIES = {
    "resistor": rf"resistors?|res|widerstand|{_POTENTIOMETER}",
    "network": r"r pack\d*|r network\d*",
    "thermistor": r"thermistor",
    "potentiometer": r"poti",
    "varistor": _VARISTOR,
    "capacitor": r"capacitors?|cap|mlcc|kondensator",
    "inductor": r"inductors?|choke|ferrite ?bead|drossel",
    "diode": r"diodes?|rectifier",
    "zener": r"z.diode",
    "suppressor": r"transil",
    "led": _LED,
    "transistor": r"transistors?|mosfet|npn|pnp|igbt|thyristor|triac",
    "transformer": r"transformers?|xfmr|xfrmr|trafo|übertrager",
    "microcircuit": _MICROCIRCUIT,
    "optocoupler": _OPTOCOUPLER,
    "connector": _CONNECTOR,
    "crystal": r"crystal|xtal|quar[t]?z|resonator|oscillator|[\d.]+ ?[mk]hz",
    "fuse": r"fuse|polyfuse|sicherung",
    "relay": r"relay|relais",
    "switch": r"switch|push.?button|taster",
    "breaker": r"circuit.breaker",
    "unlisted": r"buzzer|loudspeaker",
}

_RESISTORS = (
    Rule(_VARISTOR, "varistor"),
    Rule(_THERMISTOR, "thermistor"),
    Rule(r"ldr|photo.?resistor", None, _NO_MODEL),
    Rule(_POTENTIOMETER, "precision potentiometer", "the variable resistor with the highest rate"),
    Rule(r"network|array|r pack\d*", "resistor network"),
    Rule(r"chassis|alumini?um housed", "chassis mount resistor"),
    Rule(r"wire.?wound|ww", "wirewound resistor", "a power type"),
    Rule(r"power|shunt|current sense|2512|to.?2\d\d", "power film resistor", "a power film type"),
    Rule(r"composition", "composition resistor"),
    Rule(_MOUNTED, "chip resistor"),
    Rule(r"film", "film resistor"),
    Rule("", "film resistor", "film, the low-power resistor with the highest rate"),
)
_CAPACITORS = (
    Rule(r"super.?cap\w*|ultra.?cap\w*|edlc|gold.?cap|^\d[\d.,]*f", None, _NO_MODEL),
    Rule(r"trimmer|variable|c trim", "variable ceramic capacitor", "a ceramic trimmer"),
    Rule(r"wet tant\w*", "wet tantalum capacitor"),
    Rule(rf"(?=.*\btant)(?=.*\b({_MOUNTED})\b).*", "tantalum chip capacitor"),
    Rule(r"tant\w*", "tantalum capacitor"),
    Rule(
        r"elec|electrolytic|elko|alum(ini?um)?|capae\w+|cp (radial|axial)", "electrolytic capacitor"
    ),
    Rule(r"film|polyester|polypropylene|mk[ptsc]\d*|fkp\d*|pps|folie\w*", "film capacitor"),
    Rule(r"mica", "mica capacitor"),
    Rule(r"c disc|ceramic dis[ck]", "ceramic capacitor"),
    Rule(r"mlcc|cer|ceramic|x[5-8][rst]|c[0o]g|np[0o]|y5v", "ceramic chip capacitor"),
    Rule(r"(?<!non.)polari[sz]ed|cap pol\d?", "electrolytic capacitor", "aluminium, not tantalum"),
    Rule(
        r"(?<![.,])([3-9]\d\d|[1-9]\d{3,5}) ?[uμ]f?",
        "electrolytic capacitor",
        "aluminium electrolytic, by its capacitance",
    ),
    Rule("", "ceramic chip capacitor", "ceramic chip, the fixed capacitor with the highest rate"),
)
_WIDE_GAP = r"(cool)?(sic|gan)(fet)?|sil(icon)? carb(ide)?|gallium nitride"
_DIODES = (
    Rule(
        rf"{_WIDE_GAP}|c[346]d\d\w+|stpsc\w+|id[hwk]\d\dg\w+|scs\d{{3}}\w*|ffs[bdhp]\d\w+|"
        r"laser|ws28\w+|sk68\w+",
        None,
        _NO_MODEL,
    ),
    Rule(
        r"^(?=.*schottky).*\b([6-9]\d0 ?v|1[27]00 ?v|1\.[27] ?kv)",
        None,
        "a Schottky diode of this voltage is SiC, which has no model: give the vendor's rate",
    ),
    Rule(r"photo.?diode", "photodetector"),
    Rule(_SUPPRESSOR, "transient suppressor"),
    Rule(_ZENER, "zener diode"),
    Rule(_LED, "LED"),
    Rule(r"varactor|varicap", "varactor"),
    Rule(r"thyristor|scr|triac", "thyristor"),
    Rule(
        r"schottky|bat\d\d\w*|1n58[12]\d\w*|ss[1-5]\d\w*|mbr\w+|pmeg\w+|stps\w+|b[1-5][2-6]0[abc]?",
        "schottky diode",
    ),
    Rule(
        r"1n4148\w*|1n914\w*|ll4148|bas(16|21|316)\w*|ba[vw]\d+\w*|switching diode",
        "switching diode",
    ),
    Rule(
        r"(ultra|super|hyper)?.?fast|frd|uf\d{4}\w*|[uer]s[123][a-m]\w*|mur\w+|stth\w+|"
        r"(fr|her)[1-6]0\d\w*|by[vw]\d\w+|1n493\d\w*|rhr[pg]\w+|dse[ip]\w+|\d{2,3} ?ns",
        "fast recovery diode",
    ),
    Rule(r"1n400\d\w*|1n540\d\w*|s[123][a-m]|general purpose|standard", "general purpose diode"),
    Rule(r"bridge", "general purpose diode", "standard recovery"),
    Rule("", "fast recovery diode", "fast recovery, the low-frequency diode with the highest rate"),
)
_TRANSISTORS = (
    Rule(
        rf"igbt|i[kgh][wp]\d\w+|irg\w+|fg[ahl]\d\w+|stg[bdfpw]\w+|ix[gy]\w+|{_WIDE_GAP}|"
        r"c[23]m\d\w+|sct\w+|im[wz]a?\d\w+|u[fj][34]s?c\w+|epc2\d+|gs.?0?6[156]\w*",
        None,
        _NO_MODEL,
    ),
    Rule(r"photo.?transistor", "phototransistor"),
    Rule(r"thyristor|scr|triac|bt[ab]?1\d\d?\w*", "thyristor"),
    Rule(r"rf|gaas|ldmos", None, "an RF transistor: choose its class"),
    Rule(
        r"mosfet|j?fet|[np].?(ch|channel|mos)|2n700[02]\w*|bs[sc]\d+\w*|bs170|ir[fl]\w+|ao[dn]?\d{3,}\w*|"
        r"si[rs]?\d{3,}\w*|fd[sndp]\d\w+|dm[gnp]\d\w+|csd\d{5}\w*|fq[pd]\d\w+|ip[abdptw]\d\w+|"
        r"st[bdflpw]\d+[np]\w+|psmn\w+|buk\d\w+|nt[mdr]\w+|ix[ft]\w\d\w+|2s[jk]\d+\w*",
        "MOSFET",
    ),
    Rule(
        r"2?(npn|pnp)|bjt|bipolar|darlington|"
        r"bc[pxw]?\d+\w*|bd\d{3}\w*|mmbt\w+|dt[ac]1\d\d\w*|"
        r"2n(390[46]|2222|2907|3055|440[13]|5551|5401)\w*|"
        r"tip\d+\w*|2s[abcd]\d+\w*|mj[de]\d+\w*|[fp]zt\w+|s?s8[05]50",
        "bipolar transistor",
    ),
    Rule("", None, "the row does not tell whether this is a bipolar transistor, a FET or an IGBT"),
)
_MICROCIRCUITS = (
    Rule(
        r"module|modul|ipm|mems|converter dcdc", None, "a module or sensor: give the vendor's rate"
    ),
    Rule(r"(gate|mosfet|igbt|fet).?driver|driver fet", "linear 10000 transistors", _LARGEST),
    Rule(_OPTOCOUPLER, "optocoupler"),
    Rule(r"usblc6\w*|tvs diode", "transient suppressor"),
    Rule(r"fpga|cpld|xc[2-7][a-z]\w+|ice40\w*", "MOS digital 60000 gates", _LARGEST),
    Rule(
        r"at(tiny|mega)\w+|pic1[0268]\w+|stm8\w+|8.?bit (mcu|microcontroller)",
        "MOS microprocessor 8 bits",
    ),
    Rule(
        r"msp430\w*|(ds)?pic(24|3[03])\w+|16.?bit (mcu|microcontroller)",
        "MOS microprocessor 16 bits",
    ),
    Rule(
        r"m[cp]u|micro(controller|processor)|cpu|dsp|cortex|"
        r"(stm|gd|pic|efm)32\w*|tms320\w*|rp2[03]\d\d\w*|"
        r"atsam\w+|lpc\d{3,}\w*|nrf5\w+",
        "MOS microprocessor 32 bits",
        "32 bits, " + _LARGEST,
    ),
    Rule(r"eeprom|flash|eprom|(at|m)?(24|25|93)(lc|aa|c)\d\w*|w25[qx]\w+", "EEPROM 1M", _LARGEST),
    Rule(r"sram", "MOS SRAM 1M", _LARGEST),
    Rule(r"s?dram", "MOS DRAM 1M", _LARGEST),
    Rule(
        r"(sn|mc|cd)?[57]4[a-z]{0,5}\d{1,4}\w*|(cd|hef)4\d{3}\w*|nc7[sw]\w+|"
        r"logic gate|(n?and|x?n?or) gate|"
        r"flip.?flop|schmitt|shift register|level ?(shifter|translator)|tx[sb]01\w+",
        "MOS digital 1000 gates",
        "MOS, with up to 1000 gates",
    ),
    Rule(
        r"op.?amp|operational|comparator|ldo|linear regulator|regulator linear|voltage reference|"
        r"reference voltage|lmv?(3(11|17|21|24|37|39|58|93)|290[1-4]|741)\w*|"
        r"tl(0[678]\d|43[12])\w*|"
        r"(ne|lm|tlc)55[56]\w*|(l|lm|mc|ua)?7[89][lm]?(05|08|09|12|15|24)\w*|(ams|lm|ld)1117\w*|"
        r"opa\d+\w*|mcp6\d+\w*|ne553\d\w*|ic vref|uln2\d{3}\w*|ap2112\w*|xc62\d\d\w*|mcp170\d\w*",
        "linear 1000 transistors",
        "up to 1000 transistors",
    ),
    Rule(
        r"regulator|amplifier|driver|controller|converter|transceiver|isolator|supervisor|adc|dac|"
        r"pwm|buck|boost|analog|interface|timer|monitor|reg|(tps|ucc|lmr|ina|adum|amc|drv|tja|iso|"
        r"uc|ir|irs|max|ads|ltc?|ncp)\d{3,}\w*|sn65\w+|[12]ed\w+|lm(25|26|5[01])\d\d\w*|tc44\d\d\w*|"
        r"si8[2-6]\d\d\w*|tlv\d{3,}\w*",
        "linear 10000 transistors",
        "a linear circuit of " + _LARGEST,
    ),
    Rule(
        _IC_PACKAGE,
        "MOS microprocessor 32 bits",
        "as complex as a 32-bit processor, since the row does not tell what the circuit does",
    ),
    Rule("", None, "the row does not tell what kind of integrated circuit this is"),
)

RULES: dict[str, tuple[Rule, ...]] = {
    "resistor": _RESISTORS,
    "network": (Rule(r"network|array|r pack\d*", "resistor network"), *_RESISTORS),
    "thermistor": (Rule(_THERMISTOR, "thermistor"), *_RESISTORS),
    "potentiometer": (_RESISTORS[3]._replace(words=""),),
    "varistor": (Rule("", "varistor"),),
    "capacitor": _CAPACITORS,
    "inductor": (
        Rule(r"ferrite ?bead|bead|blm\d\w+", "inductor", "a bead counts as a coil"),
        Rule(r"variable|tunable", "variable inductor"),
        Rule(_LED, None, "the designator is an inductor's, but the row describes an LED"),
        Rule("", "inductor"),
    ),
    "diode": _DIODES,
    "zener": (Rule(_SUPPRESSOR, "transient suppressor"), Rule("", "zener diode")),
    "suppressor": (Rule("", "transient suppressor"),),
    "led": (_DIODES[0], Rule(r"\d+.?seg\w*", "segment display"), Rule("", "LED")),
    "transistor": _TRANSISTORS,
    "transformer": (
        Rule(r"rf|balun", "RF transformer"),
        Rule(r"flyback", "flyback transformer"),
        Rule(r"audio", "audio transformer"),
        Rule("", "power transformer", "a power or high-power pulse transformer"),
    ),
    "microcircuit": _MICROCIRCUITS,
    "optocoupler": (Rule("", "optocoupler"),),
    "connector": (
        Rule(
            rf"^(?!.*\b({_CONNECTOR})\b).*\b({_POTENTIOMETER})",
            "precision potentiometer",
            _RESISTORS[3].remark,
        ),
        Rule(r"terminal ?block|screw terminal|term blk", "terminal block"),
        Rule(r"coax\w*|bnc|u\.fl|mmcx", "RF coaxial connector"),
        Rule(r"circular", "circular connector"),
        Rule(r"card.?edge", "card edge connector"),
        Rule(r"(ic|dip) socket", "IC socket"),
        Rule("", "rectangular connector", "rectangular, and counted with its mating half"),
    ),
    "crystal": (
        # Altium's own library describes its bare crystal in these words.
        Rule(r"crystal oscillator \|(.*\|)? xtal|xtal \| crystal oscillator", "crystal"),
        Rule(r"oscillator|osc|[tov]cxo|xo", None, "an oscillator: give the vendor's rate"),
        Rule("", "crystal"),
    ),
    "fuse": (
        Rule(r"poly.?(fuse|switch)|p?ptc|resettable", "thermistor", "a PTC thermistor"),
        Rule("", "fuse"),
    ),
    "relay": (
        Rule(r"solid.state|ssr|photomos", "solid state relay"),
        Rule(r"reed", "reed relay"),
        Rule(r"latching|contactor", "latching relay"),
        Rule(r"general purpose|power", "relay"),
        Rule("", "sensitive relay", "sensitive, the relay with the highest rate"),
    ),
    "switch": (
        Rule(r"limit", "limit switch"),
        Rule(r"micro.?switch|snap.action", "sensitive switch"),
        Rule(r"push\w*|tact\w*|button|taster", "pushbutton switch"),
        Rule(r"sw dip|dip.?switch|switch dip", "DIP switch"),
        Rule(r"rotary\w*", "rotary switch"),
        Rule(r"rocker", "rocker switch"),
        Rule(r"reed", "reed switch"),
        Rule(r"toggle", "toggle switch"),
        Rule("", "toggle switch", "a toggle or pushbutton switch"),
    ),
    "breaker": (
        Rule(r"breaker|mcb", "circuit breaker", "two poles"),
        # CB is also a bypass or bootstrap capacitor.
        Rule("", None, "the row does not tell whether this is a circuit breaker"),
    ),
    "unlisted": (Rule("", None, _NO_MODEL),),
}
