#pragma once

namespace fastcal {

template <typename Signature>
class FunctionRef;

/// Borrows a callable for the length of a call. Unlike std::function it never allocates, and unlike a template
/// parameter it has the callee compiled only once.
template <typename... Arguments>
class FunctionRef<void(Arguments...)> {
 public:
  template <typename Callable>
  FunctionRef(const Callable& callable) : callable_(&callable), call_(call<Callable>) {}  // NOLINT(*-explicit-*)
  void operator()(Arguments... arguments) const { call_(callable_, arguments...); }

 private:
  template <typename Callable>
  static void call(const void* callable, Arguments... arguments) {
    (*static_cast<const Callable*>(callable))(arguments...);
  }

  const void* callable_;
  void (*call_)(const void*, Arguments...);
};

}  // namespace fastcal
