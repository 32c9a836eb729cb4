#include "write/report/html.hpp"
#include "write/report/page_template.hpp"
#include "write/report/report.hpp"
#include "write/robot_text.hpp"

namespace fastcal::report {
namespace {

std::string details_html(const io::FleetRobot& robot) {
  if (!robot.result) return {};
  std::string text = "<pre>";
  for (const std::string& line : lines_of(io::robot_text(*robot.result, robot.checks))) text += html(line) + '\n';
  text += "</pre>\n<ul>";
  for (const std::string& warning : robot.result->warnings) text += "<li>" + html(warning);
  return text + "</ul>";
}

}  // namespace

std::string to_html(const io::Fleet& fleet) {
  const auto tone = [](Verdict verdict) { return verdict == Verdict::within ? "good" : "bad"; };
  const auto count = std::count_if(fleet.robots.begin(), fleet.robots.end(),
                                   [](const io::FleetRobot& one) { return one.verdict() != Verdict::within; });
  const io::TextTable rows = fleet.table();
  std::string body = fmt::format(
      "<section id=\"verdict\" class=\"{}\"><p class=\"kind\">Fleet</p><h1>{}</h1><p>{}. Open a row for its "
      "sensors.</p></section>\n"
      "<section id=\"robots\"><header><span>{}</span><span>{}</span><span>{}</span><span>{}</span></header>\n",
      tone(fleet.verdict()),
      count == 0 ? "Every robot is within tolerance"
                 : fmt::format("{} of {} need{} attention", count, fleet.robots.size(), count == 1 ? "s" : ""),
      fleet.headline(), rows[0][0], rows[0][1], rows[0][2], rows[0][3]);
  for (std::size_t i = 0; i < fleet.robots.size(); ++i) {
    const std::vector<std::string>& row = rows[i + 1];
    body += fmt::format(
        "<details "
        "class=\"{}\"><summary><span>{}</span><b>{}</b><span>{}</span><span>{}</span><small>{}</small></summary>\n{}</"
        "details>\n",
        tone(fleet.robots[i].verdict()), html(row[0]), row[1], html(row[2]), row[3], html(row[4]),
        details_html(fleet.robots[i]));
  }
  return fill_slots(kFleetTemplate, {body + "</section>"});
}

}  // namespace fastcal::report
