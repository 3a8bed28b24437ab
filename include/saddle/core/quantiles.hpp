// Medians and other order statistics of a Flat.
#pragma once

#include <algorithm>
#include <utility>

#include "saddle/core/flat.hpp"

namespace saddle::detail {

/// Up to about a thousand evenly spaced entries, from all ranks and on all.
template <class Scalar>
Flat<Scalar> even_sample(const Flat<Scalar>& own) {
  constexpr Index most = 1023;
  const Team team = own.team();
  const Index whole = team.sum(own.size());
  const Index first = team.sum_before(own.size());
  Flat<Scalar> sample(std::min(whole, most), 0);
  for (Index k = 0; k < sample.size(); ++k) {
    const Index i = k * whole / sample.size() - first;
    if (i >= 0 && i < own.size()) sample(k) = own(i);
  }
  team.sum_each(sample.data(), sample.size());
  return sample;
}

/// The entry that would stand at `place` if they were sorted.
template <class Scalar>
Scalar ranked(Flat<Scalar> values, Index place) {
  std::nth_element(values.data(), values.data() + place, values.data() + values.size());
  return values(place);
}

/// The entry with one in `parts` of them below it; 0 if there is none. Of a spread vector it is
/// an estimate.
template <class Scalar>
Scalar quantile(Flat<Scalar> values, Index parts) {
  if (values.team()) values = even_sample(values);
  const Index size = values.size();
  return size > 0 ? ranked(std::move(values), size / parts) : 0;
}

template <class Scalar>
Scalar median(Flat<Scalar> values) {
  return quantile(std::move(values), 2);
}

}  // namespace saddle::detail
