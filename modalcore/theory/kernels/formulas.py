"""Formulas in LaTeX: a kernel with its exact coefficients, its moments, and a cubic term."""

import math
from fractions import Fraction

from modalcore.arrays import Floats
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.kernels.profiles import Profile

_OTHER_BASES = {
    "gaussian": "e^{-r^2/2}",
    "laplace": "e^{-r}",
    "cosine": r"\cos(\pi r/2)\,\mathbf{1}_{r \le 1}",
    "logistic": r"\operatorname{sech}^2(r/2)",
    "sech": r"\operatorname{sech}(\pi r/2)",
}
_CONSTANTS_ON_THE_LINE = {
    "cosine": r"\frac{\pi}{4}",
    "logistic": r"\frac{1}{4}",
    "sech": r"\frac{1}{2}",
}
# Above this dimension, gamma functions are shorter than the numbers that they stand for.
_MULTIPLIED_OUT = 12


def kernel_latex(k: Kernel) -> tuple[str, str]:
    """K in terms of its profile G, and G in full."""
    g = k.profile
    scale = math.lcm(*(c.denominator for c in g.polynomial))
    polynomial = f"({_polynomial([int(c * scale) for c in g.polynomial])})" if k.order > 2 else ""
    constant = _constant(g, 1 / (g.relative_mass * scale))
    if k.form == "product" and k.d > 1:
        whole = rf"\prod_{{j=1}}^{{{k.d}}} G(|x_j|)"
    else:
        whole = "G(|x|)" if k.d == 1 else r"G(\|x\|)"
    return f"K(x) = {whole}", rf"G(r) = {constant}\,{polynomial}\,{_base(g)}"


def moment_latex(k: Kernel, power: int) -> str:
    """∫ x₁^power K: a fraction where it is exact and short, and four digits otherwise."""
    moment = k.axis_moment(power)
    if max(abs(moment.numerator), moment.denominator) < 10**7:
        return str(moment)
    return _decimal(float(moment))


def cubic_latex(coefficients: Floats) -> str:
    """A cubic term in the plane, from its coefficients over f. Rounding error is left out."""
    monomials = ("u_1^3", "u_1^2 u_2", "u_1 u_2^2", "u_2^3")
    terms = [
        rf"{'-' if c < 0 else '+'} {_decimal(abs(c))}\,{monomial}"
        for c, monomial in zip(coefficients, monomials, strict=True)
        if abs(c) > 1e-10 * abs(coefficients).max()
    ]
    return rf"f(\theta)\,({' '.join(terms).removeprefix('+')}), \quad u = x - \theta"


def _decimal(value: float) -> str:
    digits, _, exponent = f"{value:.4g}".partition("e")
    return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits


def _base(g: Profile) -> str:
    if not g.base.powers:
        return _OTHER_BASES[g.family]
    inner, outer = g.base.powers
    return f"(1 - {_raised('r', inner)})_+" + (f"^{{{outer}}}" if outer > 1 else "")


def _constant(g: Profile, factor: Fraction) -> str:
    """`factor` over the integral of the base over all d dimensions."""
    d = g.d
    half = str(d // 2) if d % 2 == 0 else f"{d}/2"
    if g.family == "gaussian":
        return _fraction(factor, below=_raised(r"(2\pi)", half))
    gamma, pi = rf"\Gamma({half})", _raised(r"\pi", half)
    if g.base.powers:
        inner, outer = g.base.powers
        factor /= sum(
            Fraction((-1) ** j * math.comb(outer, j), d + inner * j) for j in range(outer + 1)
        )
        if d > _MULTIPLIED_OUT:
            return _fraction(factor / 2, gamma, pi)
    elif g.family == "laplace":
        if d > _MULTIPLIED_OUT:
            return _fraction(factor / 2, gamma, rf"{pi}\,\Gamma({d})")
        factor /= math.factorial(d - 1)
    elif d == 1:
        return _CONSTANTS_ON_THE_LINE[g.family]
    else:
        integral = rf"\int_0^\infty {_raised('r', d - 1)}\,{_base(g)}\,dr"
        return _fraction(factor / 2, gamma, f"{pi} {integral}")
    # Γ(d/2) / (2 π^(d/2)) is this fraction over a whole power of π.
    factor *= Fraction(math.prod(range(d - 2, 0, -2)), 2 ** ((d + 1) // 2))
    return _fraction(factor, below=_raised(r"\pi", d // 2))


def _polynomial(coefficients: list[int]) -> str:
    return str(coefficients[0]) + "".join(
        f" {'-' if c < 0 else '+'} {abs(c) if abs(c) > 1 else ''}r^{{{2 * k}}}"
        for k, c in enumerate(coefficients[1:], start=1)
    )


def _fraction(value: Fraction, above: str = "", below: str = "") -> str:
    top, bottom = (
        r"\,".join(part for part in (str(whole), symbol) if part not in ("", "1")) or "1"
        for whole, symbol in ((value.numerator, above), (value.denominator, below))
    )
    if bottom == "1":
        return "" if top == "1" else top
    return rf"\frac{{{top}}}{{{bottom}}}"


def _raised(symbol: str, power: int | str) -> str:
    return {"0": "", "1": symbol}.get(str(power), f"{symbol}^{{{power}}}")
