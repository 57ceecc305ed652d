import shutil
import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace

import ecogui
from ecogui.files.scripts import WRITERS
from ecogui.model.errors import InputError
from ecogui.model.setup import Disturbance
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


#: Files with constant rates, and the state that XPPAUT 6.11 gives for each after one unit of time.
AS_XPPAUT_READS = [
    ("par r=0.5; k=4 ;\nnumber n=2;\ninit x=1; y=2;\nx'=r+10*k\ny'=n", [41.5, 4]),
    ("init x=1;y=2\nx'=0\ny'=0", [1, 0]),
    ("x[1..2](0)=[j]*0.5\ninit x1=7\nx[1..2]'=0", [0.5, 1]),
    ("par a=3\n!b=2*a\nf(u)=u^2\nx[1..2](0)=f(b)+[j]+cos(0)\nx[1..2]'=0", [38, 39]),
    ("x0(0)=1\nx[1..2](0)=2*x[j-1]+t\nx[0..2]'=0\n@ t0=2", [1, 2, 0]),
    ("init x[1..2]=[j-3]\nx[1..2]'=[j-3]^2", [-6, -2]),
    ("!a=3*x+t\ninit x=2\nx'=a\n@ t0=5", [8]),
    ("init x=-2\npar k=3\nf(u)=u*x^2\n!a=f(k)\n!b=x\nx'=a+b", [8]),
    ("par a=1\nnumber n=20\n!d=300\npar b=4000\nx[1..3]'=shift(a,[j])", [20, 300, 4000]),
    ("init y=20\nx'=shift(y,1)+shift(u,-1)\nf(v)=v\nnumber n=1\nu=300\ny'=0", [320, 20]),
    ("par a=1,b=20,c=300\nx'=shift(a,1.7)\ny'=shift(c,-1.5)", [20, 20]),
    ("par m=-3\nf(u,v)=mod(u,v)\na'=f(5,m)\nb'=mod(-5,-3)\nc'=f(-5,3)\nd'=mod(-6,m)", [2, -5, 1, 0]),
    ("par a=1,b=0.1\nx'=mod(a,b)\ny'=mod(0.3,0.1)\nz'=mod(-1,0.1)", [0.1, 0.1, 0]),
    ("f(u,v)=u/(u+v)\ns=x/y\nx'=f(x,y)\ny'=s\nz'=1+s", [0, 0, 1]),
]


@pytest.mark.parametrize(("text", "expected"), AS_XPPAUT_READS)
def test_a_file_is_read_as_xppaut_reads_it(tmp_path, text, expected):
    setup = load(tmp_path, text)
    assert ecogui.simulate(setup, until=1, points=2).states[-1] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("text", "expected"), AS_XPPAUT_READS)
def test_xppaut_gives_the_states_that_are_listed_for_it(tmp_path, text, expected):
    (tmp_path / "m.ode").write_text(f"{text}\n@ total=1,dt=0.5,bound=1e9\ndone\n")
    assert run(tmp_path, "xppaut", "-silent", "m.ode")[-1, 1:] == pytest.approx(expected, abs=1e-6)


#: Maps, and the last state that XPPAUT 6.11 gives for each.
MAPS = [
    ("x(t+1)=x+1\ny'=t\n@ total=6,dt=2", [6, 5]),
    ("X( T + 1 ) = x+1\ny'=x\n@ total=3.6,dt=.5,meth=euler", [3, 2]),
    ("x'=2*x-1\ndy/dt=t\n@ meth=disc,total=4,t0=3,dt=-1", [-15, 6]),
    ("x[1..2](t+1)=x[j]+[j]\n@ method=discrete", [20, 40]),
    ("x(t+1)=x/y+1\ny(t+1)=2\n@ total=2", [1.5, 2]),
]


@pytest.mark.parametrize(("text", "expected"), MAPS)
def test_a_map_ends_where_xppaut_ends_it(tmp_path, text, expected):
    assert ecogui.simulate(load(tmp_path, text)).states[-1] == pytest.approx(expected)
    (tmp_path / "m.ode").write_text(f"{text}\ndone\n")
    assert run(tmp_path, "xppaut", "-silent", "m.ode")[-1, 1:] == pytest.approx(expected)


def test_ordinary_divisions_and_seasons_stay_as_written(tmp_path):
    model = load(tmp_path, "par p=2\nx'=mod(t,p)-x/(1+x)").model
    assert model.equations == {"x": "mod(t, p) - x/(1 + x)"}


def test_what_a_semicolon_hides_is_named(tmp_path):
    assert "y=2" in load(tmp_path, "init x=1;y=2\nx'=0\ny'=0").model.description


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("y'=del_shft(x,1,2)", "shifted delays"),
        ("y'=delay(x,1+y)", "lag of x depends on the state"),
        ("y'=delay(x,-1)", "lag of x is negative"),
        ("y'=delay(2*x,1)", "delay takes a variable"),
        ("y(0)=x\ny'=delay(y,1)", "past of y"),
        ("@ meth=volterra", "integral equations"),
        ("@ dt=-0.1", "negative dt"),
        ("markov z 2", "Markov"),
        ("y(t)=int{exp(-t)#x}", "integrals"),
        ("0=x+1", "algebraic"),
        ("solv y=1", "algebraic"),
        ("wiener w", "Wiener"),
        ("global 1 x-1 {x=0}", "global"),
        ("y'=nothing", "nothing is not defined"),
        ("init z=1", "no equation"),
        ("y[1..999999]'=1", "limit"),
        ("par r=1/2", "plain number"),
        ("x(0)=2*3", "plain number"),
        ("x[1..2](0)=1", "no equation"),
        ("y[1..2](0)=nothing\ny[1..2]'=0", "starting value of y1: nothing is not defined"),
        ("y[1..2](0)=1/([j]-1)\ny[1..2]'=0", "no finite value"),
        ("y'=shift(x,2)", "past the names"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_line(tmp_path, line, named):
    with pytest.raises(InputError, match=f"m.ode: Line 3: .*{named}"):
        load(tmp_path, f"# first\nx'=-x\n{line}\n")


AWKWARD = setup_of(
    {
        "lambda": "end*lambda*(1 - lambda/α) - f(lambda)*N",
        "N": "g - N*n + if(t > 1, -0.1, 0.1)*2^-N^2",
        "np": "-np*(N > 0.2) + mod(3, 2)*heav(1) + mod(5, -3) + mod(-5, -3)",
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
HARVESTED_MAP = replace(
    setup_of(
        {
            "range": "range*exp(r*(1 - range)) + 0.1*mod(t, 2)",
            "following": "following + range/4",
            "q": "q - 1",
        },
        [0.3, 0, 4.5],
        {"r": 1.9, "share": 0.4},
        time="discrete",
        duration=25,
    ),
    disturbances=(
        Disturbance(4, "cull", "range", 0, every=3, into="following", slider="share"),
        Disturbance(0, "stock", "following", 2, every=5),
    ),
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
        ecogui.load("ricker"),
        HARVESTED_MAP,
    ],
    ids=["awkward", "two prey", "boom and bust", "sir", "ricker", "harvested map"],
)
@pytest.mark.slow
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


def test_an_exported_map_reads_back_with_its_plain_formula(tmp_path):
    setup = ecogui.load("ricker")
    model = load(tmp_path, WRITERS[".ode"][1](setup)).model
    assert model.discrete and (model.equations, model.duration) == (setup.model.equations, setup.duration)


def test_latex_writes_a_map_as_next_values():
    text = WRITERS[".tex"][1](ecogui.load("ricker"))
    assert "t+1" in text.replace(" ", "") and "{dt}" not in text


def test_latex_has_the_equations_and_values():
    text = WRITERS[".tex"][1](ecogui.load("competition"))
    assert (
        r"\frac{dR}{dt} &= r_{R}\,R" in text
        and r"${\alpha}_{\mathit{RG}}$ & 0.8 & effect of greys on reds" in text
    )
