"""The paper's six cases through the nodes, beside the in-process runs."""

from itertools import product

from measure import fingerprint

from tadef_ros.studies.reproduction import CASES, LAWS

if __name__ == "__main__":
    for case, law in product(CASES, ("paper", "sampled")):
        here, _ = fingerprint(case, LAWS[law])
        nodes, (_, _, result) = fingerprint(case, LAWS[law], "--ros")
        agreement = "identical" if nodes == here else "DIFFERENT"
        print(f"{case}, {law}: {result['outcome']}, margin {result['margin']:.3f} s, {agreement}")
