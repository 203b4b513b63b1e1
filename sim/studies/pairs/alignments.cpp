#include "sim/studies/pairs/alignments.h"

#include <map>

namespace pucchsim {
namespace {

/// Numbers each value once, in the order of first sight.
template <typename Key>
int number_of(std::map<Key, int>& numbers, const Key& key) {
  return numbers.emplace(key, numbers.size()).first->second;
}

class PatternList {
 public:
  explicit PatternList(std::vector<ComplexVector>& patterns) : patterns_(patterns) {}

  int add(const ComplexVector& hypothesis, const ComplexVector& waveform) {
    ComplexVector pattern(waveform.size());
    std::vector<int> rounded;
    for (size_t n = 0; n < pattern.size(); ++n) {
      pattern[n] = std::conj(hypothesis[n]) * waveform[n];
      rounded.push_back(4096 * std::lround(1000 * pattern[n].real()) + std::lround(1000 * pattern[n].imag()));
    }
    const int number = number_of(numbers_, rounded);
    if (number == patterns_.size()) patterns_.push_back(pattern);
    return number;
  }

 private:
  std::vector<ComplexVector>& patterns_;
  std::map<std::vector<int>, int> numbers_;
};

/// A user's transmitter, with a sequence of ones.
class Waveforms {
 public:
  Waveforms(const Carrier& carrier, Signal signal) : layout_(signal.payload()), sr_(signal.sr) {
    signal.sequences =
        std::make_shared<SequenceSet>(SequenceSet{"ones", "", "", {ComplexVector(signal.sequence_length(), 1)}});
    transmitter_ = signal.format->transmitter(carrier, signal);
  }

  uint32_t count() const { return 1 << layout_.size(); }
  bool is_sent(uint32_t payload) const {
    return sr_ != (payload >> layout_.bits == 0 ? SchedulingRequest::positive : SchedulingRequest::negative);
  }
  Payload batch(uint32_t payload) const {
    Payload bits(layout_.size());
    bits.words[0] = all_lanes(payload);
    return bits;
  }

  /// By payload.
  std::vector<ComplexVector> at(int slot, int n_id) {
    Payload all(layout_.size());
    all.words[0] = each_lane([&](int i) { return i % count(); });
    transmitter_->map(all, {all_lanes(slot), all_lanes(n_id), {}});
    std::vector<ComplexVector> waveforms(count());
    for (int i = 0; i < waveforms.size(); ++i) {
      for (const ComplexLanes& element : transmitter_->sent().all()) waveforms[i].push_back(element.at(i));
    }
    return waveforms;
  }

 private:
  PayloadLayout layout_;
  SchedulingRequest sr_;
  std::unique_ptr<Transmitter> transmitter_;
};

/// The waveforms of both in some slots and identities, all of which give the same patterns.
struct Meeting {
  std::vector<ComplexVector> wanted;
  std::vector<ComplexVector> other;
  double count = 0;
};

/// One user's waveforms in a slot, and how many of its identities give them.
using Choices = std::vector<std::pair<std::vector<ComplexVector>, int>>;

Choices choices_in(int slot, const Signal& signal, Waveforms& waveforms) {
  if (signal.n_id_rule == IdentityRule::fixed) return {{waveforms.at(slot, signal.n_id), 1}};
  std::vector<ComplexVector> patterns;
  PatternList seen(patterns);
  Choices choices;
  for (int n_id = 0; n_id < kIdentities; ++n_id) {
    const std::vector<ComplexVector> sent = waveforms.at(slot, n_id);
    const int number = seen.add(ComplexVector(sent.back().size(), 1), sent.back());
    if (number == choices.size()) choices.emplace_back(sent, 0);
    ++choices[number].second;
  }
  return choices;
}

/// Stops once there are more than `most`.
std::vector<Meeting> list_meetings(const Setup& setup, Waveforms& wanted, Waveforms& other, size_t most) {
  Signal own = setup.signal;
  Signal theirs = setup.interferers.front().signal;
  if (theirs.n_id_rule == IdentityRule::same) own.n_id_rule = theirs.n_id_rule = IdentityRule::fixed;  // it cancels
  std::vector<ComplexVector> patterns;
  PatternList seen(patterns);
  std::vector<Meeting> meetings;
  for (int slot = 0; slot < setup.carrier.slots_per_frame(); ++slot) {
    const Choices their_choices = choices_in(slot, theirs, other);
    for (const auto& [own_waveforms, own_count] : choices_in(slot, own, wanted)) {
      for (const auto& [their_waveforms, their_count] : their_choices) {
        const int number = seen.add(own_waveforms.back(), their_waveforms.back());
        if (number == meetings.size()) meetings.push_back({own_waveforms, their_waveforms});
        meetings[number].count += own_count * their_count;
      }
      if (meetings.size() > most) return meetings;
    }
  }
  return meetings;
}

}  // namespace

std::optional<Alignments> list_alignments(const Setup& setup, Metric metric, size_t most_contests) {
  Waveforms wanted(setup.carrier, setup.signal);
  Waveforms other(setup.carrier, setup.interferers.front().signal);
  const std::vector<Meeting> meetings = list_meetings(setup, wanted, other, most_contests);
  if (meetings.size() > most_contests) return std::nullopt;

  Alignments all;
  PatternList interferer_patterns(all.interferer_patterns);
  PatternList wanted_patterns(all.wanted_patterns);
  wanted_patterns.add(meetings[0].wanted[0], meetings[0].wanted[0]);
  std::map<std::array<int, 3>, int> contests;
  std::map<std::vector<std::pair<int, float>>, int> events;
  Outcome outcome(setup.signal.payload());
  double total = 0;
  const auto add_event = [&](const Meeting& meeting, uint32_t sent, const ComplexVector& theirs) {
    Alignments::Event event{0, interferer_patterns.add(meeting.wanted[sent], theirs)};
    for (uint32_t rival = 0; rival < wanted.count(); ++rival) {
      if (rival == sent) continue;
      const Alignments::Contest contest{event.own, interferer_patterns.add(meeting.wanted[rival], theirs),
                                        wanted_patterns.add(meeting.wanted[rival], meeting.wanted[sent])};
      outcome.score_sent(wanted.batch(sent), {wanted.batch(rival)}, -HUGE_VALF);
      event.rivals.emplace_back(number_of(contests, {contest.own, contest.rival, contest.wanted}),
                                (outcome.*metric->events)[0]);
      if (contests.size() > all.contests.size()) all.contests.push_back(contest);
    }
    std::ranges::sort(event.rivals);
    const int number = number_of(events, event.rivals);
    if (number == all.events.size()) all.events.push_back(event);
    all.events[number].probability += meeting.count;
    all.opportunities += meeting.count * (outcome.*metric->opportunities)[0];
    total += meeting.count;
  };
  for (const Meeting& meeting : meetings) {
    for (uint32_t sent = 0; sent < wanted.count(); ++sent) {
      for (uint32_t theirs = 0; theirs < other.count(); ++theirs) {
        if (wanted.is_sent(sent) && other.is_sent(theirs)) add_event(meeting, sent, meeting.other[theirs]);
      }
    }
    if (contests.size() > most_contests) return std::nullopt;
  }
  for (Alignments::Event& event : all.events) event.probability /= total;
  all.opportunities /= total;
  return all;
}

std::vector<int> relative_shifts(const ComplexVector& pattern) {
  std::vector<int> shifts;
  for (size_t n = 0; n < pattern.size(); n += kSubcarriersPerPrb) {
    const double turns = std::arg(pattern[n + 1] * std::conj(pattern[n])) / (2 * kPi);
    shifts.push_back(static_cast<int>(std::lround(12 * turns + 12) % 12));
  }
  return shifts;
}

}  // namespace pucchsim
