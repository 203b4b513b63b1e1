#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "sim/scenario/yaml/yaml_events.h"

namespace pucchsim {
namespace {

/// A handler for nlohmann-json's event parser. The stream that it reads from tells the line.
class JsonReader {
 public:
  using Type = YamlEvent::Type;

  JsonReader(const std::string& text, const std::string& source, bool numbered, const TakeEvent& take)
      : text_(text), stream_(text), source_(source), numbered_(numbered), take_(take) {}

  void read() { nlohmann::json::sax_parse(stream_, this); }

  bool null() { return send(Type::null); }
  bool boolean(bool value) { return send(Type::scalar, value ? "true" : "false"); }
  bool number_integer(int64_t value) { return send(Type::scalar, std::to_string(value)); }
  bool number_unsigned(uint64_t value) {
    const std::string digits = std::to_string(value);
    return send(Type::scalar, digits, follows_tight_comma(text_, last_read() - std::min(digits.size(), last_read())));
  }
  bool number_float(double /*value*/, const std::string& typed) { return send(Type::scalar, typed); }
  bool string(const std::string& value) { return send(Type::scalar, value); }
  bool key(const std::string& name) { return send(Type::scalar, name); }
  bool start_object(size_t /*size*/) { return send(Type::map); }
  bool start_array(size_t /*size*/) { return send(Type::list); }
  bool end_object() { return send(Type::end); }
  bool end_array() { return send(Type::end); }
  // Neither can occur in text that was accepted.
  static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }
  static bool parse_error(size_t /*at*/, const std::string& /*token*/, const std::exception& /*error*/) {
    return false;
  }

 private:
  /// The last character of a token, or the one after a number.
  size_t last_read() const { return stream_.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in) - std::streamoff{1}; }

  bool send(Type type, const std::string& text = "", bool after_tight_comma = false) {
    for (const size_t end = last_read(); counted_ < end; ++counted_) line_ += text_[counted_] == '\n' ? 1 : 0;
    take_({type, {source_, numbered_ ? line_ : 0}, text, "", after_tight_comma});
    return true;
  }

  const std::string& text_;
  std::istringstream stream_;
  const std::string& source_;
  bool numbered_;
  const TakeEvent& take_;
  size_t counted_ = 0;  ///< characters, of which line_ knows
  int line_ = 1;
};

}  // namespace

bool read_json_events(const std::string& text, const std::string& source, bool numbered, const TakeEvent& take) {
  if (!nlohmann::json::accept(text)) return false;
  JsonReader(text, source, numbered, take).read();
  return true;
}

}  // namespace pucchsim
