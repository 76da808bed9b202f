#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>

namespace scatkern::detail {

/// Shares immutable tables among threads. Past its capacity it forgets everything, which bounds its memory.
template <class Key, class Value>
class Cache {
 public:
  explicit Cache(std::size_t capacity) : capacity_(capacity) {}

  /// `make` runs once for a key; other threads that want that key wait for it.
  template <class Make>
  std::shared_ptr<const Value> get(const Key& key, std::size_t size, const Make& make) {
    const std::shared_ptr<Slot> slot = find(key, size);
    const std::scoped_lock lock(slot->mutex);
    if (!slot->value) slot->value = std::make_shared<const Value>(make());
    return slot->value;
  }

 private:
  struct Slot {
    std::mutex mutex;
    std::shared_ptr<const Value> value;
  };

  std::shared_ptr<Slot> find(const Key& key, std::size_t size) {
    const std::scoped_lock lock(mutex_);
    if (const auto found = slots_.find(key); found != slots_.end()) return found->second;
    auto slot = std::make_shared<Slot>();
    if (size > capacity_) return slot;
    if (used_ + size > capacity_) {
      slots_.clear();
      used_ = 0;
    }
    used_ += size;
    return slots_[key] = slot;
  }

  std::size_t capacity_;
  std::size_t used_ = 0;
  std::mutex mutex_;
  std::map<Key, std::shared_ptr<Slot>> slots_;
};

}  // namespace scatkern::detail
