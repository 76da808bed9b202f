#include "reference/proof/ball_formula.hpp"

#include <map>

namespace scatkern::detail::proof {
namespace {

bool meets_negative_axis(const ComplexBall& z) {
  return arb_contains_zero(acb_imagref(z.get())) != 0 && arb_is_positive(acb_realref(z.get())) == 0;
}

/// The cuts of the principal values: DLMF 4.2, 4.23 and 4.37.
bool meets_branch_cut(Operation operation, const ComplexBall& z) {
  const auto outside_unit = [](const ComplexBall& w) {
    return meets_negative_axis(1 - w) || meets_negative_axis(1 + w);
  };
  switch (operation) {
    case Operation::log:
    case Operation::sqrt:
      return meets_negative_axis(z);
    case Operation::asin:
    case Operation::acos:
    case Operation::atanh:
      return outside_unit(z);
    case Operation::atan:
    case Operation::asinh:
      return outside_unit(z * ComplexBall(0, 1));
    case Operation::acosh:
      return meets_negative_axis(z - 1);
    default:
      return false;
  }
}

ComplexBall function_of(Operation operation, const ComplexBall& z, bool analytic) {
  using enum Operation;
  static const std::map<Operation, void (*)(acb_ptr, acb_srcptr, slong)> functions = {
      {exp, acb_exp},   {log, acb_log},     {sqrt, acb_sqrt},   {sin, acb_sin},
      {cos, acb_cos},   {tan, acb_tan},     {asin, acb_asin},   {acos, acb_acos},
      {atan, acb_atan}, {sinh, acb_sinh},   {cosh, acb_cosh},   {tanh, acb_tanh},
      {sech, acb_sech}, {asinh, acb_asinh}, {acosh, acb_acosh}, {atanh, acb_atanh}};
  if (analytic && meets_branch_cut(operation, z)) return ComplexBall::indeterminate();
  if (operation != abs) return apply<ComplexBall>(functions.at(operation), z);
  ComplexBall result;
  acb_real_abs(result.get(), z.get(), static_cast<int>(analytic), precision());
  return result;
}

}  // namespace

BallFormula::BallFormula(const Formula& formula) : nodes_(formula.nodes) {
  for (const FormulaNode& node : nodes_) affine_.emplace_back(node.constant, node.slope);
}

ComplexBall BallFormula::at(const BallCosine& cosine, bool analytic) const {
  std::vector<ComplexBall> values(nodes_.size());
  const auto value_of = [&](std::size_t k) -> ComplexBall {
    const FormulaNode& node = nodes_[k];
    const ComplexBall& a = values[node.left];
    const ComplexBall& b = values[node.right];
    switch (node.operation) {
      case Operation::affine:
        return affine_[k].at(cosine);
      case Operation::pi:
        return Ball::pi();
      case Operation::add:
        return a + b;
      case Operation::subtract:
        return a - b;
      case Operation::multiply:
        return a * b;
      case Operation::divide:
        return a / b;
      case Operation::power:
        return power(a, b, analytic && node.degree != 0);
      default:
        return function_of(node.operation, a, analytic && node.degree != 0);
    }
  };
  for (std::size_t k = 0; k < nodes_.size(); ++k) {
    values[k] = value_of(k);
    // A bounded function of an indeterminate ball would hide that it is not analytic.
    if (analytic && acb_is_finite(values[k].get()) == 0) return ComplexBall::indeterminate();
  }
  return values.back();
}

}  // namespace scatkern::detail::proof
