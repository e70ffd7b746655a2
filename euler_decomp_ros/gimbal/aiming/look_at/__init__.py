"""`mode: look_at` (docs/look-at.md).

`mode` keeps the point, `scene` places it in the base frame, and `route` chooses the pose to head
for. `solver` is the library's way in. Both rest on `search`, which polishes the closed form of
`pair` by `descent`, on the kinematics of `linkage`.
"""
