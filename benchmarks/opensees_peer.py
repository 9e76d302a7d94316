"""A time history in OpenSeesPy, for speed.py and softening.py. It needs nothing but openseespy.

Reads the problem as JSON from the first path, and writes the timing and the monitor's history to the second.
"""

import json
import sys
import time
from pathlib import Path

import openseespy.opensees as ops

problem = json.loads(Path(sys.argv[1]).read_text())
ops.model("basic", "-ndm", 2, "-ndf", 2)
for tag, (place, held) in enumerate(zip(problem["nodes"], problem["held"], strict=True), 1):
    ops.node(tag, *place)
    if any(held):
        ops.fix(tag, *held)
for tag, (modulus, poisson, density) in enumerate(problem["materials"], 1):
    if strengths := problem.get("strengths"):
        moduli = modulus / (2 + 2 * poisson), modulus / (3 - 6 * poisson)
        # Twelve surfaces, up to a strain of 5 %. Version 3.7.1.2 reads their count before the friction angle.
        backbone = strengths[tag - 1], 0.05, 12
        ops.nDMaterial("PressureIndependMultiYield", tag, 2, density, *moduli, *backbone)
    else:
        ops.nDMaterial("ElasticIsotropic", tag, modulus, poisson, density)
for tag, (nodes, material) in enumerate(zip(problem["elements"], problem["material"], strict=True), 1):
    ops.element("tri6n", tag, *nodes, 1.0, "PlaneStrain", material)
for axis, values in enumerate(problem["record"], 1):
    ops.timeSeries("Path", axis, "-dt", problem["dt"], "-values", *values)
    ops.pattern("UniformExcitation", axis, axis, "-accel", axis)
# On the current stiffness: the initial-stiffness term gives NaN with this element.
ops.rayleigh(*problem["rayleigh"], 0.0, 0.0)
ops.constraints("Plain")
ops.numberer("RCM")
ops.system(problem["system"])
if strengths:
    ops.test("NormDispIncr", 1e-4, 100)  # its usual test, and a loose one: it stalls short of our tolerance
    ops.algorithm("KrylovNewton")
    for tag in range(1, len(strengths) + 1):
        ops.updateMaterialStage("-material", tag, "-stage", 1)
else:
    ops.algorithm("Linear", "-factorOnce")
ops.integrator("Newmark", 0.5, 0.25)
ops.analysis("Transient")

ops.analyze(1, problem["dt"])  # the factorisation is not timed
history = [0.0, ops.nodeDisp(problem["monitor"], 1)]
start = time.perf_counter()
for _ in problem["record"][0][2:]:
    if ops.analyze(1, problem["dt"]):
        sys.exit("a step did not converge")
    history.append(ops.nodeDisp(problem["monitor"], 1))
step = (time.perf_counter() - start) / (len(history) - 2)
Path(sys.argv[2]).write_text(json.dumps({"step": step, "history": history}))
