#include "sim/scenario/yaml/node.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>
#include <utility>

#include "sim/scenario/yaml/yaml_events.h"
#include "text/input_error.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim {
namespace {

using Kind = Node::Kind;

size_t bytes_of(const Node& node) {
  size_t bytes = sizeof(Node) + node.text.size() + node.key.size() + node.place.source.size();
  for (const Node& item : node.items) bytes += bytes_of(item);
  return bytes;
}

size_t depth_of(const Node& node) {
  size_t deepest = 0;
  for (const Node& item : node.items) deepest = std::max(deepest, 1 + depth_of(item));
  return deepest;
}

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Builds the tree from the parser's events, where limits apply before any work is done and duplicates still show.
class TreeBuilder {
 public:
  explicit TreeBuilder(bool numbered) : numbered_(numbered) {}

  Node take_root() { return std::move(root_); }

  void take(const YamlEvent& event) {
    using Type = YamlEvent::Type;
    switch (event.type) {
      case Type::null:
        return add({.place = event.place}, event.anchor);
      case Type::scalar:
        if (!open_.empty()) open_.back().after_tight_comma.push_back(event.after_tight_comma && is_digits(event.text));
        return add({.kind = Kind::scalar, .text = event.text, .place = event.place}, event.anchor);
      case Type::alias:
        return add_alias(event.text, event.place);
      case Type::list:
      case Type::map:
        require_depth(open_.size() + 1, event.place);
        anchors_.erase(event.anchor);
        open_.push_back(
            {{.kind = event.type == Type::list ? Kind::list : Kind::map, .place = event.place}, event.anchor});
        return;
      case Type::end:
        return close();
    }
  }

 private:
  struct Open {
    Node node;
    std::string anchor;
    std::optional<Node> key;
    std::map<std::string, int> key_lines;
    std::vector<Node> merged;
    std::vector<bool> after_tight_comma;
  };

  [[noreturn]] static void fail(const Place& place, const std::string& problem) {
    throw InputError(fmt::format("{}: {}", place.text(), problem));
  }

  static void require_depth(size_t depth, const Place& place) {
    if (depth > kDeepestNesting) fail(place, fmt::format("nesting is deeper than the limit of {}", kDeepestNesting));
  }

  void charge(const Node& copied, const Place& where) {
    alias_bytes_ += bytes_of(copied);
    if (alias_bytes_ > kMostAliasBytes) {
      fail(where, fmt::format("aliases expand to more than the limit of {} MiB", kMostAliasBytes >> 20));
    }
  }

  void add_alias(const std::string& name, const Place& place) {
    const auto found = anchors_.find(name);
    if (found == anchors_.end()) {
      fail(place, std::ranges::count(open_, name, &Open::anchor) > 0
                      ? "this alias refers to the value that contains it"
                      : fmt::format("this is not valid YAML: no anchor &{} stands before this alias", name));
    }
    charge(found->second, place);
    require_depth(open_.size() + depth_of(found->second), place);
    add(found->second, "");
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    if (numbered_) refuse_decimal_commas(done);
    for (Node& map : done.merged) {
      for (Node& item : map.items) {
        if (done.key_lines.emplace(item.key, 0).second) done.node.items.push_back(std::move(item));
      }
    }
    add(std::move(done.node), done.anchor);
  }

  /// YAML reads [0,5, 1,5] as four numbers and {a: 0,5} as two keys. In a list, only the spacing gives that away.
  static void refuse_decimal_commas(const Open& done) {
    const std::vector<Node>& items = done.node.items;
    const std::vector<bool>& tight = done.after_tight_comma;
    const bool in_pairs = done.node.kind == Kind::list && tight.size() == items.size() && items.size() > 2 &&
                          std::search_n(tight.begin(), tight.end(), 2, true) == tight.end();
    for (size_t i = 1; i < items.size(); ++i) {
      const bool stray_key = is_digits(items[i].key) && items[i].kind == Kind::empty && parse_number(items[i - 1].text);
      if (!stray_key && !(in_pairs && tight[i])) continue;
      const std::string& decimals = stray_key ? items[i].key : items[i].text;
      fail(items[i].place, fmt::format("'{0},{1}' looks like a decimal comma; write {0}.{1}{2}", items[i - 1].text,
                                       decimals, stray_key ? "" : ", or put a space after the comma for two values"));
    }
  }

  void add(Node node, const std::string& anchor) {
    if (!anchor.empty()) {
      charge(node, node.place);
      anchors_[anchor] = node;
    }
    if (open_.empty()) {
      if (node.kind == Kind::empty) return;
      if (root_.kind != Kind::empty) fail(node.place, "a second YAML document starts here; a file holds one scenario");
      root_ = std::move(node);
    } else if (open_.back().node.kind == Kind::list) {
      open_.back().node.items.push_back(std::move(node));
    } else if (!open_.back().key) {
      if (node.kind != Kind::scalar) fail(node.place, "a key must be plain text");
      open_.back().key = std::move(node);
    } else {
      add_entry(open_.back(), std::move(node));
    }
  }

  static void add_entry(Open& map, Node value) {
    const Node key = *std::exchange(map.key, std::nullopt);
    const auto [first, is_new] = map.key_lines.emplace(key.text, key.place.line);
    if (!is_new && !(is_digits(key.text) && value.kind == Kind::empty)) {
      fail(key.place, fmt::format("duplicate key '{}': it is also on line {}", key.shown(), first->second));
    }
    if (key.text == "<<") {
      map.merged = value.kind == Kind::list ? value.items : std::vector<Node>{value};
      const auto is_map = [](const Node& node) { return node.kind == Kind::map; };
      if (!std::ranges::all_of(map.merged, is_map)) fail(key.place, "'<<' merges a mapping, or a list of mappings");
      return;
    }
    value.key = key.text;
    value.place = key.place;
    map.node.items.push_back(std::move(value));
  }

  bool numbered_;
  std::vector<Open> open_;
  std::map<std::string, Node> anchors_;
  size_t alias_bytes_ = 0;
  Node root_;
};

/// Word processors and web pages indent with no-break spaces and turn a list's dash into a longer one. Text
/// copied from Markdown keeps its fences.
std::string with_plain_indents(std::string_view text) {
  std::string plain;
  for (size_t start = 0; start < text.size();) {
    const std::string_view line = text.substr(start, std::min(text.find('\n', start), text.size() - 1) + 1 - start);
    size_t indent = 0;
    while (indent < line.size() && (line[indent] == ' ' || (line[indent] & 0x80) != 0)) ++indent;
    const std::string signs = plain_signs(line.substr(0, indent));
    const bool is_fence = line.starts_with("```");
    const bool blank = signs.find_first_not_of(" -") == std::string::npos;
    plain.append(is_fence ? "#" : "").append(blank ? signs : line.substr(0, indent)).append(line.substr(indent));
    start += line.size();
  }
  for (size_t at = plain.find(":\u00A0"); at != std::string::npos; at = plain.find(":\u00A0", at)) {
    plain.replace(at, 3, ":  ");
  }
  return plain;
}

void refuse_tab_indents(const std::string& text, const std::string& source) {
  std::istringstream lines(text);
  std::string line;
  for (int number = 1; std::getline(lines, line); ++number) {
    const size_t content = line.find_first_not_of(" \t");
    if (content != std::string::npos && line[content] != '#' && line.find('\t') < content) {
      throw InputError(fmt::format("{}:{}: this line is indented with a tab; YAML allows only spaces", source, number));
    }
  }
}

}  // namespace

std::string Node::shown() const {
  constexpr size_t kLongest = 60;
  std::string typed = text;
  for (const Node& item : items) {
    if (typed.size() > kLongest) break;
    typed += (typed.empty() ? "" : ", ") + (kind == Kind::map ? item.key + ": " : "") + item.shown();
  }
  if (typed.size() > kLongest) {
    size_t end = kLongest;
    while (end > 0 && (typed[end] & 0xC0) == 0x80) --end;
    typed = typed.substr(0, end) + "...";
  }
  return printable(kind == Kind::list ? "[" + typed + "]" : kind == Kind::map ? "{" + typed + "}" : typed);
}

Node parse_yaml(std::string_view text, const std::string& source, bool numbered) {
  const std::string plain = numbered ? with_plain_indents(text) : std::string(text);
  const bool is_json = trim(plain).starts_with('{');
  if (numbered && !is_json) refuse_tab_indents(plain, source);
  TreeBuilder builder(numbered);
  const auto take = [&](const YamlEvent& event) { builder.take(event); };
  const auto restart = [&] { builder = TreeBuilder(numbered); };
  if (!read_json_events(plain, source, numbered, take)) read_yaml_events(plain, source, numbered, restart, take);
  return builder.take_root();
}

}  // namespace pucchsim
