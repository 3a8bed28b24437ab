// Working memory for const member functions that must not allocate on every call.
#pragma once

#include <any>
#include <atomic>

namespace saddle::detail {

/// Keeps one object between calls. A caller that finds it in use by another thread gets a
/// temporary, so the owner stays safe to share. A copy starts empty.
class Scratch {
 public:
  Scratch() = default;
  Scratch(const Scratch& /*other*/) noexcept {}
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): nothing is copied
  Scratch& operator=(const Scratch& /*other*/) noexcept { return clear(), *this; }
  ~Scratch() = default;

  /// Calls `task` with a `Memory` whose contents are unspecified.
  template <class Memory, class Task>
  auto with(const Task& task) const {
    if (busy_.exchange(true, std::memory_order_acquire)) {
      Memory temporary{};
      return task(temporary);
    }
    const Release release{busy_};
    auto* kept = std::any_cast<Memory>(&memory_);
    return task(kept != nullptr ? *kept : memory_.emplace<Memory>());
  }

  /// Drops the object, unless another thread is using it.
  void clear() const {
    if (busy_.exchange(true, std::memory_order_acquire)) return;
    const Release release{busy_};
    memory_.reset();
  }

 private:
  struct Release {
    std::atomic<bool>& busy;
    ~Release() { busy.store(false, std::memory_order_release); }
  };

  mutable std::any memory_;
  mutable std::atomic<bool> busy_{false};
};

}  // namespace saddle::detail
