// The inner products of a few long columns with a few others, summed in registers.
#pragma once

#include <array>
#include <cstddef>
#include <utility>

#include "saddle/core/vector_ops.hpp"
#include "saddle/linalg/kernels/pack.hpp"
#include "saddle/linalg/kernels/wide_registers.hpp"

namespace saddle::detail {

/// The columns are read where they lie. Packing them, as a block product does, would cost as much
/// as the arithmetic when there are only some hundreds.
template <class Scalar>
class TileDots {
  using P = Pack<Scalar>;

 public:
  /// The widest packs have 32 registers, and the others 16.
  static constexpr Index height = sizeof(P) >= 64 ? 6 : 4;
  static constexpr Index width = sizeof(P) >= 64 ? 4 : 3;
  /// About how many of its multiplications take the time of one entry of a sparse product.
  static constexpr double speed = sizeof(P) >= 64 ? 24 : 8;
  using Tile = std::array<Scalar, height * width>;

  /// Entry i + j * height is the product of the `depth` numbers at `left[i]` and at `right[j]`.
  static Tile of(const Scalar* const* left, const Scalar* const* right, Index depth) {
    constexpr auto registers = std::make_index_sequence<height * width>{};
    Tile tile{};
    Index done = 0;
#ifdef SADDLE_DETAIL_ASKS_FOR_AVX2
    if constexpr (P::size > 1) {
      if (uses_avx2_kernels()) done = with_avx2(left, right, depth, tile, registers);
    }
#endif
    if (done == 0) done = with_packs(left, right, depth, tile, registers);
    for (; done < depth; ++done) {
      for (Index k = 0; k < height * width; ++k) {
        tile.data()[k] += left[k % height][done] * right[k / height][done];
      }
    }
    return tile;
  }

 private:
  /// These return how many numbers of each column they took.
  template <std::size_t... T>
  static Index with_packs(const Scalar* const* left, const Scalar* const* right, Index depth,
                          Tile& tile, std::index_sequence<T...> /*registers*/) {
    std::array<P, sizeof...(T)> sums{(static_cast<void>(T), P::filled(0))...};
    Index p = 0;
    for (; p + P::size <= depth; p += P::size) {
      (std::get<T>(sums).add_product(P::load(left[T / width] + p), P::load(right[T % width] + p)),
       ...);
    }
    ((std::get<T / width + T % width * height>(tile) = std::get<T>(sums).sum()), ...);
    return p;
  }

#ifdef SADDLE_DETAIL_ASKS_FOR_AVX2
  template <std::size_t... T>
  [[gnu::target("avx2,fma")]] static Index with_avx2(const Scalar* const* left,
                                                     const Scalar* const* right, Index depth,
                                                     Tile& tile,
                                                     std::index_sequence<T...> /*registers*/) {
    using Wide [[gnu::vector_size(32), gnu::aligned(sizeof(Scalar)), gnu::may_alias]] = Scalar;
    constexpr Index lanes = sizeof(Wide) / sizeof(Scalar);
    Wide sums[sizeof...(T)]{};  // NOLINT(*-c-arrays): a template argument would lose the attributes
    Index p = 0;
    for (; p + lanes <= depth; p += lanes) {
      ((sums[T] += *reinterpret_cast<const Wide*>(left[T / width] + p) *
                   *reinterpret_cast<const Wide*>(right[T % width] + p)),
       ...);
    }
    const auto total = [](const auto& sum) {
      const Scalar half = (sum[0] + sum[1]) + (sum[2] + sum[3]);
      if constexpr (lanes > 4) return half + (sum[4] + sum[5]) + (sum[6] + sum[7]);
      return half;
    };
    ((std::get<T / width + T % width * height>(tile) = total(sums[T])), ...);
    return p;
  }
#endif
};

}  // namespace saddle::detail
