// The settings that this library was built with, which its users must share.
#include "saddle/core/compiled.hpp"

namespace saddle::detail::compiled_library_needs {

#define SADDLE_DETAIL_DEFINE(name, ...) \
  bool name(__VA_ARGS__) noexcept { return true; }
SADDLE_DETAIL_BUILD_SETTINGS(SADDLE_DETAIL_DEFINE)
#undef SADDLE_DETAIL_DEFINE

}  // namespace saddle::detail::compiled_library_needs
