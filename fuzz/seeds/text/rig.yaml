---
preset: paper
window_size: 12
reference: &a {name: a, input: a.txt, invert: yes}
sensors:
  - name: b
    columns: [t, x, y, yaw]
    guess: 1 2 3 0 0 0.5
    scale: auto
