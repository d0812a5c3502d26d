"""Write the simulated OTU table and metadata in data/example."""

from pathlib import Path

import numpy as np
import pandas as pd

CLOSTRIDIALES = "p__Firmicutes; c__Clostridia; o__Clostridiales"
BACTEROIDALES = "p__Bacteroidetes; c__Bacteroidia; o__Bacteroidales"
ENTEROBACTERIALES = "p__Proteobacteria; c__Gammaproteobacteria; o__Enterobacteriales"
FAMILIES = {
    f"{CLOSTRIDIALES}; f__Lachnospiraceae": ["Blautia", "Roseburia", "Dorea", "Coprococcus"],
    f"{CLOSTRIDIALES}; f__Ruminococcaceae": ["Faecalibacterium", "Oscillospira"],
    f"{BACTEROIDALES}; f__Bacteroidaceae": ["Bacteroides"],
    f"{BACTEROIDALES}; f__Prevotellaceae": ["Prevotella"],
    f"{BACTEROIDALES}; f__Rikenellaceae": ["Alistipes"],
    f"{ENTEROBACTERIALES}; f__Enterobacteriaceae": ["Escherichia", "Klebsiella"],
}
N_SUBJECTS, N_VISITS = 90, 2

random = np.random.default_rng(0)
taxa = [f"k__Bacteria; {family}; g__{genus}" for family, genera in FAMILIES.items() for genus in genera]
subject = np.repeat(np.arange(N_SUBJECTS), N_VISITS)
usual = random.normal(size=(N_SUBJECTS, len(taxa)))[subject]
shares = np.exp(usual + random.normal(0, 0.5, usual.shape))
shares /= shares.sum(axis=1, keepdims=True)
samples = pd.Index([f"S{i + 1:03}" for i in range(len(subject))], name="sample-id")
counts = pd.DataFrame(random.multinomial(random.integers(2000, 9000, len(subject)), shares), samples, taxa)

# The marker falls with Faecalibacterium, rises with age, and jumps once Escherichia passes 10%.
age = random.integers(20, 75, N_SUBJECTS)[subject]
marker = 3 - 6 * shares[:, 4] + 0.03 * age + 1.5 * (shares[:, 9] > 0.1) + random.normal(0, 0.5, len(subject))
metadata = pd.DataFrame(
    {"subject": [f"P{i + 1:02}" for i in subject], "age": age, "marker": marker.round(2)}, samples
)

folder = Path(__file__).parent / "example"
folder.mkdir(exist_ok=True)
counts.T.rename_axis("#OTU ID").to_csv(folder / "otu-table.tsv", sep="\t")
metadata.to_csv(folder / "metadata.tsv", sep="\t")

# Pressure rises with age after 50, with the log of CRP, and with salt in smokers only.
n = 600
patients = pd.DataFrame(
    {
        "age": random.integers(25, 86, n),
        "sex": random.choice(["female", "male"], n),
        "smoker": random.choice(["no", "yes"], n, p=[0.65, 0.35]),
        "salt": random.uniform(3, 14, n).round(1),
        "crp": random.lognormal(0.5, 1.1, n).round(2) + 0.01,
        "height": random.normal(170, 9, n).round(),
    }
).round(2)
pressure = 112 + 0.9 * np.maximum(patients.age - 50, 0) + 5 * np.log(patients.crp)
pressure += 1.2 * patients.salt * (patients.smoker == "yes") + random.normal(0, 6, n)
patients.assign(pressure=pressure.round().astype(int)).to_csv(folder / "patients.csv", index=False)
