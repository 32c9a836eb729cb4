header:
  stamp:
    sec: 1
    nanosec: 5
  frame_id: map
pose:
  positio*:
    x: 1.0
    y: 2.0
    z: 3.0
  orientation:
    x: 0.0
    y: 0.0
    z: 0Z.0
    w: 1.0
---
