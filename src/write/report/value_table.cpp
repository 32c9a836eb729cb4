#include "write/report/value_table.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "write/phrases.hpp"
#include "write/report/html.hpp"
#include "write/result_text.hpp"
#include "write/verdicts.hpp"

namespace fastcal::report {
namespace {

std::string row_html(const io::ValueRow& row, const Estimate& estimate, bool guessed) {
  const char* look = "";
  using Known = io::ValueRemark::Kind;
  std::string remark = html(row.remark.uncertainty);
  if (!is_trustworthy(estimate.status)) {
    look = "rejected";
    remark.clear();
  } else if (row.remark.kind == Known::held) {
    look = "held";
    const char* origin = !estimate.changes.empty() ? "" : guessed ? "; from the guess" : "; no guess given";
    remark = fmt::format("<mark>held</mark> not measured{}", origin);
  } else if (row.remark.kind == Known::not_estimated) {
    remark = "not estimated";
    look = "assumed";
  } else if (row.remark.kind == Known::partly_held) {
    look = "held";
    remark = "<mark>partly held</mark> otherwise " + remark;
  }
  if (row.label != "quaternion") {
    return fmt::format(R"(<tr class="{}"><th>{}<td class="value">{}<td class="unit">{}<td>{})", look, row.label,
                       row.value, row.unit, remark);
  }
  const auto turns = [](const Vector6& direction) { return !direction.tail<3>().isZero(); };
  const auto held_turns = std::count_if(estimate.held.begin(), estimate.held.end(), turns);
  if (is_trustworthy(estimate.status) && held_turns > 0) {
    look = "held";
    remark = (held_turns < 3 ? "<mark>partly held</mark> " : "<mark>held</mark> ") + remark;
  }
  return fmt::format(R"(<tr class="{}"><th>{}<td colspan="3"><span class="value">{}</span> <small>{}</small> {})", look,
                     row.label, row.value, row.unit, remark);
}

}  // namespace

std::string value_table_html(const Estimate& estimate, bool guessed) {
  std::string table = "<table class=\"values\">\n";
  for (const io::ValueRow& row : io::value_rows(estimate)) table += row_html(row, estimate, guessed) + '\n';
  return table + "</table>\n";
}

std::string joint_table_html(const Result& result) {
  std::string rows;
  const auto add_row = [&](const char* label, const Pose& pose) {
    rows += fmt::format(R"(<tr><th>{}<td class="value">{})", label,
                        fmt::join(io::joint_values(pose), R"(<td class="value">)")) +
            '\n';
  };
  for (const Estimate& estimate : result.sensors) {
    if (!estimate.joint) continue;
    const Joint& joint = *estimate.joint;
    const std::string name = html(joint.parent) + " to " + html(joint.child);
    const std::string verdict = io::joint_verdict(joint);
    rows += fmt::format("<tr><td colspan=\"7\"><b>{}</b>: {}\n", name,
                        joint.significant ? "<mark>" + verdict + "</mark>" : verdict);
    if (joint.was) add_row("was", *joint.was);
    add_row("should be", joint.corrected);
    if (io::keeps_joint(estimate)) rows += fmt::format("<tr><td colspan=\"7\">{}\n", io::kept_joint_text(estimate));
  }
  if (rows.empty()) return "";
  constexpr std::array kColumns{"x m", "y m", "z m", "roll deg", "pitch deg", "yaw deg"};
  return fmt::format(
      "<section id=\"joints\">\n<h2>The robot’s joints</h2>\n<table class=\"values\">\n<tr><th><td "
      "class=\"value\">{}\n{}</table>\n</section>\n",
      fmt::join(kColumns, R"(<td class="value">)"), rows);
}

std::string station_table_html(const std::vector<Station>& stations) {
  if (stations.empty()) return "";
  // A station that was left out may run off the scale, so that it does not flatten the rest.
  const auto cells = [&](const Station& station, double Station::*residual, double unit) {
    double largest = 0.0;
    for (const Station& other : stations) largest = std::max(largest, other.used ? other.*residual : 0.0);
    return fmt::format(R"(<td class="value">{:.3f}<td><meter max="{:.3g}" value="{:.3g}"></meter>)",
                       station.*residual / unit, 1.5 * largest, station.*residual);
  };
  std::string table =
      "<h3>How far each station is from fitting</h3>\n<table class=\"values stations\">\n"
      "<tr><th>Station<td class=\"value\">mm<td><td class=\"value\">deg<td><td>\n";
  for (const Station& station : stations) {
    table += fmt::format("<tr><th>{}{}{}<td>{}\n", station.number, cells(station, &Station::residual_m, 1e-3),
                         cells(station, &Station::residual_deg, 1.0), station.used ? "" : "<mark>left out</mark>");
  }
  return table + "</table>\n";
}

}  // namespace fastcal::report
