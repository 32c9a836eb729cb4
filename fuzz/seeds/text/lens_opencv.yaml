%YAML:1.0
---
image_width: 256
image_height: 192
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 170., 0., 129., 0., 170., 94., 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -0.22, 0.050000000000000003, 0.001, -0.002, 0. ]
