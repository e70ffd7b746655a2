"""Draw the README's animation from a simulated run: scripts/animation.py OUT.gif.

With no display it needs Debian's libosmesa6.
"""

import argparse
import math
import os
from pathlib import Path

os.environ.setdefault("MUJOCO_GL", "osmesa")  # read as MuJoCo is imported

import mujoco
import numpy as np
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.gimbal.config.parameter_file import ParameterFile
from euler_decomp_ros.sim.loop import ClosedLoop
from euler_decomp_ros.sim.motions import Rocking
from euler_decomp_ros.sim.rig import SimulatedRig

CONFIG = Path(__file__).resolve().parents[1] / "config" / "sim_gimbal.yaml"
MOTION = Rocking(math.radians(15), 0.5)
WIDTH, HEIGHT, CAPTION, GAP, FRAME_RATE, SUPERSAMPLE = 280, 210, 26, 4, 25, 2
VIEWS = {
    "outside": "A simulated rig, rocking 15°",
    "bolted": "Camera bolted to the base",
    "steadied": "Camera on the gimbal",
}
BOX, CYLINDER, BALL, PLANE = (
    getattr(mujoco.mjtGeom, f"mjGEOM_{name}") for name in ("BOX", "CYLINDER", "ELLIPSOID", "PLANE")
)
RED, WHITE, GREEN, BLUE = (0.85, 0.25, 0.2), (1, 1, 1), (0.25, 0.65, 0.35), (0.2, 0.4, 0.9)
DARK, WOOD, SEA, SKY = (0.2, 0.2, 0.22), (0.8, 0.62, 0.4), (0.2, 0.45, 0.62), (0.78, 0.89, 0.97)

# Each body's shapes: kind, half sizes, centre and colour.
SHAPES = {
    "base": [
        (BOX, (0.2, 0.15, 0.01), (0, 0, -0.21), WOOD),
        (CYLINDER, (0.05, 0.025, 0), (0, 0, -0.175), DARK),
    ],
    "link0": [
        (BOX, (0.018, 0.065, 0.009), (0, 0.05, -0.14), BLUE),
        (BOX, (0.018, 0.009, 0.085), (0, 0.11, -0.064), BLUE),
    ],
    "link1": [
        (BOX, (0.055, 0.009, 0.014), (-0.035, 0.09, 0), GREEN),
        (BOX, (0.009, 0.058, 0.014), (-0.081, 0.04, 0), GREEN),
    ],
    "payload": [
        (BOX, (0.05, 0.045, 0.032), (-0.02, 0, 0), RED),
        (BOX, (0.02, 0.022, 0.022), (0.05, 0, 0), DARK),
    ],
    "world": [
        (PLANE, (400, 400, 1), (0, 0, -1), SEA),
        (BALL, (4, 7, 1.3), (22, 0.5, -1), (0.85, 0.78, 0.55)),
        (BALL, (12, 22, 7), (90, 38, -1), GREEN),
        (BALL, (12, 26, 5), (100, -48, -1), GREEN),
        (BOX, (0.8, 1.2, 0.7), (22, 2.6, 0.7), WHITE),
        (BOX, (0.9, 1.35, 0.15), (22, 2.6, 1.5), RED),
        *(
            (CYLINDER, (0.9 - 0.07 * k, 0.55, 0), (22, 0, 0.6 + 1.1 * k), (RED, WHITE)[k % 2])
            for k in range(5)
        ),
        (BALL, (0.5, 0.5, 0.7), (22, 0, 5.8), (1, 0.85, 0.2)),
    ],
}


def scene(rig: SimulatedRig) -> mujoco.MjModel:
    """The rig's model, with something to see and cameras to see it."""
    spec = rig.spec.copy()
    for body, shapes in SHAPES.items():
        for kind, size, centre, colour in shapes:
            spec.body(body).add_geom(type=kind, size=size, pos=centre, rgba=(*colour, 1))
    sky = spec.add_texture(type=mujoco.mjtTexture.mjTEXTURE_SKYBOX, width=8, height=48)
    sky.builtin, sky.rgb1, sky.rgb2 = mujoco.mjtBuiltin.mjBUILTIN_FLAT, SKY, SKY
    spec.visual.headlight.ambient, spec.visual.headlight.diffuse = [0.6] * 3, [0.15] * 3
    spec.visual.headlight.specular = [0.0] * 3
    sun = spec.worldbody.add_light(dir=(0.5, 0.3, -1), diffuse=[0.4] * 3, specular=[0.0] * 3)
    sun.type, sun.castshadow = mujoco.mjtLightType.mjLIGHT_DIRECTIONAL, False
    spec.stat.extent, spec.visual.map.znear, spec.visual.map.zfar = 1.0, 0.05, 1000.0
    ahead = {"pos": (0.1, 0, 0), "xyaxes": (0, -1, 0, 0, 0, 1), "fovy": 50}
    spec.body("base").add_camera(name="bolted", **ahead)
    spec.body("payload").add_camera(name="steadied", **ahead)
    spec.worldbody.add_camera(
        name="outside", pos=(0.5, -0.6, 0.1), xyaxes=(6, 5, 0, -0.15, 0.18, 1), fovy=36
    )
    return spec.compile()


def frames() -> list[Image.Image]:
    """One cycle of the rocking, once the rig has settled."""
    rig = SimulatedRig(build_config(ParameterFile(CONFIG).for_node("/gimbal_node")), None, MOTION)
    loop, model = ClosedLoop(rig), scene(rig)
    data, font = mujoco.MjData(model), ImageFont.truetype(findfont("DejaVu Sans"), 14)
    list(loop.run(2 / MOTION.frequency))
    pictures = []
    with mujoco.Renderer(model, SUPERSAMPLE * HEIGHT, SUPERSAMPLE * WIDTH) as renderer:
        for _ in loop.run(1 / MOTION.frequency, FRAME_RATE):
            data.qpos[:] = rig.data.qpos
            mujoco.mj_forward(model, data)
            picture = Image.new("RGB", (3 * WIDTH + 2 * GAP, HEIGHT + CAPTION), "white")
            for k, (camera, caption) in enumerate(VIEWS.items()):
                renderer.update_scene(data, camera)
                left = k * (WIDTH + GAP)
                picture.paste(Image.fromarray(renderer.render()).reduce(SUPERSAMPLE), (left, 0))
                centre = left + WIDTH / 2, HEIGHT + CAPTION / 2
                ImageDraw.Draw(picture).text(centre, caption, "black", font, anchor="mm")
            pictures.append(picture)
    return pictures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, metavar="OUT.gif")
    output = parser.parse_args().output
    pictures = frames()
    palette = Image.fromarray(np.vstack(pictures[::5])).quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (p.quantize(palette=palette, dither=Image.Dither.NONE) for p in pictures)
    first.save(output, "GIF", save_all=True, append_images=rest, duration=1000 / FRAME_RATE, loop=0)
    print(f"{output}: {len(pictures)} frames, {output.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
