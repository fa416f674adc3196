"""Keep names from users' files and configs as plain text in CSV and LaTeX."""

import re
import unicodedata

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " ", "\r": " ",
    "–": "--", "−": "$-$", "×": r"$\times$", "≥": r"$\geq$", "≤": r"$\leq$", "²": "$^2$",
    "³": "$^3$", "⁴": "$^4$", "⁺": "$^+$", "⁻": "$^-$", "·": r"$\cdot$",
    **{digit: f"$_{i}$" for i, digit in enumerate("₀₁₂₃")},
    "α": r"$\alpha$", "β": r"$\beta$", "γ": r"$\gamma$", "δ": r"$\delta$", "η": r"$\eta$",
    "θ": r"$\theta$", "λ": r"$\lambda$", "μ": r"$\mu$", "ω": r"$\omega$",
}  # fmt: skip
_PLAIN_NUMBER = re.compile(r"[\d.,]*", re.ASCII)


def spreadsheet_safe(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    number = re.fullmatch(r"-[\d.,eE+\-*()<% ]+", text)
    return f"'{text}" if text[:1] in tuple("=+-@\t\r") and not number else text


def latex(text: str) -> str:
    """Text that plain pdfLaTeX can set. Letters it has no glyph for become their code points."""
    if _PLAIN_NUMBER.fullmatch(text):  # most cells of a large table
        return text

    def escaped(character: str) -> str:
        if character in _LATEX:
            return _LATEX[character]
        base = unicodedata.normalize("NFKD", character)[0]
        if character.isascii() or (base.isascii() and base.isalpha() and ord(character) < 256):
            return character if character.isprintable() else " "
        return f"(U+{ord(character):04X})"

    return re.sub(r"(?<![\w-])-(?=\d)", "$-$", "".join(map(escaped, text)))
