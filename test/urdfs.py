"""Small URDFs, written out for tests."""

from euler_decomp_ros.gimbal.config import build_config

OPTICAL = "-1.5707963268 0 -1.5707963268"
PAN_LIMIT = '<limit lower="-2" upper="2" velocity="2" effort="1"/>'
TILT_LIMIT = '<limit lower="-1" upper="1" velocity="2" effort="1"/>'


def joint(name, kind, parent, child, inside=""):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<link name="{child}"/><joint name="{name}" type="{kind}">{ends}{inside}</joint>\n'


def head(tip="camera", rpy="0 0 0", tilt=TILT_LIMIT, more="", robot='name="head"', roll=False):
    """Pan about z, tilt about y and perhaps roll about x, from `base` to a fixed `tip`."""
    last = joint("roll", "continuous", "cradle", "drum") if roll else ""
    return (
        f'<robot {robot}><link name="base"/>\n'
        + joint("pan", "revolute", "base", "yoke", f'<axis xyz="0 0 1"/>{PAN_LIMIT}')
        + joint("tilt", "revolute", "yoke", "cradle", f'<axis xyz="0 1 0"/>{tilt}')
        + last
        + joint("mount", "fixed", "drum" if roll else "cradle", tip, f'<origin rpy="{rpy}"/>')
        + f"{more}</robot>"
    )


def configured(text, tip="camera", base="base", **more):
    links = {"urdf.base_link": base, "urdf.tip_link": tip}
    return build_config({"robot_description": text, **links, **more})
