// yaml-cpp 0.7 accepts some text that YAML forbids, such as a quote that is never closed, and its events leave out
// how a value was written. So the reader looks at the text itself, at the mark that comes with each event.
#include "sim/scenario/yaml/yaml_events.h"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <bit>
#include <map>
#include <sstream>

#include "text/input_error.h"
#include "text/table.h"

namespace pucchsim {
namespace {

constexpr size_t kNowhere = std::string::npos;
constexpr std::string_view kBlanks = " \t\n";
constexpr char kHiddenQuestionMark = '\xF8';  // never a byte of UTF-8

bool is_among(char c, std::string_view characters) {
  return characters.find(c) != kNowhere;
}

/// yaml-cpp ends plain text in brackets at any '?', so those that do not mark a key are hidden from it.
std::string with_hidden_question_marks(std::string text) {
  for (size_t at = text.find('?'); at != kNowhere; at = text.find('?', at + 1)) {
    const size_t before = at == 0 ? kNowhere : text.find_last_not_of(' ', at - 1);
    const bool starts = before == kNowhere || is_among(text[before], "\n-?:[{,");
    if (!starts || (at + 1 < text.size() && !is_among(text[at + 1], kBlanks))) text[at] = kHiddenQuestionMark;
  }
  return text;
}

/// Shows those marks again, and gives the bare bytes that yaml-cpp makes of \N and \_ their first half.
std::string restored(const std::string& value) {
  std::string text;
  int owed = 0;  // bytes of this character
  for (const char c : value) {
    const int ones = std::countl_one(static_cast<unsigned char>(c));
    if (ones == 1 && owed == 0) text += '\xC2';
    owed = ones == 1 ? std::max(owed - 1, 0) : ones >= 2 && ones <= 4 ? ones - 1 : 0;
    text += c == kHiddenQuestionMark ? '?' : c;
  }
  return text;
}

/// JSON writes a character beyond U+FFFF as two surrogates, which yaml-cpp knows only as one \U.
std::string joined_surrogates(const std::string& pair) {
  if (pair.size() != 12 || !pair.starts_with("\\u") || pair.compare(6, 2, "\\u") != 0) return pair;
  const long high = std::strtol(pair.substr(2, 4).c_str(), nullptr, 16) - 0xD800;
  const long low = std::strtol(pair.substr(8, 4).c_str(), nullptr, 16) - 0xDC00;
  const bool is_pair = high >= 0 && high < 0x400 && low >= 0 && low < 0x400;
  return is_pair ? fmt::format("\\U{:08X}", 0x10000 + (high << 10) + low) : pair;
}

/// The text in another spelling, where yaml-cpp stumbled over valid YAML. Otherwise the text as it is.
std::string mended(std::string text, const YAML::Exception& error) {
  const size_t at = std::min<size_t>(error.mark.pos, text.size());
  if (error.msg.starts_with(YAML::ErrorMsg::INVALID_UNICODE) && at >= 6) {
    text.replace(at - 6, 12, joined_surrogates(text.substr(at - 6, 12)));
  } else if (error.msg == YAML::ErrorMsg::EOF_IN_SCALAR && !text.ends_with('\n')) {
    text += '\n';  // now the scalar comes as an event, with the line of its quote
  } else if (at > 0 && text[at - 1] == ':' && is_among(text[at], "[{")) {
    text.insert(at, " ");  // {key:[1]}
  } else if (error.msg == YAML::ErrorMsg::TAB_IN_INDENTATION) {
    const size_t next = std::min(text.find_first_not_of(" \t", at), text.size());
    if (next == text.size() || is_among(text[next], "#\n")) text.erase(at, next - at);
  }
  return text;
}

class EventReader : public YAML::EventHandler {
 public:
  using Type = YamlEvent::Type;

  EventReader(const std::string& text, const std::string& source, bool numbered, const TakeEvent& take)
      : text_(text), source_(source), numbered_(numbered), take_(take) {}

  /// Throws YAML::Exception for the errors that yaml-cpp finds.
  void read() {
    refuse_controls();
    std::istringstream stream(with_hidden_question_marks(text_));
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(*this)) {
    }
  }

  [[noreturn]] void report(const YAML::Exception& error) const {
    const size_t at = std::min<size_t>(error.mark.pos, text_.size());
    const int line = error.mark.line;
    if (error.msg.starts_with(YAML::ErrorMsg::UNKNOWN_ANCHOR) && at < text_.size()) {
      take_({Type::alias, place(line), text_.substr(at + 1, end_of_name(at) - at - 1)});  // which names the anchor
    }
    if (error.msg.starts_with(YAML::ErrorMsg::INVALID_UNICODE)) fail(line, "this escape is no Unicode character");
    const auto bracket = std::find_if(open_.rbegin(), open_.rend(), [](const Collection& c) { return c.is_bracket; });
    if (bracket != open_.rend()) {
      if (at == text_.size()) fail(bracket->line, "the bracket that opens here is not closed");
      fail(line, restored(error.msg) + in_bracket(*bracket, line));
    }
    // Where a line lacks its colon, the key runs on to the colon of the next.
    const size_t start = text_.rfind('\n', at) + 1;
    const bool expects_key = !open_.empty() && open_.back().is_map && !open_.back().expects_value();
    if (error.msg == YAML::ErrorMsg::MAP_VALUE && expects_key && start > 1 && text_.find(": ", start) >= at) {
      fail(line_of(text_.find_last_not_of(kBlanks, start - 1)), "expected 'key: value'");
    }
    fail(line, restored(error.msg));
  }

  // yaml-cpp starts a document at anything that is left over, and at a comma for ever.
  void OnDocumentStart(const YAML::Mark& mark) override {
    const size_t at = offset(mark);
    const bool is_announced =
        last_document_ == kNowhere || text_.compare(at, 3, "---") == 0 || text_.find("\n...", last_document_) < at;
    if (text_[at] == ',' || at == last_document_ || !is_announced)
      fail(mark.line, "unexpected text after the end of the value");
    last_document_ = at;
  }
  void OnDocumentEnd() override {}

  void OnAnchor(const YAML::Mark& /*mark*/, const std::string& name) override { anchor_ = restored(name); }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t id) override {
    send({Type::alias, place(mark.line), anchors_[id]}, mark, YAML::NullAnchor);
  }

  void OnNull(const YAML::Mark& mark, YAML::anchor_t id) override {
    if (open_.empty()) return send({Type::null, place(mark.line)}, mark, id);
    const Collection& in = open_.back();
    const size_t at = offset(mark);
    if (in.expects_value()) {
      // A value without a colon gets the mark of its key.
      if (in.is_block && at == in.last_start) fail(mark.line, "expected 'key: value'");
    } else if (!in.is_block && text_[at] == ',') {
      fail(mark.line, "an entry is missing before this comma");
    } else if (in.is_map && in.is_bracket && text_[at] != ':') {
      fail(mark.line, "expected a key, ',' or '}'" + in_bracket(in, mark.line));
    }
    // An empty entry of a list has the mark of what follows its dash.
    const size_t before = at > 0 ? text_.find_last_not_of(kBlanks, at - 1) : kNowhere;
    const bool follows_dash = !in.is_map && before != kNowhere && text_[before] == '-';
    const int lines_back = follows_dash ? static_cast<int>(std::count(&text_[before], &text_[at], '\n')) : 0;
    send({Type::null, place(mark.line - lines_back)}, mark, id);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t id, const std::string& value) override {
    const size_t at = offset(mark);
    const bool has_bare_tag = tag == "!" && text_[at] == '!' && !is_among(text_[at + 1], kBlanks);
    require_plain_tag(has_bare_tag ? "!" + value : tag, mark);
    const size_t content = content_of(mark);
    const bool is_quoted = (!value.empty() || tag == "!") && is_among(text_[content], "\"'");
    if (is_quoted) require_closed_quote(content);
    const bool is_plain = !is_quoted && !is_among(text_[content], "|>");
    const bool is_null = is_plain && tag != "tag:yaml.org,2002:str" &&
                         (value.empty() || value == "~" || value == "null" || value == "Null" || value == "NULL");
    send({is_null ? Type::null : Type::scalar, place(mark.line), is_null ? "" : restored(value), "",
          is_plain && follows_tight_comma(text_, at)},
         mark, id);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t id,
                       YAML::EmitterStyle::value style) override {
    open(Type::list, mark, tag, id, style == YAML::EmitterStyle::Block);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t id,
                  YAML::EmitterStyle::value style) override {
    open(Type::map, mark, tag, id, style == YAML::EmitterStyle::Block);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Collection {
    int line = 0;
    int column = 0;
    bool is_map = false;
    bool is_block = false;
    bool is_bracket = false;  ///< a lone pair in a list is neither that nor a block
    int items = 0;            ///< so far, counting keys and values apart
    size_t last_start = kNowhere;

    bool expects_value() const { return is_map && items % 2 == 1; }
  };

  Place place(int line) const { return {source_, numbered_ ? line + 1 : 0}; }
  size_t offset(const YAML::Mark& mark) const { return std::min<size_t>(mark.pos, text_.size()); }
  int line_of(size_t at) const { return std::count(text_.begin(), text_.begin() + std::min(at, text_.size()), '\n'); }
  size_t end_of_name(size_t at) const { return text_.find_first_of(" \t\n,[]{}", at); }

  std::string in_bracket(const Collection& bracket, int line) const {
    return numbered_ && bracket.line != line ? fmt::format(", in the bracket that opens on line {}", bracket.line + 1)
                                             : "";
  }

  [[noreturn]] void fail(int line, const std::string& problem) const {
    throw InputError(fmt::format("{}: this is not valid YAML: {}", place(line).text(), printable(problem)));
  }

  /// yaml-cpp takes U+0004 for the end of the text, guesses UTF-16 from a zero, and passes over any line after a %.
  void refuse_controls() const {
    for (size_t at = 0; at < text_.size(); ++at) {
      const unsigned char c = text_[at];
      const unsigned char next = text_[at + 1];
      const bool is_directive = c == '%' && (at == 0 || text_[at - 1] == '\n');
      if (is_directive && text_.compare(at, 6, "%YAML ") != 0 && text_.compare(at, 5, "%TAG ") != 0) {
        fail(line_of(at), "a line cannot start with %; a comment starts with #");
      }
      const bool is_high = c == 0xC2 && next >= 0x80 && next < 0xA0 && next != 0x85;
      if (is_high || c == 0x7F || (c < ' ' && !is_among(text_[at], "\t\n\r"))) {
        fail(line_of(at), fmt::format("control characters are not allowed (U+{:04X})", is_high ? next : c));
      }
    }
  }

  /// Where a value starts. Its mark stands before its anchor and its tag.
  size_t content_of(const YAML::Mark& mark) const {
    size_t at = offset(mark);
    while (at < text_.size() && is_among(text_[at], "&!#")) {
      at = text_.find_first_not_of(kBlanks, text_[at] == '#' ? text_.find('\n', at) : end_of_name(at));
    }
    return std::min(at, text_.size());
  }

  /// A quote that was left open may also end at a later one, as in a comment, and swallow the keys between.
  void require_closed_quote(size_t start) const {
    const char quote = text_[start];
    const auto block = std::find_if(open_.rbegin(), open_.rend(), [](const Collection& c) { return c.is_block; });
    bool is_indented = true;
    for (size_t at = start + 1; at < text_.size(); ++at) {
      if (quote == '"' && text_.compare(at, 2, "\\'") == 0) fail(line_of(at), "\\' is no escape; write ' alone");
      if (quote == '"' ? text_[at] == '\\' && text_[at + 1] != '\n' : text_.compare(at, 2, "''") == 0) {
        ++at;
      } else if (text_[at] == quote) {
        if (is_indented) return;
        fail(line_of(start), "the quote that opens here is not closed; text that goes on must be indented");
      } else if (text_[at] == '\n' && block != open_.rend()) {
        const size_t content = std::min(text_.find_first_not_of(' ', at + 1), text_.size());
        if (text_[content] != '\n' && static_cast<int>(content - at - 1) <= block->column) is_indented = false;
      }
    }
    fail(line_of(start), "the quote that opens here is not closed");
  }

  /// A tag such as !include would be passed over, though it changes the meaning.
  void require_plain_tag(const std::string& tag, const YAML::Mark& mark) const {
    for (const char* type : {"str", "int", "float", "bool", "null", "seq", "map", "merge"}) {
      if (tag == "?" || tag == "!" || tag == fmt::format("tag:yaml.org,2002:{}", type)) return;
    }
    throw InputError(fmt::format("{}: the tag '{}' is not supported; if it is text, put it in quotes",
                                 place(mark.line).text(), printable(restored(tag))));
  }

  void send(YamlEvent event, const YAML::Mark& mark, YAML::anchor_t id) {
    if (id != YAML::NullAnchor) event.anchor = anchors_[id] = anchor_;
    if (!open_.empty()) {
      ++open_.back().items;
      open_.back().last_start = offset(mark);
    }
    take_(event);
  }

  void open(Type type, const YAML::Mark& mark, const std::string& tag, YAML::anchor_t id, bool is_block) {
    require_plain_tag(tag, mark);
    send({type, place(mark.line)}, mark, id);
    // An anchor may stand before a block, on the line of its key. The block's column is then that of the next line.
    const size_t content = content_of(mark);
    const bool starts_below = std::count(&text_[offset(mark)], &text_[content], '\n') > 0;
    const size_t line_start = starts_below ? text_.rfind('\n', content) + 1 : 0;
    const int column =
        starts_below ? static_cast<int>(text_.find_first_not_of(' ', line_start) - line_start) : mark.column;
    const bool is_map = type == Type::map;
    open_.push_back({mark.line, column, is_map, is_block, !is_block && text_[content] == (is_map ? '{' : '[')});
  }

  void close() {
    open_.pop_back();
    take_({Type::end});
  }

  const std::string& text_;
  const std::string& source_;
  bool numbered_;
  const TakeEvent& take_;
  std::vector<Collection> open_;
  std::map<YAML::anchor_t, std::string> anchors_;
  std::string anchor_;  ///< the last that was announced
  size_t last_document_ = kNowhere;
};

}  // namespace

bool follows_tight_comma(std::string_view text, size_t at) {
  return at >= 2 && text[at - 1] == ',' && text[at - 2] >= '0' && text[at - 2] <= '9';
}

void read_yaml_events(std::string text, const std::string& source, bool numbered, const std::function<void()>& restart,
                      const TakeEvent& take) {
  constexpr size_t kMostBytesReadAgain = 8 << 20;
  while (text.starts_with("\uFEFF")) text.erase(0, 3);  // yaml-cpp would leave it out of its marks
  for (size_t read_again = 0;; read_again += text.size()) {
    EventReader reader(text, source, numbered, take);
    try {
      return reader.read();
    } catch (const YAML::Exception& error) {
      std::string other = mended(text, error);
      if (other == text || read_again > kMostBytesReadAgain) reader.report(error);
      text = std::move(other);
    }
    restart();
  }
}

}  // namespace pucchsim
