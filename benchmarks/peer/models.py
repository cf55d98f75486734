"""Print hazardlib's medians as CSV, in cm/s², cm/s and JMA intensity."""

import itertools

import numpy as np
from openquake.hazardlib.contexts import simple_cmaker
from openquake.hazardlib.gsim import kanno_2006, morikawa_fujiwara_2013, si_midorikawa_1999

SPECTRAL = ["PGA", "PGV", "SA(0.1)", "SA(0.33)", "SA(1.0)", "SA(3.0)"]
CASES = [
    ("kanno2006", "crustal", 10, kanno_2006.Kanno2006Shallow(), SPECTRAL),
    ("kanno2006", "intraslab", 60, kanno_2006.Kanno2006Deep(), SPECTRAL),
    ("morikawa2013", "crustal", 10, morikawa_fujiwara_2013.MorikawaFujiwara2013Crustal(), [*SPECTRAL, "JMA"]),
    ("morikawa2013", "interface", 25, morikawa_fujiwara_2013.MorikawaFujiwara2013SubInterface(), [*SPECTRAL, "JMA"]),
    ("morikawa2013", "intraslab", 60, morikawa_fujiwara_2013.MorikawaFujiwara2013SubSlab(), [*SPECTRAL, "JMA"]),
    ("si1999", "crustal", 10, si_midorikawa_1999.SiMidorikawa1999Asc(), ["PGA"]),
    ("si1999", "interface", 25, si_midorikawa_1999.SiMidorikawa1999SInter(), ["PGA"]),
    ("si1999", "intraslab", 60, si_midorikawa_1999.SiMidorikawa1999SSlab(), ["PGA"]),
]

print("model,type,depth,mw,km,avs30,measure,value")
for (model, kind, depth, gsim, names), (mw, km, vs30) in itertools.product(CASES, [(6.0, 35, 200), (8.0, 120, 600)]):
    vs30 = 600 if model == "si1999" else vs30  # the only ground that hazardlib leaves unamplified
    for name in names:
        maker = simple_cmaker([gsim], [name])
        context = maker.new_ctx(1)
        for key, value in {"mag": mw, "rrup": km, "vs30": vs30, "z1pt4": 300, "hypo_depth": depth}.items():
            if key in context.dtype.names:
                context[key] = value
        mean = maker.get_mean_stds([context], split_by_mag=False)[0].item()
        value = mean if name == "JMA" else np.exp(mean) * (1 if name == "PGV" else 980.665)
        print(f"{model},{kind},{depth},{mw},{km},{vs30},{name.lower().replace('jma', 'intensity')},{value:.5g}")
