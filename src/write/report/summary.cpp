#include "write/report/summary.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "fastcal/io.hpp"
#include "write/phrases.hpp"
#include "write/report/html.hpp"
#include "write/report/value_table.hpp"
#include "write/result_text.hpp"
#include "write/robot_text.hpp"
#include "write/verdicts.hpp"

namespace fastcal::report {
namespace {

struct Headline {
  const char* tone;  ///< A class of the style sheet: good, caution or bad.
  std::string text;
};

template <typename Predicate>
std::size_t count_sensors(const Result& result, Predicate predicate) {
  return static_cast<std::size_t>(std::count_if(result.sensors.begin(), result.sensors.end(), predicate));
}

bool is_unusable(const Estimate& estimate) { return !is_trustworthy(estimate.status); }
bool has_held(const Estimate& estimate) { return !estimate.held.empty(); }

std::vector<Check> checks_of(const Subject& subject) {
  if (!subject.tolerance) return {};
  if (!subject.checks.empty()) return subject.checks;
  return io::check_sensors(subject.result, subject.guesses, subject.tolerance->max_m, subject.tolerance->max_deg);
}

Headline check_headline(Verdict verdict, bool all_judged) {
  if (verdict == Verdict::outside) return {"bad", "Out of tolerance"};
  if (verdict == Verdict::undecided) return {"caution", "Undecided: this recording cannot tell"};
  return {"good", all_judged ? "Within tolerance" : "Within tolerance, in the directions that could be judged"};
}

Headline headline_of(const Subject& subject) {
  const Result& result = subject.result;
  const bool any_held = count_sensors(result, has_held) > 0;
  if (subject.tolerance) return check_headline(io::rig_verdict(checks_of(subject), result), !any_held);

  if (const std::size_t unusable = count_sensors(result, is_unusable); unusable > 0) {
    return {"bad", unusable == result.sensors.size()
                       ? "Do not use this result"
                       : fmt::format("Do not use the result for {} of {} sensors", unusable, result.sensors.size())};
  }
  std::string text = "Calibrated in all 6 directions";
  if (any_held) {
    text = result.sensors.size() == 1
               ? fmt::format("Calibrated in {} of 6 directions", 6 - result.sensors[0].held.size())
               : "Calibrated, with some directions not measured";
  }
  const bool settling = count_sensors(result, [](const Estimate& one) { return one.status == Status::converging; }) > 0;
  return {any_held || settling ? "caution" : "good", settling ? text + ", still settling" : text};
}

std::string check_sentences(const Estimate& estimate, const Check& one, const Tolerance& tolerance) {
  if (is_unusable(estimate)) return "There is no estimate to compare with. ";
  return fmt::format("{}: the calibration given is off by {:.4f} m (limit {} m) and {:.3f} deg (limit {} deg). {}",
                     check_headline(one.verdict, true).text, one.translation_m, tolerance.max_m, one.rotation_deg,
                     tolerance.max_deg, one.verdict == Verdict::undecided ? "Record more motion. " : "");
}

/// What a reader must know of one sensor, if they read nothing else.
std::string gist(const Subject& subject, const std::vector<Check>& checks, std::size_t index) {
  const Estimate& estimate = subject.result.sensors[index];
  std::string text = subject.tolerance ? check_sentences(estimate, checks[index], *subject.tolerance) : "";
  if (!subject.tolerance || is_unusable(estimate)) text += std::string(io::verdict_phrase(estimate.status)) + ' ';
  if (is_unusable(estimate)) return text;
  std::vector<std::string> unknown;
  for (const io::HeldPhrase& held : io::held_phrases(estimate.held, estimate.kind)) unknown.push_back(held.what);
  if (!unknown.empty())
    text += fmt::format("Not {}: {}. ", subject.tolerance ? "judged" : "measured", fmt::join(unknown, "; "));
  if (const auto unused = std::count_if(estimate.stations.begin(), estimate.stations.end(),
                                        [](const Station& one) { return !one.used; });
      unused > 0)
    text += fmt::format("<strong>{} of {} stations did not fit, and {} left out.</strong>", unused,
                        estimate.stations.size(), unused == 1 ? "was" : "were");
  if (const std::size_t changes = estimate.changes.size(); changes > 0) {
    text +=
        fmt::format("<strong>The mount moved {}.</strong>", changes == 1 ? "once" : fmt::format("{} times", changes));
  }
  return text;
}

std::string verdict_html(const Subject& subject) {
  const Headline headline = headline_of(subject);
  const std::vector<Check> checks = checks_of(subject);
  std::string text =
      fmt::format("<header id=\"verdict\" class=\"{}\">\n<p class=\"kind\">FastCal {}</p>\n<h1>{}</h1>\n",
                  headline.tone, subject.tolerance ? "check" : "calibration", headline.text);
  for (std::size_t i = 0; i < subject.result.sensors.size(); ++i) {
    text += fmt::format("<p><b>{}</b> · {}</p>\n", html(subject.result.sensors[i].name), gist(subject, checks, i));
  }
  return text + "</header>\n";
}

/// The script fills in the date, if the clock appears to show one.
std::string date_html(double time) { return fmt::format(R"(<small data-time="{:.1f}"></small>)", time); }

std::string notes_html(const Estimate& estimate, const std::string& reference_name) {
  const std::string reference = html(reference_name);
  std::string text;
  // More motion is no remedy for streams that disagree, or that never overlap.
  if (has_held(estimate) && !is_unusable(estimate)) {
    text += "<h3>Held, not measured</h3>\n";
    for (const io::HeldPhrase& held : io::held_phrases(estimate.held, estimate.kind)) {
      text += fmt::format("<p><mark>{}</mark> in the axes of {}. To reveal it, {}.</p>\n", held.what, reference,
                          held.remedy);
    }
  }
  if (!estimate.changes.empty()) {
    text += "<h3>Changes</h3>\n";
    const auto lines = lines_of(io::changes_text(estimate));
    for (std::size_t i = 0; i < estimate.changes.size(); ++i)
      text += fmt::format("<p>{}{}</p>\n", html(lines.at(i)), date_html(estimate.changes[i].time));
    text += "<p>The values are those after the last change.</p>\n";
  }
  if (const std::string extras = io::extras_text(reference_name, estimate); !extras.empty()) {
    text += "<h3>Also found</h3>\n";
    for (const auto& line : lines_of(extras)) text += fmt::format("<p>{}</p>\n", html(line));
  }
  if (estimate.status != Status::insufficient_motion && !io::is_placed_by_surfaces(estimate)) {
    std::string fit = io::fit_text(estimate);
    fit[0] = static_cast<char>(std::toupper(fit[0]));
    text += fmt::format("<h3>Fit</h3>\n<p>{}</p>\n", fit);
  }
  return text;
}

std::string sensor_html(const Subject& subject, std::size_t index) {
  const Estimate& estimate = subject.result.sensors[index];
  const std::string name = html(estimate.name);
  const std::string reference = html(subject.result.reference);
  const std::string meaning =
      is_unusable(estimate) ? "These numbers are not a calibration."
                            : fmt::format("Maps points from {} into {}. ± is one standard deviation.", name, reference);
  return fmt::format(
      "<section class=\"sensor\">\n<h2>{} in {} <span class=\"status {}\">{}</span></h2>\n<div class=\"columns\">\n"
      "<div>\n{}<p class=\"note\">{}</p>\n</div>\n<div>\n{}</div>\n</div>\n{}</section>\n",
      name, reference, is_unusable(estimate) ? "bad" : "", to_string(estimate.status),
      value_table_html(estimate, subject.guesses[index].has_value()), meaning,
      notes_html(estimate, subject.result.reference), station_table_html(estimate.stations));
}

std::string wheels_html(const Result& result) {
  std::string lines;
  for (const std::string& line : lines_of(io::wheels_text(result))) lines += fmt::format("<p>{}</p>\n", html(line));
  return lines.empty() ? "" : "<section id=\"wheels\">\n<h2>Wheel odometry</h2>\n" + lines + "</section>\n";
}

std::string warnings_html(const Result& result) {
  const auto section = [&](const char* id, const char* title, bool information) {
    std::string items;
    for (const Diagnostic& one : result.diagnostics) {
      if ((one.severity == Severity::info) == information) items += "<li>" + html(one.message) + "</li>\n";
    }
    return items.empty()
               ? ""
               : fmt::format("<section id=\"{}\">\n<h2>{}</h2>\n<ul>\n{}</ul>\n</section>\n", id, title, items);
  };
  return section("warnings", "Warnings", false) + section("notes", "What was chosen and assumed", true);
}

std::string exports_html(const Subject& subject) {
  struct Form {
    const char* key;
    const char* label;
    const char* note;
  };
  constexpr std::array<Form, 5> kForms{
      {{"ros2", "ROS 2", ""},
       {"ros1", "ROS 1", ""},
       {"urdf", "URDF", ""},
       {"kalibr", "Kalibr", "Without an IMU, the reference stands for it."},
       {"kitti", "KITTI", "With the reference as the lidar. It cannot mark held values."}}};
  std::string text =
      fmt::format("<section id=\"exports\">\n<h2>Exports{}</h2>\n", subject.tolerance ? " of the new estimate" : "");
  // Pasted text loses its caveats.
  if (count_sensors(subject.result, is_unusable) > 0) {
    return text + "<p>Nothing is exported, since the data gives no trustworthy estimate.</p>\n</section>\n";
  }
  for (const Form& form : kForms) {
    std::string exported;
    try {
      exported = io::to_export(subject.result, form.key);
    } catch (const Error& refusal) {
      exported = refusal.what();
    }
    text += fmt::format(R"(<details id="export-{}"{}><summary>{}</summary><pre>)", form.key,
                        &form == kForms.data() ? " open" : "", form.label);
    for (const std::string& line : lines_of(exported)) text += html(line) + '\n';
    text += fmt::format("</pre><p class=\"note\">{}</p></details>\n", form.note);
  }
  return text + "</section>\n";
}

}  // namespace

std::string title_html(const Subject& subject) {
  return headline_of(subject).text + " · " + html(subject.result.reference);
}

std::string summary_html(const Subject& subject) {
  std::string sensors;
  for (std::size_t i = 0; i < subject.result.sensors.size(); ++i) sensors += sensor_html(subject, i);
  // When a result fails, the warnings hold the likely causes.
  const std::string warnings = warnings_html(subject.result);
  const bool failed = count_sensors(subject.result, is_unusable) > 0;
  return verdict_html(subject) + joint_table_html(subject.result) + "<div id=\"overlaps\"></div>\n" +
         wheels_html(subject.result) + (failed ? warnings + sensors : sensors + warnings) + exports_html(subject);
}

std::string sources_html(const Subject& subject, const std::vector<SensorRecord>& records) {
  if (subject.result.sensors.empty()) return "";
  std::string text = "<dl>\n";
  for (std::size_t i = 0; i < subject.sources.size(); ++i) {
    text += fmt::format("<dt>{}</dt><dd><code>{}</code><br>{}. ",
                        html(i == 0 ? subject.result.reference : records[i - 1].name),
                        html(subject.sources[i].location), html(subject.sources[i].format));
    if (i == 0) {
      text += "The reference.";
    } else if (const Timeline& timeline = records[i - 1].timeline; !timeline.cuts().empty()) {
      text += fmt::format("Keyframes: {}, from {:.1f} s to {:.1f} s on the reference’s clock.{}",
                          records[i - 1].keyframe_count, timeline.cuts().front().time, timeline.time(),
                          date_html(timeline.time()));
    }
    text += "</dd>\n";
  }
  return text + fmt::format("</dl>\n<p>Mode: {}.</p>\n", !subject.result.sensors[0].stations.empty() ? "stations"
                                                         : subject.mode == Mode::online              ? "online only"
                                                                                        : "online, then refined");
}

}  // namespace fastcal::report
