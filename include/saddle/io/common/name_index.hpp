// Numbers distinct names in order of arrival, and finds them again.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace saddle::detail {

/// An open-addressed hash table, which allocates nothing for a single name. It holds fewer than
/// 2^31 names, and views of them: their text must outlive it.
class NameIndex {
 public:
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const {
    const Slot& slot = slots_[locate(name, hash_of(name))];
    if (slot.index == vacant) return std::nullopt;
    return slot.index;
  }

  /// The index of `name`, and whether it is new.
  std::pair<std::size_t, bool> insert(std::string_view name) {
    if (2 * names_.size() >= slots_.size()) grow();
    const std::uint32_t hash = hash_of(name);
    Slot& slot = slots_[locate(name, hash)];
    if (slot.index != vacant) return {slot.index, false};
    slot = {hash, static_cast<std::uint32_t>(names_.size())};
    names_.push_back(name);
    return {slot.index, true};
  }

  [[nodiscard]] std::string_view operator[](std::size_t index) const { return names_[index]; }
  [[nodiscard]] std::size_t size() const { return names_.size(); }

 private:
  static constexpr std::uint32_t vacant = UINT32_MAX;

  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t index = vacant;
  };

  static std::uint32_t hash_of(std::string_view name) {
    return static_cast<std::uint32_t>(std::hash<std::string_view>{}(name));
  }

  /// The slot that holds `name`, or the vacant one where it belongs.
  [[nodiscard]] std::size_t locate(std::string_view name, std::uint32_t hash) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t at = hash & mask;; at = (at + 1) & mask) {
      const Slot& slot = slots_[at];
      if (slot.index == vacant || (slot.hash == hash && names_[slot.index] == name)) return at;
    }
  }

  void grow() {
    std::vector<Slot> larger(2 * slots_.size());
    const std::size_t mask = larger.size() - 1;
    for (const Slot& slot : slots_) {
      if (slot.index == vacant) continue;
      std::size_t at = slot.hash & mask;
      while (larger[at].index != vacant) at = (at + 1) & mask;
      larger[at] = slot;
    }
    slots_ = std::move(larger);
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::vector<std::string_view> names_;
};

}  // namespace saddle::detail
