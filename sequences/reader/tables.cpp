#include "sequences/reader/tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "sequences/reader/file_limits.h"
#include "sequences/reader/lines.h"
#include "sequences/reader/literals.h"
#include "sequences/reader/npy.h"
#include "sequences/reader/printouts.h"
#include "sequences/reader/unpack.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

size_t count_cells(const Sheet& sheet) {
  size_t cells = 0;
  for (const SheetRow& row : sheet.rows) cells += row.cells.size();
  return cells;
}

/// Gives each table the settings in the comments above it; the last also gets those below. An alphabet holds until the
/// next is named. Source code says "length:" for other reasons too, so a line that makes no sense is passed over.
void read_comment_settings(const Source& source, std::vector<Sheet>& tables) {
  std::ranges::stable_sort(tables, {}, &Sheet::line);
  std::string_view rest = source.text;
  int number = 0;
  for (size_t t = 0; t < tables.size(); ++t) {
    Sheet stated{source};
    while (!rest.empty() && (number < tables[t].line || t + 1 == tables.size())) {
      constexpr size_t kLongestSetting = 1000;
      const std::string_view text = trim(take_line(rest).substr(0, kLongestSetting));
      const Line line{++number, std::string(text), !text.empty() && is_among(text[0], "#%/*\"")};
      Sheet alone{source};
      alone.attempt([&] { read_setting(alone, line); });
      // "alphabet" in the JSON of `seq show` is what its complex values were made from.
      const bool of_values =
          text.starts_with('"') && !tables[t].rows.empty() && tables[t].rows[0].cells[0].has_imaginary_unit;
      if (alone.error.empty() && !of_values) tables[t].attempt([&] { read_setting(stated, line); });
    }
    if (!stated.choices.alphabet && t > 0) stated.choices.alphabet = tables[t - 1].choices.alphabet;
    tables[t].choices = stated.choices;
    tables[t].origin = stated.origin;
  }
}

std::vector<Sheet> piece_tables(const Source& source, const std::vector<Piece>& pieces) {
  std::vector<Sheet> sheets;
  std::vector<Array> arrays;
  size_t cells = 0;
  for (const Piece& piece : pieces) {
    Array array{{.source = source, .name = piece.name}};
    Sheet& sheet = array.sheet;
    sheet.attempt([&] {
      if (piece.kind == Piece::refusal) sheet.fail(0, piece.content);
      if (piece.kind == Piece::text) read_lines(sheet, piece.content);
      if (piece.kind == Piece::npy) read_npy(array, piece.content, kMaxSequenceFileCells - cells);
    });
    require_at_most(source, cells += array.cells.size() + count_cells(sheet), kMaxSequenceFileCells, "cells");
    if (piece.kind == Piece::text) {
      sheets.push_back(std::move(sheet));
    } else {
      arrays.push_back(std::move(array));
    }
  }
  std::ranges::move(array_tables(std::move(arrays)), std::back_inserter(sheets));
  return sheets;
}

/// Tables without a name, or with the same, are told apart as name@1, name@2 ...
void give_unique_names(std::vector<Sheet>& tables) {
  std::map<std::string, int> total;
  std::map<std::string, int> seen;
  for (const Sheet& table : tables) ++total[table.name];
  for (Sheet& table : tables) {
    if (total[table.name] == 1 && (!table.name.empty() || tables.size() == 1)) continue;
    table.name = fmt::format("{}@{}", table.name.empty() ? "table" : table.name, ++seen[table.name]);
  }
}

std::string listing(const std::vector<Sheet>& tables) {
  constexpr size_t kMostListed = 60;
  std::vector<std::string> entries;
  for (size_t t = 0; t < std::min(tables.size(), kMostListed); ++t) {
    const Sheet& table = tables[t];
    const std::string size = !table.error.empty() ? "unreadable"
                             : table.layout == Sheet::list
                                 ? fmt::format("{} numbers", count_cells(table))
                                 : fmt::format("{} x {}", table.rows.size(), table.rows[0].cells.size());
    entries.push_back(fmt::format("{} ({}{})", table.name.empty() ? "one without a name" : printable(table.name), size,
                                  table.line > 0 ? fmt::format(", line {}", table.line) : ""));
  }
  if (tables.size() > kMostListed) entries.push_back(fmt::format("and {} more", tables.size() - kMostListed));
  return join(entries, ", ");
}

/// By its whole name, or else by the end of its path if no other has that.
const Sheet* table_named(const std::vector<Sheet>& tables, const std::string& name) {
  const auto exact = std::ranges::find(tables, name, &Sheet::name);
  if (exact != tables.end()) return &*exact;
  const auto ends_so = [&](const Sheet& table) { return table.name.ends_with("." + name); };
  return std::ranges::count_if(tables, ends_so) == 1 ? &*std::ranges::find_if(tables, ends_so) : nullptr;
}

/// A handful of numbers, such as a list of SNRs, is no rival to a table.
bool is_slight(const Sheet& table) {
  constexpr size_t kLeastCells = 6;
  return table.error.empty() && count_cells(table) < kLeastCells &&
         std::ranges::all_of(table.rows[0].cells, [](const Cell& cell) { return bit_string(cell).empty(); });
}

/// Lists that are one sequence each, and all that a file holds, are the rows of a set. Two of different names may be
/// anything, such as real and imaginary parts.
void join_single_rows(std::vector<Sheet>& tables) {
  const auto is_row = [&](const Sheet& table) {
    return table.layout == Sheet::list && table.error.empty() && table.rows.size() == 1 &&
           table.implied_length == count_cells(table) && table.implied_length == tables[0].implied_length;
  };
  if (tables.size() < 2 || !std::ranges::all_of(tables, is_row)) return;
  if (tables.size() == 2 && tables[0].name != tables[1].name) return;
  Sheet& set = tables[0];
  set.remarks.push_back(
      fmt::format("the rows are the {} lists from line {} to {}", tables.size(), set.line, tables.back().line));
  for (size_t t = 1; t < tables.size(); ++t) set.rows.push_back(std::move(tables[t].rows[0]));
  set.layout = Sheet::array;
  set.name.clear();
  tables.resize(1);
}

}  // namespace

std::vector<Sheet> text_tables(const Source& source, std::string_view file) {
  const Language language = language_of(file, source.text);
  const bool is_code = language == Language::c || language == Language::python;
  std::vector<Sheet> tables = is_code ? std::vector<Sheet>() : latex_tables(source);
  if (tables.empty()) tables = array_tables(literal_arrays(source, language));
  if (tables.empty()) tables = displayed_tables(source);
  std::erase_if(tables, [](const Sheet& table) { return table.rows.empty() && table.error.empty(); });
  if (tables.empty()) {
    read_lines(tables.emplace_back(Sheet{source}), source.text);
  } else {
    read_comment_settings(source, tables);
  }
  return tables;
}

std::optional<std::vector<Sheet>> binary_tables(const Source& source, const std::filesystem::path& path,
                                                std::string_view bytes) {
  if (bytes.starts_with(kNpyMagic)) return piece_tables(source, {{Piece::npy, "", std::string(bytes)}});
  if (bytes.starts_with("PK\3\4")) return piece_tables(source, unpack(source, "zip", path));
  if (bytes.starts_with("\xD0\xCF\x11\xE0")) {
    source.fail(0, "this is an old or encrypted Office file; save the sheet as .xlsx without a password, or as CSV");
  }
  // From version 5 the header ends with the byte order. Version 4 has no mark, but starts with a small 32-bit number.
  const bool marked = bytes.size() >= 128 && is_one_of(bytes.substr(126, 2), {"IM", "MI"}) &&
                      (bytes[124] == 0 || bytes[125] == 0) && bytes[0] != 0 && bytes[1] != 0;
  const bool old = path.extension() == ".mat" && bytes.substr(0, 20).find({"\0\0", 2}) != std::string_view::npos;
  const bool hdf5 = marked && (bytes[124] == 2 || bytes[125] == 2);
  if (marked || old) return piece_tables(source, unpack(source, hdf5 ? "hdf5" : "mat", path));
  return std::nullopt;
}

std::vector<Sheet> pick_tables(const Source& source, std::vector<Sheet> tables, const std::string& name) {
  std::erase_if(tables, [](const Sheet& table) { return table.rows.empty() && table.error.empty(); });
  if (tables.empty()) {
    source.fail(0, "there is no row of numbers; a sequence file has a row per sequence and a column per element");
  }
  if (table_named(tables, name) == nullptr || name.empty()) {
    if (!std::ranges::all_of(tables, is_slight)) std::erase_if(tables, is_slight);
  }
  if (name.empty() && !source.text.empty()) join_single_rows(tables);
  give_unique_names(tables);
  std::vector<Sheet> picked;
  const size_t plus = name.find('+');
  if (name.empty()) {
    if (tables.size() > 1) {
      source.fail(0, fmt::format("the file holds {} tables: {}. Pick one, as in {}", tables.size(), listing(tables),
                                 source.with(tables[0].name)));
    }
    picked = std::move(tables);
  } else if (const Sheet* table = table_named(tables, name)) {
    picked = {*table};
  } else {
    const Sheet* real = table_named(tables, name.substr(0, plus));
    const Sheet* imaginary = table_named(tables, name.substr(plus + 1));
    if (real == nullptr || imaginary == nullptr) {
      source.fail(0, fmt::format("no table has that name; the file holds {}", listing(tables)));
    }
    picked = {*real, *imaginary};
  }
  for (const Sheet& table : picked) {
    if (!table.error.empty()) throw InputError(table.error);
  }
  return picked;
}

}  // namespace pucchsim::reader
