"""The speed of this checkout beside the first release, on that release's examples, and beside other programs.

    python benchmarks/speed.py --peers peers/bin/python [PART...]

The parts are samples, step, example, start, large, limit and others. All run by default, in half an hour. It
needs the project's git history and two idle cores, on Linux or macOS.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import limit_equilibrium
import machine_limit
import numpy as np
from releases import ROOT, Release, in_turn, report
from threadpoolctl import threadpool_limits

import fem_slope
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking

HERE, EXAMPLE = Path(__file__).parent, ROOT / "examples" / "colluvium.toml"


def in_opensees(python, case, dynamics, shaking, **more):
    model = dynamics.model
    nodes = model.elements.nodes.reshape(-1, 6).astype(int)
    clockwise = np.linalg.det(np.diff(model.coordinates[nodes[:, :3]], axis=1)) < 0
    nodes[clockwise] = nodes[clockwise][:, [0, 2, 1, 5, 4, 3]]
    soils = case.materials.values()
    problem = {
        "nodes": model.coordinates.tolist(),
        "held": (1 - dynamics.system.structure.free).reshape(-1, 2).astype(int).tolist(),
        "materials": [[m.youngs_modulus, m.poissons_ratio, m.unit_weight / 9.80665] for m in soils],
        "elements": (nodes + 1).tolist(),
        "material": (model.mesh.material + 1).tolist(),
        "record": (9.80665 * np.array([shaking.horizontal, shaking.vertical])).tolist(),
        "dt": shaking.dt,
        "rayleigh": [values[0] for values in dynamics.system.damping[:2]],
        "system": "Mumps",
        "monitor": int(np.abs(model.coordinates - case.monitors["crest"]).sum(axis=1).argmin()) + 1,
    } | more
    with tempfile.TemporaryDirectory() as folder:
        question, answer = Path(folder, "problem.json"), Path(folder, "answer.json")
        question.write_text(json.dumps(problem))
        subprocess.run([python, HERE / "opensees_peer.py", question, answer], check=True, capture_output=True)
        outcome = json.loads(answer.read_text())
    return outcome["step"], np.array(outcome["history"])


class Comparison:
    def __init__(self, folder, peers):
        self.folder, self.peers = folder, peers
        self.releases = first, _ = Release.first(folder), Release(ROOT, folder / "cache")
        self.slope, self.study = (
            first.source / "examples" / f"colluvium{end}.toml" for end in ("", "-exceedance")
        )
        self.ours = {}

    def commands(self, *words, rounds):
        return in_turn(self.releases, lambda release: release.command(*words), rounds)

    def probes(self, *words, rounds):
        return in_turn(self.releases, lambda release: release.probe(*words), rounds)

    def warm(self):
        self.commands("run", self.slope, "--set=motion.duration=1", rounds=1)

    def samples(self):
        self.commands(
            "study", self.study, "--set=study.samples=8", "--set=motion.duration=1", "--workers=1", rounds=1
        )
        report("A re-solved sample", self.probes("samples", self.study, 128, rounds=2), "s", 0.5, float)
        studies = self.commands("study", self.study, "--set=study.samples=512", rounds=2)
        report("A study of 512", studies, "s", 0.55)
        few = self.releases[1].command("study", self.study, "--set=study.samples=64")
        print(f"  its largest process: {studies[1][0].megabytes:.0f} MB; for 64, {few.megabytes:.0f} MB")

    def step(self):
        pairs = self.probes("steps", self.slope, 15, 2.0, rounds=5)
        self.ours["step"] = report("An elasto-plastic step", pairs, "ms", 0.71, lambda each: each[0]["ms"])
        (then,), (now,) = (side[0] for side in pairs)
        print(f"  {now['solves']:.2f} solves; the crests end {abs(now['crest'] - then['crest']):.0e} m apart")

    def example(self):
        self.warm()
        pairs = self.commands("run", self.slope, rounds=5)
        self.ours["example"] = report("The whole example", pairs, "s", 0.65)
        report("  its memory", pairs, "MB", "500 MB", lambda each: each.megabytes)

    def start(self):
        self.warm()  # so that Python has compiled the source

        def on_empty_cache(*commands):
            def measure(release):
                with tempfile.TemporaryDirectory() as cache:
                    return [release._replace(cache=cache).command(each, self.slope) for each in commands]

            return in_turn(self.releases, measure, 2)

        pairs = on_empty_cache("lem", "run")
        report("A first lem", pairs, "s", 0.6, lambda each: each[0].seconds)
        report("  and a first run after it", pairs, "s", None, lambda each: each[1].seconds)
        report("A first run", on_empty_cache("run"), "s", 0.6, lambda each: each[0].seconds)
        for case in (self.slope, self.releases[0].source / "fem_slope" / "published" / "acads-1a.toml"):
            self.commands("lem", case, rounds=1)
            report(f"A warm lem of {case.stem}", self.commands("lem", case, rounds=9), "s", 0.7)
        report("--help", self.commands("--help", rounds=9), "s", None)

    def large(self):
        self.warm()
        pairs = self.commands("run", self.slope, "--set=mesh.size=0.305", "--set=motion.duration=3", rounds=1)
        report("100,000 triangles, 300 steps of both responses", pairs, "s", 0.5)
        report("  their memory", pairs, "MB", 0.5, lambda each: each.megabytes)
        for label, ((small, big),) in zip(
            ("then", "now"), self.probes("steps", self.slope, 6, 2.0, 0.615, rounds=1), strict=True
        ):
            print(
                f"{big['triangles'] / small['triangles']:.1f} times the elements, {label}: "
                f"{big['ms'] / small['ms']:.1f} times the step, target 14 ({small['ms']:.2f} ms in "
                f"{small['solves']:.1f} solves; {big['ms']:.1f} ms in {big['solves']:.1f})"
            )

    def limit(self):
        machine_limit.main()

    def others(self):
        """OpenSees on the same mesh and record; pyslope and xslope on a published slope."""
        if self.peers:
            case = fem_slope.load_case(self.slope)
            dynamics, shaking = Dynamics(case, triangulate(case, case.mesh.size)), build_shaking(case.motion)
            strength = mean_strength(case, dynamics.model)
            run = dynamics.steps(strength.unbreakable(), dynamics.gravity(strength), shaking)
            crest = np.array([dynamics.monitor_displacement(stepper)[0, 0] for stepper in run])
            step, history = in_opensees(self.peers, case, dynamics, shaking)
            gap, whole = np.abs(history - crest).max() / np.abs(crest).max(), step * (len(crest) - 1)
            print(
                f"OpenSees's linear step: {1e3 * step:.1f} ms, {whole:.0f} s in all; crests {gap:.2%} apart"
            )
            for name, theirs in (("step", 1e3 * step), ("example", whole)):
                if name in self.ours:
                    print(f"  {theirs / self.ours[name]:.0f} times our {name}")
        limit_equilibrium.compare(self.peers)


if __name__ == "__main__":
    PARTS = ("samples", "step", "example", "start", "large", "limit", "others")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--peers", metavar="PYTHON", help="the Python that has openseespy, pyslope and xslope"
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no part is named {unknown.pop()}; choose from {', '.join(PARTS)}")
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        comparison = Comparison(Path(folder), options.peers)
        for name in options.parts or PARTS:
            getattr(comparison, name)()
