"""What the monkey opens, types and pastes, and the errands that take it to every part of the window."""

from functools import cache

from msgspec.structs import replace

import ecogui
from ecogui.control import samples
from ecogui.model.bioenergetic import bioenergetic_model
from ecogui.model.niche import niche_web
from ecogui.model.seasons import made_seasonal
from ecogui.model.setup import Disturbance, default_setup
from tests.examples import ROBERTSON, setup_of

NUMBERS = [
    "0",
    "-1",
    "1e300",
    "-1e300",
    "1e-300",
    "0,5",
    "2",
    "7",
    "0.01",
    "40",
    "1e6",
    "nan",
    "",
    "x",
    "1e-9",
]
WORDS = [
    "",
    " ",
    "Mine",
    "chaos",
    "<b>&x",
    "=1+1",
    "$\\alpha_{",
    "猫 é",
    "../a",
    "t",
    "s = 0.4",
    "2*s",
    "-1",
    "x" * 300,
]
EQUATIONS = [
    "x' = x*(1 - x/K)",
    "x' = y\ny' = -k*x\nx(0) = -1",
    "x' = x^2",
    "x' = 1/x - sqrt(-x)",
    "x' = 0",
    "x' = sin(t)*a",
    "x' = r x",
    "<b>=",
    "",
    "a' = b\nb' = c\nc' = d\nd' = -a*p*q",
    "S' = -b*S*I + w*R\nI' = b*S*I - g*I\nR' = g*I - w*R",
    "x' = if(x > c, -1, 1)",
    "x' = max(0, 1 - x) - abs(y)\ny' = min(x, a) - y",
    "N(t+1) = r*N*(1 - N)",
    "N(t+1) = 1/(N - 1)",
    "a(t+1) = f*b\nb(t+1) = s*a",
    "a(t+1) = 0\nb(t+1) = a",
    "N(t+1) = N*exp(r*(1 - N(t - 1)))",
    "N(t+1) = N\ny' = 1",
    "N' = r*N*(1 - N(t - tau))",
    "x' = -x(t - a) + y(t - b)\ny' = min(x(t - a), 1) - y*(1 + cos(t))",
    "x' = x(t + 1)",
    "0\n1 | 1\n| 1/2 1/2",
]
TABLES = {
    "counts": "t,x,y\n0,1,2\n1,2,0\n2,3,1\n3,1,1",
    "long": "site,species,date,n\n"
    + "".join(f"{s},{v},2020-0{k}-01,{k + 2}\n" for s in "AB" for v in "xy" for k in range(1, 5)),
    "links": "consumer,resource\nsnail,weed\nfish,snail\nfish,fish\nheron,fish\nheron,snail",
    "no producer": "consumer,resource\na,b\nb,a",
    "web matrix": ",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0",
    "stages": "0\t1.5\t2\n0.4\t0\t0\n0\ts\t0.5",
    "ragged": "a\tb\n1\n\t\t3\t=4",
}


def _pulsed(setup, into=""):
    every = max(round(setup.duration / 10), 1)
    return setup.with_disturbance(0, Disturbance(every, "cull", setup.model.variables[0], 0.2, every, into))


def _seasonal(setup):
    return made_seasonal(setup, "r")


def _typed(text, **values):
    return replace(ecogui.from_equations(text, values=values), duration=30.0)


def small(setup):
    """With scans that are soon done, and no search for tipping points until it is asked for."""
    setup = setup.with_view(tipping_points=False)
    return setup.changed("sweep", points=8).changed("map", cells=16).changed("chance", runs=10)


@cache
def kinds():
    """A setup of each kind of model, and of mixtures."""
    load = ecogui.load
    robertson = {name: rate.replace("0.04", "k") for name, rate in ROBERTSON.model.equations.items()}
    closed = _typed("S' = -b*S*I + w*R\nI' = b*S*I - g*I\nR' = g*I - w*R", b=2, w=0.1)
    switched = _typed("N' = r*N*(1 - N/K) - if(N > c, h, 0)", K=4, c=2, h=1.5)
    web = replace(default_setup(bioenergetic_model(niche_web(4, 0.2, 1))), duration=50.0)
    web = web.with_view(panel="web")
    setups = {
        "flow": load("holling-tanner"),
        "three species": load("hastings-powell"),
        "closed": closed,
        "switched": switched,
        "stiff": setup_of(robertson, [1, 0, 0], {"k": 0.04}),
        "discrete": load("ricker"),
        "discrete pair": load("host-parasitoid"),
        "matrix": load("loggerhead-turtles"),
        "seasonal": _seasonal(load("rosenzweig-macarthur")),
        "pulsed": _pulsed(load("logistic-harvest")),
        "web": web,
        "lagged": load("lagged-logistic"),
        "lagged pair": load("maturing-predator"),
        "closed and pulsed": _pulsed(closed, "R"),
        "switched and seasonal": _seasonal(switched),
        "matrix, pulsed": _pulsed(load("loggerhead-turtles")),
        "discrete and seasonal": _seasonal(load("ricker")),
        "lagged, seasonal and pulsed": _pulsed(_seasonal(load("lagged-logistic"))),
        "lagged and switched": _typed("N' = r*N*(1 - N(t - tau)) - min(h, N)", h=0.1),
        "web, pulsed": _pulsed(web),
        "counts": samples.predator_and_prey(),
        "experiments": samples.three_cultures(),
    }
    return {name: small(setup) for name, setup in setups.items()}


#: The kind of model that an errand needs, or None for any, and its steps. Each is a method of the monkey.
ERRANDS = [
    (None, "press Gallery"),
    (None, "menu View/Presentation"),
    (None, "menu View/Fill the window"),
    (None, "menu Trajectories/Pin"),
    ("flow", "menu Trajectories/Compare with a preset/"),
    ("flow", "press ▶"),
    ("flow", "right Phase space/Add a label; spell Here; accept"),
    (None, "right Phase space/Save picture; press Save…"),
    ("discrete", "menu File/Report; press Save…; glimpse"),
    ("closed", "glimpse; press Formulas"),
    (None, "menu Model/Make seasonal/"),
    (None, "unfold Disturbances; press Disturb ▾"),
    ("pulsed", "unfold Disturbances; press repeat; press repeat"),
    (None, "unfold Chance"),
    (None, "menu Model/Edit the equations"),
    ("matrix", "choose Elasticities; menu Model/Life stages"),
    (None, "menu Model/Life stages; copy stages; press Paste a matrix; press Build"),
    (None, "menu Model/New food web"),
    (None, "menu Model/Load a food web; copy links; press Paste; press Run this web"),
    (None, "menu Model/Generate a food web"),
    ("web", "choose Keystone species; glimpse"),
    ("web", "choose Robustness; glimpse"),
    (None, "choose Key parameters; glimpse"),
    ("flow", "right Slider/Range of doubt/±; choose Key doubts; glimpse"),
    (None, "menu View/Sweep; glimpse"),
    (None, "menu View/Map; glimpse"),
    (None, "menu View/Methods; glimpse"),
    (None, "menu View/Fit; copy long; press Paste"),
    (None, "menu View/Fit; press Three cultures"),
    (None, "menu View/Fit; press Try the sample; read; press Fit; finish; choose Profile; press Accept"),
    (None, "menu Preset/Save"),
    (None, "menu Help/Guide"),
]
