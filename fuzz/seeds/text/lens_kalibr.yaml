%YAML 1.2
---
cam0:
  camera_model: pinhole
  intrinsics: [170.0, 170.0, 129.0, 94.0]
  distortion_model: radtan
  distortion_coeffs: [-0.22, 0.05, 0.001, -0.002]
  resolution: [256, 192]
  rostopic: /a
cam1:
  T_cn_cnm1: [[1.0, 0.0, 0.0, -0.12], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]]
  camera_model: pinhole
  intrinsics: [170.0, 170.0, 129.0, 94.0]
  distortion_model: radtan
  distortion_coeffs: [-0.22, 0.05, 0.001, -0.002]
  resolution: [256, 192]
  rostopic: /b
