#include "bindings.hpp"
#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "model/option_table.hpp"

namespace fastcal::python {
namespace {

template <typename Value>
nb::object option_to_python(Value value) {
  if constexpr (std::is_same_v<Value, Admission>) {
    return nb::str(value == Admission::greedy ? "greedy" : "local_minimum");
  } else {
    return nb::cast(value);
  }
}

template <typename Value>
void read_option(const char* name, nb::handle given, Value& value) {
  const bool is_bool = nb::isinstance<nb::bool_>(given);
  if (is_bool == std::is_same_v<Value, bool> && nb::try_cast(given, value)) return;
  const char* kind = std::is_same_v<Value, bool> ? "True or False" : std::is_integral_v<Value> ? "an int" : "a number";
  throw nb::type_error((std::string(name) + " must be " + kind + ", not " + nb::repr(given).c_str()).c_str());
}

void read_option(const char* name, nb::handle given, Admission& value) {
  for (const Admission admission : {Admission::local_minimum, Admission::greedy}) {
    value = admission;
    if (given.equal(option_to_python(admission))) return;
  }
  throw Error(std::string(name) + " must be 'local_minimum' or 'greedy', not " + nb::repr(given).c_str());
}

Options with_values(Options options, const nb::dict& values) {
  for (const auto& entry : values) {
    const auto key = nb::cast<std::string>(entry.first);
    bool is_known = false;
    for_each_option([&](const char* name, auto member) {
      if (key != name) return;
      read_option(name, entry.second, options.*member);
      is_known = true;
    });
    if (!is_known) throw nb::type_error(("there is no option " + io::excerpt(key)).c_str());
  }
  validate(options);
  return options;
}

nb::dict values_of(const Options& options) {
  nb::dict values;
  for_each_option([&](const char* name, auto member) { values[name] = option_to_python(options.*member); });
  return values;
}

std::string options_repr(const Options& options) {
  const Options defaults;
  std::string changed;
  for_each_option([&](const char* name, auto member) {
    if (options.*member == defaults.*member) return;
    changed += (changed.empty() ? "" : ", ") + std::string(name) + '=';
    changed += nb::repr(option_to_python(options.*member)).c_str();
  });
  return "Options(" + changed + ')';
}

}  // namespace

void bind_options(nb::module_& module) {
  nb::class_<Options> type(module, "Options",
                           "Tuning values by keyword, named as in the config file. The defaults are a working set-up.");
  type.def("__init__", [](Options* self, const nb::kwargs& values) { new (self) Options(with_values({}, values)); })
      .def_static(
          "paper", [](const nb::kwargs& values) { return with_values(Options::paper(), values); },
          "Table 1 and Algorithm 1 as printed, for comparison. Keywords change single values.")
      .def("as_dict", values_of, "Every value by name.")
      .def("__getstate__", values_of)
      .def("__setstate__", [](Options* self, const nb::dict& values) { new (self) Options(with_values({}, values)); })
      .def(
          "__eq__", [](const Options& a, const Options& b) { return values_of(a).equal(values_of(b)); },
          nb::is_operator())
      .def("__repr__", options_repr);
  type.attr("__hash__") = nb::none();
  type.attr("__module__") = "fastcal";
  for_each_option([&](const char* name, auto member) {
    type.def_prop_rw(
        name, [member](const Options& self) { return option_to_python(self.*member); },
        [name](Options& self, nb::handle value) {
          nb::dict values;
          values[name] = value;
          self = with_values(self, values);
        });
  });
}

}  // namespace fastcal::python
