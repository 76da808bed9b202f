#include "slab/layers/decay.hpp"
#include "slab/layers/layer.hpp"

// A layer that only attenuates: an absorber, or air in the modes above 2.
namespace scatkern::detail::slab {
namespace {

template <class Real>
class ClearLayer final : public SolvedLayer<Real> {
 public:
  ClearLayer(Medium<Real> medium, const Place<Real>& place) : medium_(std::move(medium)), place_(place) {
    const Dense<Real> dark = Dense<Real>::Zero(medium_.nodes, medium_.suns());
    this->response = {{}, transmission(place.tau), dark, dark};
  }

  void fill_inside(Light<Real>& light) const override {
    for (std::size_t level = place_.top + 1; level < place_.bottom(); ++level) {
      const Real depth = place_.depth_of(level);
      light.down.on_nodes(level) = transmission(depth).asDiagonal() * light.down.on_nodes(place_.top);
      light.up.on_nodes(level) =
          transmission(place_.tau - depth).asDiagonal() * light.up.on_nodes(place_.bottom());
    }
  }

 private:
  [[nodiscard]] Column<Real> transmission(const Real& length) const {
    return medium_.row_rates.head(medium_.nodes).unaryExpr([&](const Real& rate) {
      return surviving(rate, length);
    });
  }

  Medium<Real> medium_;
  Place<Real> place_;
};

}  // namespace

template <class Real>
std::unique_ptr<SolvedLayer<Real>> solve_clear(Medium<Real> medium, const Place<Real>& place) {
  return std::make_unique<ClearLayer<Real>>(std::move(medium), place);
}

#define SCATKERN_INSTANTIATE(Real) \
  template std::unique_ptr<SolvedLayer<Real>> solve_clear(Medium<Real>, const Place<Real>&);
SCATKERN_EACH_REAL(SCATKERN_INSTANTIATE)
#undef SCATKERN_INSTANTIATE

}  // namespace scatkern::detail::slab
