#include "sim/scenario/keys/value_types.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "text/encoding.h"
#include "text/words.h"

namespace pucchsim {
namespace {

using Kind = Node::Kind;

/// Whole numbers print without a fraction.
Json plain_number(double value) {
  return value == std::round(value) && std::abs(value) < 0x1p53 ? Json(static_cast<int64_t>(value)) : Json(value);
}

const std::string& scalar(const Node& node) {
  if (node.kind != Kind::scalar) throw BadValue("");
  return node.text;
}

/// The pieces of a list as MATLAB and NumPy print it; none unless all are numbers.
std::vector<std::string> numbers_without_commas(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return c == ';' || c == '\t'; }, ' ');
  std::vector<std::string> pieces = split(text, ' ');
  std::erase(pieces, "");
  if (!std::ranges::all_of(pieces, [](const std::string& piece) { return parse_number(piece).has_value(); })) return {};
  return pieces;
}

double read_number(const Node& node, double least, double most) {
  const std::optional<double> value = parse_number(scalar(node));
  if (const std::vector<std::string> numbers = numbers_without_commas(node.text); !value && numbers.size() > 1) {
    throw BadValue(fmt::format("the commas are missing, as in [{}, {}{}]; one number takes no blanks", numbers[0],
                               numbers[1], numbers.size() > 2 ? ", ..." : ""));
  }
  if (!value && node.text.find(',') != std::string::npos) {
    throw BadValue("use a decimal point, not a comma, and put a list in [ ]");
  }
  if (!value || *value < least || *value > most) throw BadValue("");
  return *value;
}

[[noreturn]] void refuse_name(const std::string& name, const std::vector<std::string>& names) {
  const std::optional<std::string> nearest = name.size() > 2 ? nearest_name(name, names) : std::nullopt;
  throw BadValue(nearest ? fmt::format("did you mean '{}'?", *nearest) : "");
}

/// YAML 1.1 editors see 1e6 and 1_000 as strings.
Json number_schema(const std::string& type, double least, double most) {
  const std::string hex = type == "integer" ? "|^\\s*0[xX][0-9a-fA-F]+\\s*$" : "";
  return {{"type", {type, "string"}},
          {"minimum", plain_number(least)},
          {"maximum", plain_number(most)},
          {"pattern", "^\\s*[-+\u2010-\u2014\u2212]?[0-9._]+([eE][-+\u2010-\u2014\u2212]?[0-9]+)?\\s*$" + hex}};
}

}  // namespace

Json read_numbers(const Node& node, double least, double most) {
  if (node.kind != Kind::list) throw BadValue("");
  Json numbers = Json::array();
  for (const Node& item : node.items) numbers.push_back(plain_number(read_number(item, least, most)));
  return numbers;
}

std::vector<const Node*> fields(const Node& node, const std::vector<std::string>& names, size_t required) {
  if (node.kind != Kind::map) throw BadValue("");
  std::vector<const Node*> found(names.size());
  for (const Node& item : node.items) {
    const auto name = std::ranges::find(names, fold_name(item.key), fold_name);
    if (name == names.end()) {
      throw BadValue(fmt::format("'{}' is unknown here; did you mean '{}'?", item.key,
                                 nearest_name(item.key, names).value_or(join(names, "' or '"))));
    }
    if (std::exchange(found[name - names.begin()], &item) != nullptr) throw BadValue(*name + " is given twice");
  }
  for (size_t i = 0; i < required; ++i) {
    if (found[i] == nullptr) throw BadValue(names[i] + " is missing");
  }
  return found;
}

std::string spelling_pattern(std::string_view name, bool separators_anywhere) {
  const std::string separators = "[-_ /]*";
  std::string pattern;
  for (const unsigned char c : name) {
    if (std::isalpha(c) != 0) {
      pattern += fmt::format("[{:c}{:c}]", std::tolower(c), std::toupper(c));
    } else if (std::isdigit(c) != 0 || c == '.') {
      pattern += c == '.' ? "\\." : std::string(1, static_cast<char>(c));
    }
    if (separators_anywhere ? std::isalnum(c) != 0 : c == '_') pattern += separators;
  }
  return pattern;
}

std::vector<double> expand_range(const std::string& text) {
  std::vector<double> parts;
  for (const std::string& piece : split(text, ':')) {
    const std::optional<double> part = parse_number(piece);
    if (!part) return {};
    parts.push_back(*part);
  }
  if (parts.size() != 2 && parts.size() != 3) return {};
  const double step = parts.size() == 3 ? parts[1] : 1;
  const double steps = (parts.back() - parts.front()) / step;
  if (step == 0 || steps < 0) throw BadValue("the order is from:step:to, and this step never gets there");
  if (steps > 0 && steps < 1 - 1e-9)
    throw BadValue("the order is from:step:to, and this step is longer than the range");
  if (!(steps + 1e-9 < kMostPoints))
    throw BadValue(fmt::format("that is more than the limit of {} points", kMostPoints));
  std::vector<double> numbers;
  for (int i = 0; i <= steps + 1e-9; ++i) {
    const double number = parts.front() + i * step;
    if (std::abs(number) >= 0x1p53) throw BadValue("a range is not exact this far out; list the values in [ ]");
    numbers.push_back(number == std::round(number) ? number + 0.0 : std::round(number * 1e9) / 1e9 + 0.0);
  }
  return numbers;
}

namespace values {

ValueType text() {
  return {"text", R"({"type": ["string", "number", "boolean"]})", [](const Node& node) {
            if (trim(scalar(node)).empty() || !is_utf8(node.text)) throw BadValue("");
            return Json(trim(node.text));
          }};
}

ValueType boolean() {
  const ValueType words = choice({"true|yes|on", "false|no|off"});
  return {"true or false", words.schema, [read = words.read](const Node& node) { return Json(read(node) == "true"); }};
}

ValueType number(double least, double most) {
  return {fmt::format("a number from {:g} to {:g}", least, most), number_schema("number", least, most).dump(),
          [=](const Node& node) { return plain_number(read_number(node, least, most)); }};
}

ValueType integer(double least, double most) {
  return {fmt::format("a whole number from {:.7g} to {:.7g}", least, most),
          number_schema("integer", least, most).dump(), [=](const Node& node) {
            const std::optional<uint64_t> exact = parse_unsigned(scalar(node));
            const double value = exact ? static_cast<double>(*exact) : read_number(node, least, most);
            if (value != std::round(value) || value < least || value > most) throw BadValue("");
            return plain_number(value);
          }};
}

ValueType unsigned_64() {
  Json schema = number_schema("integer", 0, 0);
  schema["maximum"] = UINT64_MAX;
  return {"a whole number from 0 to 2^64 - 1", schema.dump(), [](const Node& node) {
            if (const std::optional<uint64_t> value = parse_unsigned(scalar(node))) return Json(*value);
            const double inexact = read_number(node, 0, std::nextafter(0x1p64, 0));
            throw BadValue(inexact < 0x1p53 ? "" : "write every digit of a number this large");
          }};
}

ValueType integer_or_flag(double most) {
  ValueType flag = boolean();
  flag.read = [read = flag.read](const Node& node) { return Json(read(node) == true ? 1 : 0); };
  return either(integer(0, most), flag);
}

ValueType integer_among(const std::vector<int>& choices) {
  std::vector<std::string> names(choices.size());
  std::ranges::transform(choices, names.begin(), [](int value) { return std::to_string(value); });
  Json typed = choices;
  for (const std::string& name : names) typed.push_back(name);
  return {join(names, ", "), Json{{"enum", typed}}.dump(), [=](const Node& node) {
            const double value = read_number(node, choices.front(), choices.back());
            if (std::ranges::count(choices, value) == 0) throw BadValue("");
            return plain_number(value);
          }};
}

ValueType choice(const std::vector<std::string>& names) {
  std::vector<std::string> proper;
  std::map<std::string, std::string> by_spelling;
  Json spellings = Json::array();
  std::vector<std::string> patterns;
  for (const std::string& name : names) {
    const std::vector<std::string> all = split(name, '|');
    proper.push_back(all.front());
    for (const std::string& spelling : all) {
      by_spelling[fold_name(spelling)] = all.front();
      patterns.push_back(spelling_pattern(spelling, true));
      // Editors hand over what YAML 1.1 makes of a word.
      const bool is_true = spelling == "true" || spelling == "yes" || spelling == "on";
      const bool is_false = spelling == "false" || spelling == "no" || spelling == "off";
      if (spelling != "true" && spelling != "false") spellings.push_back(spelling);
      if (const std::optional<double> number = parse_number(spelling)) spellings.push_back(plain_number(*number));
      if ((is_true || is_false) && std::ranges::count(spellings, Json(is_true)) == 0) spellings.push_back(is_true);
    }
  }
  const Json any_case = {{"type", "string"}, {"pattern", "^(" + join(patterns, "|") + ")$"}};
  return {join(proper, ", "), Json{{"anyOf", {Json{{"enum", spellings}}, any_case}}}.dump(), [=](const Node& node) {
            const auto found = by_spelling.find(fold_name(trim(scalar(node))));
            if (found == by_spelling.end()) refuse_name(node.text, proper);
            return Json(found->second);
          }};
}

ValueType either(const ValueType& first, const ValueType& second) {
  return {first.allowed + ", or " + second.allowed,
          fmt::format(R"({{"anyOf": [{}, {}]}})", first.schema, second.schema), [=](const Node& node) {
            try {
              return first.read(node);
            } catch (const BadValue& one) {
              try {
                return second.read(node);
              } catch (const BadValue& other) {
                throw BadValue(*one.what() != '\0' ? one.what() : other.what());
              }
            }
          }};
}

ValueType rate_or_off(double least, double most) {
  ValueType rate = number(least, most);
  rate.schema = fmt::format(R"({{"anyOf": [{}, {{"type": "string", "pattern": "%$"}}]}})", rate.schema);
  rate.read = [=](Node node) {
    const bool percent = node.text.ends_with('%');
    if (percent) node.text.pop_back();
    const double scale = percent ? 100 : 1;
    return Json(read_number(node, least * scale, most * scale) / scale);
  };
  return either(rate, choice({"off|false|no|none"}));
}

ValueType number_series(double least, double most) {
  return {fmt::format("from:step:to, a number or a list, from {:g} to {:g}", least, most),
          R"({"type": ["number", "string", "array"], "items": {"type": ["number", "string"]}})", [=](const Node& node) {
            Json series = Json::array();
            std::set<double> seen;
            for (const Node& item : node.kind == Kind::list ? node.items : std::vector<Node>{node}) {
              std::vector<double> numbers = expand_range(scalar(item));
              if (numbers.empty()) numbers = {read_number(item, least, most)};
              for (const double value : numbers) {
                if (value < least || value > most) throw BadValue("");
                if (!seen.insert(value).second) throw BadValue(fmt::format("{:g} is there twice", value));
                series.push_back(plain_number(value));
              }
              if (seen.size() > kMostPoints) throw BadValue(fmt::format("the limit is {} points", kMostPoints));
            }
            if (series.empty()) throw BadValue("");
            return series;
          }};
}

ValueType integer_series(int least, int most) {
  ValueType type = number_series(least, most);
  type.allowed = fmt::format("a list of whole numbers from {} to {}, or from:to", least, most);
  type.read = [read = type.read](const Node& node) {
    Json numbers = read(node);
    for (const double number : numbers) {
      if (number != std::round(number)) throw BadValue("");
    }
    return numbers;
  };
  return type;
}

ValueType interval(double least, double most) {
  return {
      fmt::format("[from, to] within {:g} to {:g}", least, most),
      Json{{"type", "array"}, {"items", number_schema("number", least, most)}, {"minItems", 2}, {"maxItems", 2}}.dump(),
      [=](const Node& node) {
        Json ends = read_numbers(node, least, most);
        if (ends.size() != 2) throw BadValue("");
        if (ends[0] > ends[1]) throw BadValue("the smaller number comes first");
        return ends;
      }};
}

ValueType fixed_or_uniform(double least, double most) {
  const ValueType ends = interval(least, most);
  return either(
      number(least, most),
      {"{uniform: [from, to]}",
       fmt::format(R"({{"type": "object", "properties": {{"uniform": {}}}, "minProperties": 1, "maxProperties": 1}})",
                   ends.schema),
       [=](const Node& node) {
         return Json{{"uniform", ends.read(*fields(node, {"uniform"}, 1)[0])}};
       }});
}

ValueType sequence_source() {
  return {
      "a built-in set, a file, or {file: NAME, alphabet: NAME}",
      R"({"type": ["string", "object"], "minProperties": 1,
              "properties": {"file": {"type": "string"}, "alphabet": {"type": "string"}}})",
      [read = text().read](const Node& node) {
        if (node.kind != Kind::map) return read(node);
        const std::vector<const Node*> parts = fields(node, {"file", "alphabet"}, 1);
        return parts[1] == nullptr ? read(*parts[0]) : Json{{"file", read(*parts[0])}, {"alphabet", read(*parts[1])}};
      }};
}

ValueType stored_sets() {
  return {"a list of {file, alphabet, values}", R"({"type": "array", "items": {"type": "object"}})",
          [read = text().read](const Node& node) {
            if (node.kind != Kind::list) throw BadValue("");
            Json sets = Json::array();
            for (const Node& item : node.items) {
              const std::vector<const Node*> parts = fields(item, {"file", "values", "alphabet"}, 2);
              Json set = {{"file", read(*parts[0])}};
              if (parts[2] != nullptr) set["alphabet"] = read(*parts[2]);
              for (const Node& row : parts[1]->items) {
                Json elements = Json::array();
                for (const Node& element : row.items) elements.push_back(read_numbers(element, -1e3, 1e3));
                const bool pairs =
                    std::ranges::all_of(row.items, [](const Node& pair) { return pair.items.size() == 2; });
                if (!pairs || row.items.empty() || row.items.size() != parts[1]->items.front().items.size()) {
                  throw BadValue("values must be rows of equal length, of [re, im] pairs");
                }
                set["values"].push_back(std::move(elements));
              }
              if (!set.contains("values")) throw BadValue("values has no rows");
              sets.push_back(std::move(set));
            }
            return sets;
          }};
}

}  // namespace values
}  // namespace pucchsim
