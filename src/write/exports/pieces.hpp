#pragma once

// What the forms are written with.

#include "write/exports/exports.hpp"

namespace fastcal::io::exports {

/// Fixed notation, which every consumer takes for a real number, and no "-0".
std::string number(double value);
/// By rows.
std::string numbers(const Eigen::MatrixXd& values, std::string_view separator = " ");
std::string xml_attribute(const std::string& text);
std::string yaml_string(const std::string& text);

/// Comments on what to know before using the estimate. They hold no name and no punctuation that a shell acts on, so no
/// form needs them escaped.
std::string cautions(Status status, const std::vector<Vector6>& directions, std::string_view open = "# ",
                     std::string_view close = "");

/// The same, for a form that gives the inverse of the estimate: its directions are in the sensor's axes.
std::string cautions_of_inverse(const Estimate& estimate, std::string_view open = "# ");

/// For a form with no place for the clock offset.
void warn_of_offset(const Estimate& estimate, Export& made);

}  // namespace fastcal::io::exports
