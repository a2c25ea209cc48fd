import json
import re

from relang.bundled import GRAMMAR
from relang.syntax.lexer import KEYWORDS


def test_the_textmate_grammar_knows_every_keyword():
    patterns = json.loads((GRAMMAR / "relang.tmLanguage.json").read_text("utf-8"))["patterns"]
    words = re.findall(r"(?<=[(|:])[a-z]+(?=[|)])", " ".join(p.get("match", "") for p in patterns))
    assert set(words) - {"pi", "boltzmann", "none"} == KEYWORDS
