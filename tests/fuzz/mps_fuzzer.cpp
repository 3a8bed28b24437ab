#include "linear_program.hpp"
#include "saddle/io/mps.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::check_readers(fuzz::as_text(data, size), saddle::read_mps, saddle::read_quadratic_mps);
  return 0;
}
