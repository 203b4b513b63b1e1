#pragma once

#include "sim/results/result.h"

/// What the program asks of its own figures before anyone sees them.
namespace pucchsim {

/// Throws std::logic_error, which names the curve, unless the figure is finite and lies from 0 to `most`.
void require_possible(double value, double most, const std::string& label, std::string_view figure);

/// The same for every figure of a curve and of its users, each of which must also lie within its interval.
void require_possible(const CurveResult& curve);

/// For the figures of another study, as they are written: none is NaN, and each `value` lies from `low` to `high`.
void require_possible(const Json& figures, const std::string& label);

/// If errors that noise causes rise with the SNR, by more than chance explains.
std::optional<std::string> rising_curve_warning(const CurveResult& curve);

}  // namespace pucchsim
