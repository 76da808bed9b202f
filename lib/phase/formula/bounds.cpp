#include "phase/formula/bounds.hpp"

// A formula near an interval as g + e, with bounds on |g| over a disc and on |e| over the interval.
namespace scatkern::detail {
namespace {

using Sufficient = std::function<bool(const FormulaBound&)>;

template <class Number>
double log_or_infinity(const Number& x) {
  return isnan(x) ? infinity : log_abs(x);
}

template <class Number>
FormulaBound bound_of(const Enclosure<Number>& enclosure, const Obstacles& obstacles) {
  const auto& [model, range] = enclosure;
  const Number swing =
      range.radius() + (range.low == range.high ? Number(0) : Number(epsilon<Number>() * range.magnitude()));
  return {{log_or_infinity(model.norm()), log_or_infinity(model.slack), log_abs(range.magnitude()),
           log_or_infinity(swing)},
          log_abs(min<Number>(range.low, 0)),
          obstacles};
}

/// The better parts of two bounds on the same function.
FormulaBound merged(FormulaBound a, const FormulaBound& b, double log_gain) {
  if (max(b.log_size - log_gain, b.log_slack) < max(a.log_size - log_gain, a.log_slack)) {
    a.log_size = b.log_size;
    a.log_slack = b.log_slack;
  }
  a.log_supremum = min(a.log_supremum, b.log_supremum);
  a.log_half_range = min(a.log_half_range, b.log_half_range);
  a.log_negative_part = min(a.log_negative_part, b.log_negative_part);
  if (isfinite(b.log_supremum)) {
    a.obstacles.may_be_not_real = a.obstacles.may_be_not_real && b.obstacles.may_be_not_real;
    if (!b.obstacles.kink) a.obstacles.kink.reset();
  }
  return a;
}

}  // namespace

/// One try at a bound, in one precision.
template <class Number>
class FormulaBounds::Attempt {
  using Model = TaylorModel<Number>;
  using Range = Interval<Number>;

 public:
  template <class Given>
  Attempt(const FormulaBounds& owner, const Neighbourhood<Given>& where, double log_gain, bool is_last_try)
      : owner_(owner),
        program_(owner.programs_.in<Number>()),
        backward_(where.backward),
        from_(convert<Number>(where.from)),
        to_(convert<Number>(where.to)),
        setting_{taylor_terms, 1, log_gain, is_last_try, {}} {
    choose_disc(convert<Number>(where.centre), convert<Number>(where.radius),
                convert<Number>(where.chord_radius));
    setting_.sign_at_ends = [&owner, &where](std::size_t node) {
      const auto sign_at = [&](const Given& w) {
        return sign_of_node(owner.programs_, node, Position<Given>::from_end(where.backward, w));
      };
      const int sign = sign_at(where.from);
      return sign == sign_at(where.to) ? sign : 0;
    };
  }

  FormulaBound run(const Sufficient& suffices) {
    Encloser<Number> plain(*program_, setting_);
    const Enclosure<Number>& whole = plain.run([&](std::size_t node) {
      return program_->nodes()[node].operation == Operation::affine ? affine(node) : theta(plain);
    });
    FormulaBound bound = on_disc(bound_of(whole, plain.obstacles()));
    for (std::size_t k = 0; k < owner_.charts_.size() && !suffices(bound); ++k) {
      if (const auto own = in_chart(k, plain)) bound = merged(bound, on_disc(*own), setting_.log_gain);
    }
    return bound;
  }

 private:
  /// The models are in w, or in the half chord u = sqrt(w/2) for a formula that needs the angle.
  void choose_disc(const Number& centre, const Number& radius, const Number& chord_radius) {
    uses_chord_ = owner_.needs_angle_[backward_ ? 1 : 0];
    const auto variable = [&](const Number& w) { return uses_chord_ ? Number(sqrt(w / 2)) : w; };
    const Number low = variable(from_);
    const Number high = variable(to_);
    Number middle = variable(centre);
    Number disc_radius = uses_chord_ ? chord_radius : radius;
    if (isinf(disc_radius) && owner_.is_even_ && !backward_ && centre + radius < 1.9) {
      // An even function of u is analytic in w, on the disc about 0 that holds the one asked for.
      middle = 0;
      disc_radius = variable(centre + radius);
    } else if (isinf(disc_radius)) {
      has_disc_ = false;
      middle = (low + high) / 2;
      disc_radius = high - low;
      setting_.log_gain = 8;
    }
    const Number half = max<Number>(high - middle, middle - low) + 2 * epsilon<Number>() * high;
    disc_radius = max<Number>(disc_radius + 2 * epsilon<Number>() * middle, half);
    setting_.extent = half / disc_radius;
    variable_.model.terms[0] = middle;
    variable_.model.terms[1] = disc_radius;
    variable_.model.noise = epsilon<Number>() * middle;
    variable_.range = intervals_.outward({low, high});
  }

  [[nodiscard]] FormulaBound on_disc(FormulaBound bound) const {
    if (!has_disc_) bound.log_size = bound.log_slack = infinity;
    return bound;
  }

  [[nodiscard]] Enclosure<Number> affine(std::size_t node) const {
    const auto at = [&](const Number& w) {
      return program_->affine(node, Position<Number>::from_end(backward_, w));
    };
    const Model w = uses_chord_ ? taylor_.line(taylor_.power(variable_.model, 2), 2) : variable_.model;
    const Tracked<Number> first = at(from_);
    const Tracked<Number> last = at(to_);
    return {taylor_.line(w, backward_ ? program_->slope(node) : Number(-program_->slope(node)), at(0).value),
            {min<Number>(first.value - first.noise, last.value - last.noise),
             max<Number>(first.value + first.noise, last.value + last.noise)}};
  }

  /// The angle from the nearer end, 2 asin(u).
  Enclosure<Number> angle(Encloser<Number>& encloser) const {
    const Enclosure<Number> half = encloser.function({.operation = Operation::asin}, variable_);
    return {taylor_.line(half.model, 2), {2 * half.range.low, 2 * half.range.high}};
  }

  Enclosure<Number> theta(Encloser<Number>& encloser) const {
    return backward_ ? moved(angle(encloser), -1, {-1, 1, SimpleNumber::Kind::times_pi}) : angle(encloser);
  }

  /// sign * x - centre
  [[nodiscard]] Enclosure<Number> moved(const Enclosure<Number>& x, int sign,
                                        const SimpleNumber& centre) const {
    Number shift = Number(-centre.numerator) / Number(centre.denominator);
    if (centre.kind == SimpleNumber::Kind::times_pi) shift *= pi<Number>();
    if (centre.kind == SimpleNumber::Kind::root) shift = (shift < 0 ? -1 : 1) * sqrt(abs(shift));
    return {taylor_.line(x.model, sign, shift),
            intervals_.sum(intervals_.outward({shift, shift}), sign > 0 ? x.range : -x.range)};
  }

  /// A parameter may be any value of its node, whatever z is.
  static Enclosure<Number> as_parameter(const Enclosure<Number>& node, std::size_t terms) {
    Model model(terms);
    model.terms[0] = node.model.terms[0];
    model.remainder = node.model.polynomial_norm(1) + node.model.remainder;
    model.noise = node.model.noise;
    model.slack = node.model.slack;
    return {std::move(model), node.range};
  }

  /// The bound on the disc of z about 0 that holds all its values, if z comes near 0.
  std::optional<FormulaBound> in_chart(std::size_t index, Encloser<Number>& plain) const {
    const Chart& chart = owner_.charts_[index];
    const bool is_angle = chart.variable != Chart::Variable::node;
    if (is_angle && backward_ != (chart.variable == Chart::Variable::backward_angle)) return {};
    const Enclosure<Number> z = is_angle ? angle(plain) : moved(plain[chart.node], 1, chart.centre);
    // Further from 0 the plain formula does well.
    constexpr double nearby = 1e-3;
    if (z.model.slack > 0 || abs(z.model.terms[0]) > max<Number>(8 * z.model.variation(), nearby)) return {};
    const Number scale = max<Number>(z.model.norm(), epsilon<Number>());
    // With little gain a node's range would replace its series, and a zero could not be divided out.
    const FormulaBound bound = on_chart_disc(index, plain, z, scale, max(setting_.log_gain, 8.0));
    // In the sliver of a kink, dividing by z magnifies rounding. A wider disc gives a closer range.
    if (is_angle || scale >= sqrt(epsilon<Number>())) return bound;
    FormulaBound wide = on_chart_disc(index, plain, z, nearby, infinity);
    wide.log_size = wide.log_slack = infinity;
    return merged(bound, wide, setting_.log_gain);
  }

  [[nodiscard]] FormulaBound on_chart_disc(std::size_t index, const Encloser<Number>& plain,
                                           const Enclosure<Number>& z, const Number& scale,
                                           double log_gain) const {
    const std::size_t terms = taylor_terms + static_cast<std::size_t>(owner_.charts_[index].depth);
    const auto program = owner_.chart_programs_[index].in<Number>();
    Encloser<Number> encloser(
        *program, {terms, min<Number>(1, z.range.magnitude() / scale), log_gain, setting_.is_last_try, {}});
    const Enclosure<Number>& whole = encloser.run([&](std::size_t k) {
      const FormulaNode& node = program->nodes()[k];
      if (node.operation == Operation::parameter) {
        return as_parameter(plain[static_cast<std::size_t>(node.index)], terms);
      }
      Model model(terms);
      model.terms[1] = scale;
      return Enclosure<Number>{std::move(model), z.range};
    });
    return bound_of(whole, encloser.obstacles());
  }

  const FormulaBounds& owner_;
  std::shared_ptr<const Program<Number>> program_;
  bool backward_;
  Number from_;
  Number to_;
  typename Encloser<Number>::Setting setting_;
  TaylorArithmetic<Number> taylor_;
  IntervalArithmetic<Number> intervals_;
  Enclosure<Number> variable_{Model(taylor_terms), {}};
  bool uses_chord_ = false;
  bool has_disc_ = true;
};

FormulaBounds::FormulaBounds(const Formula& formula)
    : programs_(formula), charts_(find_charts(formula)), is_even_(is_even_in_theta(formula)) {
  needs_angle_.fill(std::ranges::count(formula.nodes, Operation::theta, &FormulaNode::operation) > 0);
  is_even_ = is_even_ && needs_angle_[0];
  for (const Chart& chart : charts_) {
    chart_programs_.emplace_back(chart.formula);
    if (chart.variable == Chart::Variable::node) continue;
    needs_angle_[chart.variable == Chart::Variable::backward_angle ? 1 : 0] = true;
  }
}

template <class Number>
FormulaBound FormulaBounds::near(const Neighbourhood<Number>& where, double log_gain,
                                 const Sufficient& suffices) const {
  // A double zero beside a kink takes twice the digits that tell the interval's ends apart.
  const int most_digits = 400 + (3 * digits<Number>());
  const double log_width = log_abs(where.to - where.from);
  const double resolving_digits = (log_abs(where.to) - log_width) / std::numbers::ln10;
  FormulaBound bound;
  bound.obstacles.needs_digits = true;
  if (resolving_digits < digits<long double>() - 1 && log_width > log_abs(tiny<long double>()) / 2) {
    bound = Attempt<long double>(*this, where, log_gain, false).run(suffices);
  }
  for (int count = 40, tries = 2; bound.obstacles.needs_digits && !suffices(bound); count *= 2) {
    const bool is_last_try = count >= most_digits;
    if (count < resolving_digits + 8 && !is_last_try) continue;
    const ScopedDigits scope(count);
    const double log_before = bound.log_error({log_gain, 0});
    bound = Attempt<Mpfr>(*this, where, log_gain, is_last_try).run(suffices);
    bound.tries = tries++;
    // If more digits have changed nothing, rounding was not what stood in the way.
    const bool is_in_doubt = bound.obstacles.may_be_not_real || bound.obstacles.kink;
    if (!is_in_doubt && abs(bound.log_error({log_gain, 0}) - log_before) < 0.1) break;
    bound.is_lost_in_rounding = is_last_try && !suffices(bound);
    if (is_last_try) break;
  }
  return bound;
}

template FormulaBound FormulaBounds::near(const Neighbourhood<long double>&, double, const Sufficient&) const;
template FormulaBound FormulaBounds::near(const Neighbourhood<Mpfr>&, double, const Sufficient&) const;

}  // namespace scatkern::detail
