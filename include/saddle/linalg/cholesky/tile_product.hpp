// The innermost loop of a block product, whose result fills the registers.
#pragma once

#include <array>
#include <cstddef>
#include <utility>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/kernels/pack.hpp"
#include "saddle/linalg/kernels/wide_registers.hpp"

namespace saddle::detail {

/// A build that asks the processor for AVX2 lays its tiles out for that.
template <class Scalar>
class TileProduct {
  using P = Pack<Scalar>;
  static constexpr Index packs = 3;

 public:
#ifdef SADDLE_DETAIL_ASKS_FOR_AVX2
  static constexpr Index lanes = P::size > 1 ? 2 * P::size : 1;
#else
  static constexpr Index lanes = P::size;
#endif
  static constexpr Index height = packs * lanes;
  /// The widest packs have 32 registers, and the others 16.
  static constexpr Index width = sizeof(P) >= 64 ? 8 : 4;

  /// tile <- A B', where A has `height` rows and B has `width`. All are stored by columns.
  static void multiply(const Scalar* a, const Scalar* b, Index depth, Scalar* tile) {
    constexpr auto registers = std::make_index_sequence<packs * width>{};
#ifdef SADDLE_DETAIL_ASKS_FOR_AVX2
    if constexpr (lanes > P::size) {
      if (uses_avx2_kernels()) {
        return with_avx2(a, b, depth, tile, registers);
      }
    }
#endif
    for (Index i = 0; i < height; i += packs * P::size) {
      with_packs(a + i, b, depth, tile + i, registers);
    }
  }

 private:
  template <std::size_t... T>
  static void with_packs(const Scalar* a, const Scalar* b, Index depth, Scalar* tile,
                         std::index_sequence<T...> /*registers*/) {
    std::array<P, sizeof...(T)> sums{(static_cast<void>(T), P::filled(0))...};
    for (; depth > 0; --depth, a += height, b += width) {
      const std::array<P, packs> column{P::load(a), P::load(a + P::size), P::load(a + 2 * P::size)};
      (std::get<T>(sums).add_product(std::get<T % packs>(column), P::filled(b[T / packs])), ...);
    }
    (std::get<T>(sums).store(tile + T / packs * height + T % packs * P::size), ...);
  }

#ifdef SADDLE_DETAIL_ASKS_FOR_AVX2
  template <std::size_t... T>
  [[gnu::target("avx2,fma")]] static void with_avx2(const Scalar* a, const Scalar* b, Index depth,
                                                    Scalar* tile,
                                                    std::index_sequence<T...> /*registers*/) {
    using Wide [[gnu::vector_size(32), gnu::aligned(sizeof(Scalar)), gnu::may_alias]] = Scalar;
    Wide sums[sizeof...(T)]{};  // NOLINT(*-c-arrays): a template argument would lose the attributes
    for (; depth > 0; --depth, a += height, b += width) {
      const auto* column = reinterpret_cast<const Wide*>(a);
      ((sums[T] += column[T % packs] * b[T / packs]), ...);
    }
    ((reinterpret_cast<Wide*>(tile)[T] = sums[T]), ...);
  }
#endif
};

}  // namespace saddle::detail
