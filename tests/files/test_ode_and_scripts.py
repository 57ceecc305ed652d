import shutil
import subprocess
import sys

import numpy as np
import pytest

import ecogui
from ecogui.files.scripts import WRITERS
from ecogui.model.errors import InputError
from tests.examples import setup_of

UNTIDY = """# Croissance d'un hôte
" a remark for the viewer
dN/dt = Growth(n)*N - \\
   Loss   # eaten
p'=if(t<half)then(-P)else(heav(N-1)-p)
x[1..2]'=[j]-x[j]+sum(1,2)of(i'*shift(N,0))*0
loss=k*N*p
growth(U)=r*(1-u/cap)
param R = 1.5 cap=4,k=.5
number half=1.25
!twice=2*r
init n=2 X[1..2]=.5
P(0)=0.25
aux T.E.=twice+2^3^2
set lean {cap=2, N=1, total=3}
@ total=5, dt=.025 meth=8, toler=1e-11, atoler=1e-12
done
anything at all
"""


def load(tmp_path, text, **more):
    (tmp_path / "m.ode").write_bytes(text.replace("\n", "\r\n").encode("latin-1"))
    return ecogui.load(tmp_path / "m.ode", **more)


def run(folder, program, *words):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    output = subprocess.run(
        [program, *words], cwd=folder, capture_output=True, text=True, timeout=200, stdin=subprocess.DEVNULL
    )
    if program == "xppaut":
        return np.loadtxt(folder / "output.dat")
    return np.loadtxt(output.stdout.splitlines() or [output.stderr] * 2, delimiter=",", skiprows=1)


def test_an_ode_file_as_people_write_it(tmp_path):
    setup = load(tmp_path, UNTIDY)
    assert setup.start == {"N": 2, "p": 0.25, "x1": 0.5, "x2": 0.5} and setup.parameters == {
        "R": 1.5,
        "cap": 4,
        "k": 0.5,
    }
    result = ecogui.simulate(setup, until=1, points=2)
    assert result.states[-1, 1:] == pytest.approx([0.25 / np.e, 1 - 0.5 / np.e, 2 - 1.5 / np.e])
    assert setup.duration == 5 and list(setup.model.outputs) == ["T.E."]
    assert load(tmp_path, UNTIDY, preset="lean").parameters["cap"] == 2


def test_formulas_follow_xppauts_own_precedence(tmp_path):
    text = "a'=2^3^2\nb'=1+1<3\nc'=2*3>5\ne'=1+0&0\nf'=-2^2\ng'=flr(-1.5)+not(0)\nh'=t\n@ t0=1\n"
    assert ecogui.simulate(load(tmp_path, text), until=1).states[-1] == pytest.approx(
        [64, 2, 0, 1, -4, -1, 1.5]
    )


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("y'=delay(x,2)", "delays"),
        ("y(t+1)=y", "maps"),
        ("@ meth=discrete", "maps"),
        ("markov z 2", "Markov"),
        ("y(t)=int{exp(-t)#x}", "integrals"),
        ("0=x+1", "algebraic"),
        ("solv y=1", "algebraic"),
        ("wiener w", "Wiener"),
        ("global 1 x-1 {x=0}", "global"),
        ("y'=nothing", "nothing is not defined"),
        ("init z=1", "no equation"),
        ("y[1..999999]'=1", "limit"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_line(tmp_path, line, named):
    with pytest.raises(InputError, match=f"m.ode: Line 3: .*{named}"):
        load(tmp_path, f"# first\nx'=-x\n{line}\n")


AWKWARD = setup_of(
    {
        "lambda": "end*lambda*(1 - lambda/α) - f(lambda)*N",
        "N": "g - N*n + if(t > 1, -0.1, 0.1)*2^-N^2",
        "np": "-np*(N > 0.2) + mod(3, 2)*heav(1)",
    },
    [0.5, 0.4, -1],
    {"end": 1.5, "α": 3, "n": 0.7, "a_rather_long_name": 0.2, "a_rather_long_name_too": 0.3, "exp": 1},
    expressions={
        "f(u)": "u/(1 + u)",
        "g": "a_rather_long_name*exp(-exp*lambda) + max(a_rather_long_name_too, ceil(0.2) - 1)",
    },
    labels={"end": "growth\nquit()\\"},
    description="one\n%{\nstop('no')\rraise SystemExit \\",
    populations=False,
    duration=8,
)
PROGRAMS = {
    ".py": [sys.executable],
    ".m": ["octave", "--no-gui", "-q"],
    ".R": ["Rscript"],
    ".ode": ["xppaut", "-silent"],
}


@pytest.mark.parametrize("suffix", PROGRAMS)
@pytest.mark.parametrize(
    "setup",
    [
        AWKWARD,
        ecogui.load("two-prey-one-predator"),
        ecogui.load("lotka-volterra", preset="Boom and bust"),
        ecogui.load("sir"),
    ],
    ids=["awkward", "two prey", "boom and bust", "sir"],
)
def test_an_exported_script_reproduces_the_trajectory(tmp_path, setup, suffix):
    (tmp_path / f"model{suffix}").write_text(WRITERS[suffix][1](setup), "utf-8")
    expected = ecogui.simulate(setup)
    assert run(tmp_path, *PROGRAMS[suffix], f"model{suffix}")[:, 1:] == pytest.approx(
        expected.states, rel=1e-5, abs=1e-7
    )


def test_an_exported_ode_file_reads_back(tmp_path):
    (tmp_path / "m.ode").write_text(WRITERS[".ode"][1](AWKWARD), "utf-8")
    assert ecogui.simulate(ecogui.load(tmp_path / "m.ode")).states == pytest.approx(
        ecogui.simulate(AWKWARD).states
    )


def test_latex_has_the_equations_and_values():
    text = WRITERS[".tex"][1](ecogui.load("competition"))
    assert (
        r"\frac{dR}{dt} &= r_{R}\,R" in text
        and r"${\alpha}_{\mathit{RG}}$ & 0.8 & effect of greys on reds" in text
    )
