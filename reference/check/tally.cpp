#include "reference/check/tally.hpp"

#include <bit>

namespace scatkern::detail::check {
namespace {

constexpr std::size_t worst_kept = 12;
/// For each Stokes parameter. That gives about 7 by 7 points in each of the lowest modes, with polarisation
/// too.
constexpr std::size_t sample_size = 600;
/// Past 4,000 no solver's grid is to be recognised.
constexpr std::size_t most_cosines = 4000;

/// Multiplying by odd constants and folding the halves spreads neighbours evenly.
std::uint32_t rank_of(double number) {
  auto bits = std::bit_cast<std::uint64_t>(abs(number) + 1);
  for (int round = 0; round < 3; ++round) bits = (bits ^ (bits >> 32U)) * 0x9E3779B97F4A7C15U;
  return static_cast<std::uint32_t>(bits >> 33U);
}

bool is_worse(const Entry& a, const Entry& b) {
  return a.passes == b.passes ? a.digits < b.digits : b.passes;
}

}  // namespace

void Tally::begin(const Batch& batch) {
  batch_ = &batch;
  const auto mark = [&](const std::vector<Direction>& directions, std::vector<Marks>& marks) {
    marks.clear();
    for (const Direction& direction : directions) {
      marks.push_back({acos(direction.cosine), rank_of(direction.cosine)});
      if (cosines_.size() < most_cosines) cosines_.insert(abs(direction.cosine));
    }
  };
  mark(batch.x, x_);
  mark(batch.y, y_);
  mode_ranks_.clear();
  for (const int m : batch.modes) {
    // Conventions and signs show in the modes 0, 1 and 2.
    mode_ranks_.push_back(m < 3 ? 0 : rank_of(m));
    modes_.resize(max(modes_.size(), static_cast<std::size_t>(m) + 1));
  }
}

KeptEntry Tally::kept(const Entry& entry) const {
  const Direction& x = batch_->x[entry.place.i];
  const Direction& y = batch_->y[entry.place.j];
  KeptEntry copy{entry, batch_->phases, x.cosine, y.cosine, batch_->modes[entry.place.k]};
  copy.place = {x.index, y.index, 0, entry.place.entry};
  return copy;
}

unsigned Tally::regions_of(const Place& place) const {
  constexpr double near = 0.2;
  constexpr double pi = std::numbers::pi;
  const double a = x_[place.i].angle;
  const double b = y_[place.j].angle;
  return (a == b ? regions::diagonal : 0) | (abs(a - b) < near ? regions::near_diagonal : 0) |
         (abs(a + b - pi) < near ? regions::near_backward : 0) |
         (min(a, b) < near || max(a, b) > pi - near ? regions::near_pole : 0);
}

KeptEntry* Tally::add(const Entry& entry) {
  const Place& place = entry.place;
  if (with_map_) add_to_map(entry);
  const bool is_number = isfinite(entry.given) || entry.passes;
  const auto tenth = static_cast<std::size_t>(is_number ? std::clamp(10 * entry.digits, 0.0, 1e5) : 0);
  if (tenth >= tenths_.size()) tenths_.resize(tenth + 1);
  ++tenths_[tenth];
  if (is_number) {
    const double error = isfinite(entry.error) ? entry.error : 0;
    const Count one{1, entry.passes ? 0U : 1U, error, error + entry.doubt - entry.allowed};
    by_region_.at(regions_of(place)).add(one);
    const int m = batch_->modes[place.k];
    modes_[static_cast<std::size_t>(m)].add(one);
    if (stokes_ > 1) add_to_entries(entry, one, m);
    const std::uint32_t rank = max({x_[place.i].rank, y_[place.j].rank, mode_ranks_[place.k]});
    if (rank < rank_limit_) add_to_sample(entry, rank);
  } else if (non_numbers_++ == 0) {
    first_non_number_ = kept(entry);
  }
  return worst_.size() < worst_kept || is_worse(entry, worst_[mildest_]) ? add_to_worst(entry) : nullptr;
}

void Tally::add_to_entries(const Entry& entry, const Count& one, int m) {
  const std::size_t place = entry.place.entry;
  entries_[place].add(one);
  if (one.worst > 1e-3 && PointSymmetry{}.is_zero(m, place)) ++misplaced_;
  const bool has_one_v = (place / 4 == 3) != (place % 4 == 3);
  if (has_one_v && abs(entry.truth) > 2 * entry.allowed * entry.scale) shows_sign_of_v_ = true;
}

KeptEntry* Tally::add_to_worst(const Entry& entry) {
  KeptEntry& slot = worst_.size() < worst_kept ? worst_.emplace_back() : worst_[mildest_];
  slot = kept(entry);
  mildest_ =
      static_cast<std::size_t>(std::max_element(worst_.begin(), worst_.end(), is_worse) - worst_.begin());
  return &slot;
}

void Tally::add_to_sample(const Entry& entry, std::uint32_t rank) {
  sample_.emplace(rank, kept(entry));
  if (sample_.size() <= sample_size * static_cast<std::size_t>(stokes_)) return;
  sample_.erase(std::prev(sample_.end()));
  rank_limit_ = sample_.rbegin()->first;
}

void Tally::add_to_map(const Entry& entry) {
  // A picture has about 400 pixels a side.
  constexpr double bins = 200;
  const auto include = [&](double x, double y, const ErrorPixel& seen) {
    ErrorPixel& pixel =
        is_binned_ ? map_[{std::round(x * bins) / bins, std::round(y * bins) / bins}] : map_[{x, y}];
    pixel = {max(pixel.error, seen.error), pixel.passes && seen.passes};
  };
  if (!is_binned_ && static_cast<double>(map_.size()) > 4 * bins * bins) {
    is_binned_ = true;
    for (const auto& [point, pixel] : std::exchange(map_, {})) include(point.first, point.second, pixel);
  }
  // Errors from 1e-17 to 1000 get their own colour.
  include(batch_->x[entry.place.i].cosine, batch_->y[entry.place.j].cosine,
          {std::clamp(entry.error, min(1e-17, entry.allowed / 1000), 1e3), entry.passes});
}

Count Tally::count(unsigned inside, unsigned outside) const {
  Count total;
  for (unsigned bits = 0; bits < by_region_.size(); ++bits) {
    if ((bits & inside) == inside && (bits & outside) == 0) total.add(by_region_.at(bits));
  }
  return total;
}

double Tally::digits_of(double share) const {
  const double wanted = share * static_cast<double>(count().values + non_numbers_);
  std::size_t below = 0;
  for (std::size_t tenth = 0; tenth < tenths_.size(); ++tenth) {
    below += tenths_[tenth];
    if (static_cast<double>(below) > wanted) return static_cast<double>(tenth) / 10;
  }
  return 0;
}

std::vector<KeptEntry> Tally::worst() const {
  std::vector<KeptEntry> entries = worst_;
  std::ranges::stable_sort(entries, is_worse);
  return entries;
}

std::vector<KeptEntry> Tally::sample() const {
  std::vector<KeptEntry> entries;
  for (const auto& ranked : sample_) entries.push_back(ranked.second);
  for (const KeptEntry& entry : worst_) {
    const auto is_same = [&](const KeptEntry& other) {
      return other.x == entry.x && other.y == entry.y && other.m == entry.m &&
             other.place.entry == entry.place.entry && other.given == entry.given;
    };
    if (std::ranges::none_of(entries, is_same)) entries.push_back(entry);
  }
  // The fits square these numbers.
  std::erase_if(entries, [](const KeptEntry& entry) {
    return !(entry.error < 1e100 && entry.scale > 1e-100 && isfinite(entry.truth));
  });
  return entries;
}

}  // namespace scatkern::detail::check
