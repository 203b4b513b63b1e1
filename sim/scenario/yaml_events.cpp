#include "sim/scenario/yaml_events.h"

#include <fmt/core.h>
#include <yaml.h>

#include <algorithm>
#include <memory>
#include <nlohmann/json.hpp>

#include "text/input_error.h"
#include "text/table.h"

namespace pucchsim {
namespace {

/// The end of the double-quoted text that opens at `start`, past its quote.
size_t end_of_quotes(const std::string& text, size_t start) {
  size_t at = start + 1;
  while (at < text.size() && text[at] != '"') at += text[at] == '\\' ? 2 : 1;
  return std::min(at + 1, text.size());
}

/// JSON writes a character beyond U+FFFF as two surrogates, which libyaml knows only as one \U.
std::string with_joined_surrogates(std::string_view quoted) {
  const auto code_at = [&](size_t at) {
    const std::string digits(quoted.substr(std::min(at + 2, quoted.size()), 4));
    return at + 6 <= quoted.size() && quoted.substr(at, 2) == "\\u" ? std::strtol(digits.c_str(), nullptr, 16) : 0;
  };
  std::string joined;
  for (size_t at = 0, step = 0; at < quoted.size(); at += step) {
    const long high = code_at(at) - 0xD800;
    const long low = code_at(at + 6) - 0xDC00;
    const bool is_pair = high >= 0 && high < 0x400 && low >= 0 && low < 0x400;
    step = is_pair ? 12 : quoted[at] == '\\' ? 2 : 1;
    joined += is_pair ? fmt::format("\\U{:08X}", 0x10000 + (high << 10) + low) : std::string(quoted.substr(at, step));
  }
  return joined;
}

/// Any JSON is YAML 1.2, but libyaml wants rare characters escaped, and a key short and beside its colon.
std::string json_as_yaml(const std::string& json) {
  constexpr size_t kLongestPlainKey = 1000;
  std::string yaml;
  for (size_t at = 0; at < json.size();) {
    if (json[at] != '"') {
      yaml += json[at] == '\t' ? ' ' : json[at];
      ++at;
      continue;
    }
    const size_t end = end_of_quotes(json, at);
    const std::string ascii = nlohmann::json::parse(json.substr(at, end - at)).dump(-1, ' ', true);
    const size_t next = json.find_first_not_of(" \t\r\n", end);
    if (next < json.size() && json[next] == ':' && (next > end || ascii.size() > kLongestPlainKey)) yaml += "? ";
    yaml += with_joined_surrogates(ascii);
    at = end;
  }
  return yaml;
}

std::string name_text(const yaml_char_t* name) {
  return name != nullptr ? reinterpret_cast<const char*>(name) : "";
}

class EventReader {
 public:
  EventReader(const std::string& text, const std::string& source, bool numbered)
      : text_(text), source_(source), numbered_(numbered) {
    for (size_t at = 0; at < text.size(); ++at) {
      if ((text[at] & 0xC0) != 0x80) offsets_.push_back(at);
    }
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
    yaml_parser_set_encoding(&parser_, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(text.data()), text.size());
  }
  ~EventReader() { yaml_parser_delete(&parser_); }
  EventReader(const EventReader&) = delete;
  EventReader& operator=(const EventReader&) = delete;

  /// False if the parser stops at an error.
  bool read(const std::function<void(const YamlEvent&)>& take) {
    for (yaml_event_t event; yaml_parser_parse(&parser_, &event) != 0;) {
      const std::unique_ptr<yaml_event_t, decltype(&yaml_event_delete)> owner(&event, yaml_event_delete);
      if (event.type == YAML_STREAM_END_EVENT) return true;
      if (const std::optional<YamlEvent> own = translated(event)) take(*own);
    }
    return false;
  }

  /// The text in another spelling, if the error is libyaml's own. Otherwise the text as it is.
  std::string mended() const {
    std::string text = text_;
    const size_t at = offset(parser_.problem_mark);
    if (problem() == "found invalid Unicode character escape code") {
      const size_t start = offset(parser_.context_mark);
      const size_t length = end_of_quotes(text, start) - start;
      text.replace(start, length, with_joined_surrogates(text.substr(start, length)));
    } else if (problem() == "found unexpected ':'" && at + 1 < text.size() && text[at + 1] != '?') {
      text.insert(at + 1, " ");  // {key:, other:[1]}
    } else if (text[at] == '\t' && is_blank_or_comment(at)) {
      text.erase(at, text.find_first_not_of(" \t", at) - at).insert(at, " ");
    } else if (text[at] == '\t' && text.find_first_not_of(' ', text.rfind('\n', at) + 1) < at) {
      text[at] = ' ';  // after the dash of a list
    }
    return text;
  }

  [[noreturn]] void report_error() const {
    if (parser_.error == YAML_MEMORY_ERROR) throw std::bad_alloc();
    if (parser_.error == YAML_READER_ERROR) {
      const int line = std::count(text_.begin(), text_.begin() + std::min(parser_.problem_offset, text_.size()), '\n');
      fail(line,
           parser_.problem_value < 0 ? problem() : fmt::format("{} (U+{:04X})", problem(), parser_.problem_value));
    }
    const std::string context = parser_.context != nullptr ? parser_.context : "";
    const size_t opening = parser_.context_mark.line;
    if (context == "while scanning a quoted scalar") fail(opening, "the quote that opens here is not closed");
    if (context == "while scanning a simple key") fail(opening, "expected 'key: value'");
    const bool ran_out = offset(parser_.problem_mark) == text_.size();
    const size_t line = ran_out && !open_.empty() ? open_.back().start.line : parser_.problem_mark.line;
    if (ran_out && !open_.empty() && !open_.back().is_block) fail(line, "the bracket that opens here is not closed");
    const bool from_above = numbered_ && context.find("flow") != std::string::npos && opening != line;
    fail(line, problem() + (from_above ? fmt::format(", in the bracket that opens on line {}", opening + 1) : ""));
  }

 private:
  struct Collection {
    yaml_mark_t start;
    bool is_block = false;
  };

  std::string problem() const { return parser_.problem != nullptr ? parser_.problem : ""; }
  size_t offset(const yaml_mark_t& mark) const {
    return mark.index < offsets_.size() ? offsets_[mark.index] : text_.size();
  }
  Place place(size_t line) const { return {source_, numbered_ ? static_cast<int>(line) + 1 : 0}; }

  bool is_blank_or_comment(size_t from) const {
    const size_t next = text_.find_first_not_of(" \t", from);
    return next == std::string::npos || text_[next] == '#' || text_[next] == '\n';
  }

  [[noreturn]] void fail(size_t line, const std::string& problem) const {
    throw InputError(fmt::format("{}: this is not valid YAML: {}", place(line).text(), printable(problem)));
  }

  /// A tag such as !include would be passed over, though it changes the meaning.
  void require_plain_tag(const yaml_char_t* name, const yaml_event_t& event) const {
    const std::string tag = name_text(name);
    for (const char* type : {"str", "int", "float", "bool", "null", "seq", "map", "merge"}) {
      if (tag.empty() || tag == "!" || tag == fmt::format("tag:yaml.org,2002:{}", type)) return;
    }
    throw InputError(fmt::format("{}: the tag '{}' is not supported; if it is text, put it in quotes",
                                 place(event.start_mark.line).text(), printable(tag)));
  }

  /// A quote that was left open may end at a later one, as in a comment, and swallow the keys between.
  void require_indented_quote(const yaml_event_t& event) const {
    const auto block = std::find_if(open_.rbegin(), open_.rend(), [](const Collection& c) { return c.is_block; });
    if (block == open_.rend()) return;
    const size_t end = offset(event.end_mark);
    for (size_t at = offset(event.start_mark); at < end; ++at) {
      if (text_[at] != '\n') continue;
      const size_t content = text_.find_first_not_of(' ', at + 1);
      if (text_[content] == '\n' || content - at - 1 > block->start.column) continue;
      fail(event.start_mark.line, "the quote that opens here is not closed; text that goes on must be indented");
    }
  }

  YamlEvent scalar_event(const yaml_event_t& event) const {
    const auto& scalar = event.data.scalar;
    require_plain_tag(scalar.tag, event);
    const bool quoted =
        scalar.style == YAML_SINGLE_QUOTED_SCALAR_STYLE || scalar.style == YAML_DOUBLE_QUOTED_SCALAR_STYLE;
    if (quoted) require_indented_quote(event);
    const std::string value(reinterpret_cast<const char*>(scalar.value), scalar.length);
    const bool is_null = scalar.style == YAML_PLAIN_SCALAR_STYLE && name_text(scalar.tag) != YAML_STR_TAG &&
                         (value.empty() || value == "~" || value == "null" || value == "Null" || value == "NULL");
    const size_t at = offset(event.start_mark);
    const bool tight = at >= 2 && text_[at - 1] == ',' && text_[at - 2] >= '0' && text_[at - 2] <= '9';
    return {is_null ? YamlEvent::Type::null : YamlEvent::Type::scalar, place(event.start_mark.line),
            is_null ? "" : value, name_text(scalar.anchor), tight && !quoted};
  }

  YamlEvent open(YamlEvent::Type type, const yaml_event_t& event, const yaml_char_t* anchor, const yaml_char_t* tag,
                 bool is_block) {
    require_plain_tag(tag, event);
    // An anchor may stand before a block, on the line of its key; the block's own column is then where it ends.
    open_.push_back({is_block && (anchor != nullptr || tag != nullptr) ? event.end_mark : event.start_mark, is_block});
    return {type, place(event.start_mark.line), "", name_text(anchor)};
  }

  std::optional<YamlEvent> translated(const yaml_event_t& event) {
    using Type = YamlEvent::Type;
    const auto& data = event.data;
    switch (event.type) {
      case YAML_SCALAR_EVENT:
        return scalar_event(event);
      case YAML_ALIAS_EVENT:
        return YamlEvent{Type::alias, place(event.start_mark.line), name_text(data.alias.anchor)};
      case YAML_SEQUENCE_START_EVENT:
        return open(Type::list, event, data.sequence_start.anchor, data.sequence_start.tag,
                    data.sequence_start.style == YAML_BLOCK_SEQUENCE_STYLE);
      case YAML_MAPPING_START_EVENT:
        return open(Type::map, event, data.mapping_start.anchor, data.mapping_start.tag,
                    data.mapping_start.style == YAML_BLOCK_MAPPING_STYLE);
      case YAML_SEQUENCE_END_EVENT:
      case YAML_MAPPING_END_EVENT:
        open_.pop_back();
        return YamlEvent{Type::end};
      default:
        return std::nullopt;
    }
  }

  const std::string& text_;
  const std::string& source_;
  bool numbered_;
  std::vector<size_t> offsets_;  ///< of each character, which is what libyaml counts
  std::vector<Collection> open_;
  yaml_parser_t parser_{};
};

}  // namespace

void read_yaml_events(std::string text, const std::string& source, bool numbered, const std::function<void()>& restart,
                      const std::function<void(const YamlEvent&)>& take) {
  constexpr size_t kMostBytesReadAgain = 32 << 20;
  if (nlohmann::json::accept(text)) text = json_as_yaml(text);
  for (size_t read_again = 0;; read_again += text.size()) {
    EventReader reader(text, source, numbered);
    if (reader.read(take)) return;
    std::string mended = reader.mended();
    if (mended == text || read_again > kMostBytesReadAgain) reader.report_error();
    text = std::move(mended);
    restart();
  }
}

}  // namespace pucchsim
