#include "report/value_table.hpp"

#include <algorithm>

#include "io/output/phrases.hpp"
#include "io/output/result_text.hpp"
#include "report/html.hpp"

namespace fastcal::report {
namespace {

constexpr std::size_t kLabelColumns = 14;

struct Row {
  std::string label;
  std::string value;
  std::string unit;
  std::string remark;
};

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(' ') + 1 - first);
}

/// A line of `to_text` is the line of `values_text` followed by its remark.
std::vector<Row> rows_of(const Estimate& estimate) {
  const std::vector<std::string> full = lines_of(io::to_text({"", {}, {estimate}}));
  auto line = std::find(full.begin(), full.end(), "");
  std::vector<Row> rows;
  for (const std::string& bare :
       lines_of(io::values_text(estimate.T_reference_sensor(), estimate.time_offset, estimate.scale))) {
    const std::size_t value_end = std::max(bare.find_last_of("0123456789") + 1, kLabelColumns);
    rows.push_back({trimmed(bare.substr(0, kLabelColumns)),
                    trimmed(bare.substr(kLabelColumns, value_end - kLabelColumns)), trimmed(bare.substr(value_end)),
                    trimmed((++line)->substr(bare.size()))});
  }
  return rows;
}

std::string row_html(const Row& row, const Estimate& estimate, bool guessed) {
  const char* look = "";
  std::string remark = html(row.remark);
  if (!io::is_trustworthy(estimate.status)) {
    look = "rejected";
    remark.clear();
  } else if (row.remark == "held") {
    look = "held";
    const char* origin = !estimate.changes.empty() ? "" : guessed ? "; from the guess" : "; no guess given";
    remark = fmt::format("<mark>held</mark> not measured{}", origin);
  } else if (row.remark == "not estimated") {
    look = "assumed";
  } else if (constexpr std::string_view kPartly = "partly held,"; row.remark.rfind(kPartly, 0) == 0) {
    look = "held";
    remark = "<mark>partly held</mark>" + remark.substr(kPartly.size());
  }
  if (row.label != "quaternion") {
    return fmt::format(R"(<tr class="{}"><th>{}<td class="value">{}<td class="unit">{}<td>{})", look, row.label,
                       row.value, row.unit, remark);
  }
  const auto turns = [](const Vector6& direction) { return !direction.tail<3>().isZero(); };
  if (io::is_trustworthy(estimate.status) && std::any_of(estimate.held.begin(), estimate.held.end(), turns)) {
    look = "held";
    remark = "<mark>partly held</mark> " + remark;
  }
  return fmt::format(R"(<tr class="{}"><th>{}<td colspan="3"><span class="value">{}</span> <small>{}</small> {})", look,
                     row.label, row.value, row.unit, remark);
}

}  // namespace

std::string value_table_html(const Estimate& estimate, bool guessed) {
  std::string table = "<table class=\"values\">\n";
  for (const Row& row : rows_of(estimate)) table += row_html(row, estimate, guessed) + '\n';
  return table + "</table>\n";
}

}  // namespace fastcal::report
