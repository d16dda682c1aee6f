import numpy as np
from rmfs.solvers.joint.board import FIELDS
from rmfs.solvers.joint import dealing
from rmfs.solvers.joint.dealing import deal, collect
from rmfs.solvers.joint.steps import walk

D = dict(
    reach=4,
    reachk=1,
    blind=0.1,
    noise=0.2,
    big=0.005,
    spots=4,
    samples=4,
    longest=8,
    focus=0.7,
    grow=0.003,
    push=0.5,
    fresh=0.5,
    hop=6,
    T=0.05,
    T1=0.02,
    lam=0.5,
    extra=2,
    tgrow=0.002,
    trim=0.5,
    again=0.1,
    pause=0.0,
    k0=4,
    k1=2,
    k2=2,
    k3=1,
    k4=2,
    k5=2,
    k6=3,
    k7=1,
    blanks=0.5,
    epoch=2000,
    w0=0.7,
    wk=0.4,
    dec=0.05,
    toll=0.05,
    g1=5,
    stop=4,
)


def anneal(c, s, S, effort, rng, d=D, v=0):
    start = effort.done()
    base = d["w0"] + d["wk"] * (c.orders.sizes() - 1.0)
    w = base.copy()
    toll = np.full(S, float(d["toll"]))
    k = np.cumsum([d[f"k{i}"] for i in range(8)])
    kinds = np.searchsorted(k / k[-1], (np.arange(100) + 0.5) / 100)
    nxt = 0
    dealing._BLANK_SHARE[0] = d["blanks"]
    while not effort.over():
        x = (effort.done() - start) / (1 - start)
        b = deal(c, s, w, toll, rng)
        t = b.tally
        for f in FIELDS:
            t[f] = d[f]
        t["kinds"] = kinds
        t["T"] = d["T"] * (d["T1"] / d["T"]) ** x
        t["lam"] = d["lam"] / c.slots
        t["grow"] = d["grow"] * d["g1"] ** (x**4)
        walk(c, b, int(min(max(d["epoch"] * s.moves, 2e5), 4e6)), effort.best.moves)
        s = collect(b)
        effort.spend(int(t["work"]) + 15000)
        if t["pooled"] == 0 and t["excess"] == 0:
            effort.offer(s)
        w = b.orders["weight"]
        toll = b.stations["toll"]
        r = d["dec"] * (1 - x ** d["stop"])
        w = w + r * (base - w)
        toll = toll + r * (d["toll"] - toll)
        if v and x >= nxt:
            nxt += 0.1
            print(
                f"  {x:.1f} L={s.moves} pool={t['pooled']} ex={t['excess']} load={t['span'] / s.moves:.2f} w={(w / base).mean():.2f} toll={toll.mean():.2f} best={effort.best.moves}"
            )
    return s
