#include "sim/scenario/keys/channel_model.h"
#include "sim/scenario/keys/key_builders.h"

namespace pucchsim {
namespace {

void store_model(Settings& settings, const Json& value) {
  if (value.is_string()) {
    settings.model = value;
    settings.channel.profile = named_profile(value);
    return;
  }
  const bool normalised = value.contains("normalised_delays");
  settings.model = normalised ? kNormalisedTaps : "this profile";
  settings.channel.profile = custom_profile(value[normalised ? "normalised_delays" : "delays_ns"], value["powers_db"],
                                            value.value("los_db", -HUGE_VAL));
}

void store_delay_spread(Settings& settings, const Json& value) {
  settings.delay_spread_ns = value;
  if (settings.model != kNormalisedTaps) {
    settings.channel.profile = named_profile(settings.model, value);
    return;
  }
  for (Tap& tap : settings.channel.profile.taps) tap.delay_ns *= value.get<double>();
}

void store_speed(Settings& settings, const Json& value) {
  constexpr double kLightSpeed = 299'792'458;
  settings.speed_kmh = value;
  settings.channel.doppler_hz = *settings.speed_kmh / 3.6 * settings.frequency_ghz.value_or(0) * 1e9 / kLightSpeed;
}

void store_timing(Settings& settings, const Json& value) {
  settings.channel.earliest_offset_us = value.is_object() ? value["uniform"][0] : value;
  settings.channel.latest_offset_us = value.is_object() ? value["uniform"][1] : value;
}

void store_domain(Settings& settings, const Json& value) {
  if (value != "auto") settings.domain = value == "time" ? Domain::time : Domain::frequency;
}

}  // namespace

std::vector<Key> channel_keys() {
  using namespace values;
  constexpr auto kChannel = &Setup::channel;
  const Condition fading = {"fading channels", [](const Settings& s) { return s.model != "awgn"; }};
  return {
      {"channel.model", channel_model(), "awgn",
       "The delay profile; `flat` is one Rayleigh tap. A name such as TDLC300-100 or EPA5 also sets doppler_hz. "
       "Your own taps may have normalised_delays in place of delays_ns, and a line-of-sight ray of the power los_db.",
       store_model},
      {"channel.delay_spread_ns",
       number(0.001, 1e5),
       "",
       "The rms delay spread. Required where it applies.",
       store_delay_spread,
       {"TDL-A to TDL-E, and normalised delays", [](const Settings& s) { return needs_delay_spread(s.model); }}},
      {"channel.doppler_hz",
       number(0, 6e4),
       "0",
       "The largest Doppler shift of Jakes' spectrum, up to half the subcarrier spacing.",
       into(kChannel, &Channel::doppler_hz),
       fading,
       {},
       {"channel.speed_kmh"}},
      {"channel.speed_kmh",
       number(0, 3e4),
       "",
       "In place of doppler_hz, with carrier.frequency_ghz.",
       store_speed,
       fading,
       {"0"},
       {"channel.doppler_hz"}},
      {"channel.rx_antennas", integer(1, 256), "1", "Receive antennas.", into(kChannel, &Channel::rx_antennas)},
      choice_key(
          "channel.correlation",
          {{"low", AntennaCorrelation::low},
           {"medium", AntennaCorrelation::medium},
           {"high", AntennaCorrelation::high}},
          "low",
          "Between the receive antennas, TS 38.104 G.2.3.1. With one transmit antenna, medium and high are alike.",
          kChannel, &Channel::correlation, fading),
      {"channel.timing_offset_us", fixed_or_uniform(-1000, 1000), "0",
       "Positive is late, up to one slot. A range is drawn from in each trial.", store_timing},
      {"channel.frequency_offset_hz", number(-1.2e6, 1.2e6), "0",
       "The carrier frequency offset, up to ten subcarriers.", into(kChannel, &Channel::frequency_offset_hz)},
      {"channel.loss_db", number(-100, 100), "0",
       "Attenuates the wanted signal below its stated SNR and SIR: an implementation margin, or a planted fault.",
       [](Settings& s, const Json& value) { s.loss_db = value; }},
      {"channel.domain", choice({"auto", "frequency", "time"}), "auto",
       "The per-subcarrier model, or the OFDM chain with its leakage. `auto` takes the first where that moves no curve "
       "by 0.05 dB.",
       store_domain},
  };
}

}  // namespace pucchsim
