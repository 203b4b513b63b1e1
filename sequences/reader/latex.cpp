#include <algorithm>
#include <cctype>
#include <utility>

#include "sequences/reader/file_limits.h"
#include "sequences/reader/lines.h"
#include "sequences/reader/printouts.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

bool is_table_environment(std::string_view name) {
  return name.starts_with("tabu") || name.ends_with("matrix") || is_one_of(name, {"array", "longtable", "tblr"});
}

/// Turns tables into lines of cells between tabs, by dropping what only styles them.
class LatexReader {
 public:
  LatexReader(const Source& source, bool bare) : source_(source), rest_(source.text), depth_(bare ? 1 : 0) {}

  std::vector<Sheet> run() {
    const bool bare = depth_ > 0;
    while (!rest_.empty()) step();
    if (depth_ > 0 && !bare) source_.fail(start_, "this table has no \\end");
    if (depth_ > 0) end_table();
    return std::move(sheets_);
  }

 private:
  std::string_view advance(size_t count) {
    const std::string_view passed = rest_.substr(0, count);
    line_ += static_cast<int>(std::ranges::count(passed, '\n'));
    rest_.remove_prefix(passed.size());
    return passed;
  }

  /// The inside of the group that comes next, if one does.
  std::string_view argument(char open = '{', char close = '}') {
    if (!rest_.starts_with(open)) return {};
    size_t size = 1;
    for (int depth = 1; size < rest_.size() && depth > 0; ++size)
      depth += (rest_[size] == open) - (rest_[size] == close);
    return advance(size).substr(1, size - 2);
  }

  void add(std::string_view text) {
    if (depth_ == 0 || (row_.text.empty() && text == " ")) return;
    if (row_.text.empty()) row_.number = line_;
    require_short_line(source_, line_, (row_.text += text).size());
  }

  void end_cell() { add(std::string(1 + std::exchange(spanned_, 0), '\t')); }

  void end_row() {
    // "--3" is a dash, and in "$- 3$" the blank means nothing.
    std::string text;
    for (const char c : plain_signs(row_.text)) {
      if (!text.ends_with('-') || !is_among(c, "- ")) text += c;
    }
    if (!trim(text).empty()) rows_.push_back({row_.number, std::move(text)});
    require_at_most(source_, rows_.size(), kMaxSequenceFileLines, "lines");
    row_ = {};
    spanned_ = 0;
  }

  void end_table() {
    end_row();
    Sheet& sheet = sheets_.emplace_back(Sheet{.source = source_, .name = label_, .line = start_});
    require_at_most(source_, sheets_.size(), kMaxSequenceFileTables, "tables");
    sheet.attempt([&] { read_lines(sheet, rows_); });
    rows_.clear();
    label_.clear();
  }

  void take_environment(bool begins) {
    const std::string_view name = argument();
    if (depth_ == 0 && name.starts_with("table")) {
      label_.clear();
      first_of_float_ = begins ? sheets_.size() : SIZE_MAX;
    }
    if (!is_table_environment(name)) return;
    if (!begins) {
      if (depth_ > 0 && --depth_ == 0) end_table();
      return;
    }
    if (depth_++ == 0) start_ = line_;
    if (name.ends_with("matrix")) return;
    if (is_one_of(name, {"tabularx", "tabulary", "tabular*"})) argument();
    argument('[', ']');
    argument();
  }

  /// A label names the table of its float, before or after it.
  void take_label() {
    label_ = argument().substr(0, 100);
    label_.erase(0, label_.rfind(':') + 1);
    if (depth_ == 0 && first_of_float_ + 1 == sheets_.size()) sheets_.back().name = std::exchange(label_, "");
  }

  void take_command() {
    const auto is_letter = [](unsigned char c) { return std::isalpha(c) != 0; };
    const size_t letters = std::ranges::find_if_not(rest_, is_letter) - rest_.begin();
    const std::string_view name = advance(std::max<size_t>(letters, 1));
    if (name == "begin" || name == "end") return take_environment(name == "begin");
    if (name == "label") return take_label();
    if (name == "\\" || name == "tabularnewline" || name == "cr") {
      if (rest_.size() > 1 && rest_[0] == '[') argument('[', ']');
      if (depth_ == 1) return end_row();
      return add(" ");
    }
    if (name == "multicolumn")
      spanned_ = static_cast<int>(std::clamp(parse_number(argument()).value_or(1), 1.0, 99.0)) - 1;
    if (name == "multirow") argument();
    if (is_one_of(name, {"multicolumn", "multirow", "cline", "cmidrule", "hhline", "phantom", "hphantom", "hspace",
                         "vspace", "rowcolor", "cellcolor", "color", "textcolor", "caption", "noalign"})) {
      argument('[', ']');
      argument('(', ')');
      argument();
    } else if (name.ends_with("dots")) {
      add("...");
    } else if (name == "textminus") {
      add("-");
    } else if (is_one_of(name, {",", ";", ":", " ", "quad", "qquad", "enspace"})) {
      add(" ");
    } else if (name.ends_with("rule") || name == "addlinespace") {
      argument('[', ']');
    } else if (!name.starts_with("text") && !name.starts_with("math") && !name.starts_with("end") &&
               !is_one_of(name, {"hline",      "bf",   "bfseries",  "bm",  "boldsymbol", "emph",
                                 "it",         "tt",   "underline", "num", "small",      "footnotesize",
                                 "scriptsize", "left", "right",     "(",   ")",          "!",
                                 "{",          "}"})) {
      add(name);  // so that "\pi" or "\bar 1" does not pass for a plain number
    }
  }

  void step() {
    const char c = advance(1)[0];
    if (c == '%') {
      advance(rest_.find('\n'));
    } else if (c == '\\') {
      take_command();
    } else if (c == '&' && depth_ == 1) {
      end_cell();
    } else if (!is_among(c, "${}[]")) {
      add(is_among(c, "&~\t\n") ? " " : std::string_view(&c, 1));
    }
  }

  const Source& source_;
  std::string_view rest_;
  int depth_;  // of table environments; what an inner one holds is one cell of the outer
  int line_ = 1;
  int start_ = 1;
  int spanned_ = 0;  // further columns that the cell takes
  size_t first_of_float_ = SIZE_MAX;
  std::string label_;
  Line row_;
  std::vector<Line> rows_;
  std::vector<Sheet> sheets_;
};

}  // namespace

std::vector<Sheet> latex_tables(const Source& source) {
  bool rows = false;
  for (std::string_view rest = source.text; !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    if (line.empty() || is_among(line[0], "#%/*")) continue;
    for (size_t at = line.find("\\begin{"); at != std::string_view::npos; at = line.find("\\begin{", at + 1)) {
      const std::string_view name = line.substr(at + 7, 20);
      if (is_table_environment(name.substr(0, name.find('}')))) return LatexReader(source, false).run();
    }
    rows = rows || (std::ranges::count(line, '&') >= 2 && line.find("\\\\") != std::string_view::npos);
  }
  return rows ? LatexReader(source, true).run() : std::vector<Sheet>();
}

}  // namespace pucchsim::reader
