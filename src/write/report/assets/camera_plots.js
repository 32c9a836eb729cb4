// One of a camera's pictures: with a lidar's points on it before and after, and with the corners that it followed.

const RANGE_COLOURS = 12;

function pictureIn(figure, { size: [width, height], jpeg }) {
  const svg = shape(figure, "svg", { viewBox: `-.5 -.5 ${width} ${height}`, role: "img", "aria-label": figure.textContent });
  shape(svg, "image", { x: -0.5, y: -0.5, width, height, href: `data:image/jpeg;base64,${jpeg}` });
  const pixels = width / Math.max(figure.clientWidth, 240);
  return (lines, stroke, thickness) => {
    const d = lines.map((points) => `M${points.map(([x, y]) => `${x} ${y}`).join("L")}h0`).join("");
    Object.assign(shape(svg, "path", { d }).style, { stroke, strokeWidth: thickness * pixels });
  };
}

function cameraPlots(parent, picture) {
  const hasLidar = picture.after.length > 0;
  const addFigure = plotGroup(
    parent, "camera", hasLidar ? `${picture.lidar} as ${picture.name} sees it` : `What ${picture.name} followed`,
    (hasLidar ? "The lidar's points go from red, near, to blue, far. When all is right, their colour changes at the picture's edges. " : "") +
      "The tracks are corners that moved with the scene, over their last few steps.",
    [], picture.size[0] > 2 * picture.size[1] ? 1 : 2,
  );
  const [near, far] = extent(picture.after.map(([, , range]) => 1 / range), 0.01, 0).reverse();
  const band = (range) => Math.round((RANGE_COLOURS - 1) * Math.min(1, Math.max(0, (near - 1 / range) / (near - far))));
  const sides = [[picture.described ? "Before: as described" : "Before: by motion alone", picture.before], ["After", picture.after]];
  for (const [title, points] of hasLidar ? sides : []) {
    const draw = pictureIn(addFigure(title), picture);
    for (let i = RANGE_COLOURS - 1; i >= 0; --i)
      draw(points.filter((point) => band(point[2]) === i).map((point) => [point]), `hsl(${(240 * i) / (RANGE_COLOURS - 1)} 100% 55%)`, 2.5);
  }
  const draw = pictureIn(addFigure("Tracks", `${picture.tracks.length} corners`), picture);
  draw(picture.tracks, "#3dfc74", 1.2);
  draw(picture.tracks.map((track) => track.slice(-1)), "#ff9d1c", 4);
}
