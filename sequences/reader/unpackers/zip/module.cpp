// unpack-zip FILE: passes on the worksheets of an Excel workbook (ECMA-376), or the arrays of NumPy's .npz.
#include <zip.h>

#include <charconv>
#include <filesystem>
#include <map>
#include <memory>
#include <pugixml.hpp>
#include <string>
#include <vector>

#include "sequences/reader/unpackers/unpacker.h"

namespace pucchsim::reader {
namespace {

constexpr const char* kDamaged = "the workbook or archive is damaged or cut short";
constexpr const char* kOtherArchive = "this archive is neither .xlsx nor .npz; save the table as one, or as CSV";

class Archive {
 public:
  explicit Archive(const char* path) : zip_(zip_open(path, ZIP_RDONLY, nullptr), zip_discard) {
    if (!zip_) throw std::runtime_error(kDamaged);
  }

  std::vector<std::string> names() const {
    std::vector<std::string> all;
    for (zip_int64_t i = 0; i < zip_get_num_entries(zip_.get(), 0); ++i) {
      if (const char* name = zip_get_name(zip_.get(), i, 0)) all.emplace_back(name);
    }
    return all;
  }

  /// Counts what is about to be unpacked or made, and throws if that is too much.
  void spend(size_t bytes) {
    if (bytes > room_)
      throw std::runtime_error(fmt::format("unpacked, the file is larger than the limit of {} MiB", kMaxUnpackedMib));
    room_ -= bytes;
  }

  std::string read(const std::string& name) {
    zip_stat_t entry;
    if (zip_stat(zip_.get(), name.c_str(), ZIP_FL_NOCASE, &entry) != 0) throw std::runtime_error(kDamaged);
    spend(entry.size);
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(zip_fopen_index(zip_.get(), entry.index, 0),
                                                                  zip_fclose);
    std::string bytes(entry.size, '\0');
    // Reading on to the end checks the CRC, and the declared size.
    char more = 0;
    if (!file || zip_fread(file.get(), bytes.data(), bytes.size()) != bytes.size() ||
        zip_fread(file.get(), &more, 1) != 0) {
      throw std::runtime_error(kDamaged);
    }
    return bytes;
  }

  pugi::xml_document xml(const std::string& name) {
    const std::string bytes = read(name);
    pugi::xml_document document;
    if (!document.load_buffer(bytes.data(), bytes.size(), pugi::parse_default | pugi::parse_ws_pcdata_single)) {
      throw std::runtime_error(kDamaged);
    }
    return document;
  }

 private:
  std::unique_ptr<zip_t, decltype(&zip_discard)> zip_;
  size_t room_ = size_t{kMaxUnpackedMib} << 20;
};

/// Some writers put a namespace's prefix before every name.
std::string_view local_name(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node node : parent) {
    if (local_name(node.name()) == name) found.push_back(node);
  }
  return found;
}

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return local_name(node.name()) == name; });
}

/// A workbook writes a control character, and the underscore of such an escape, as _x000D_ (ECMA-376 22.9.2.19).
std::string unescaped(std::string_view text) {
  constexpr size_t kLength = 7;
  std::string plain;
  while (!text.empty()) {
    unsigned code = 0;
    const bool is_escape = text.size() >= kLength && text.starts_with("_x") && text[kLength - 1] == '_' &&
                           std::from_chars(&text[2], &text[kLength - 1], code, 16).ptr == &text[kLength - 1] &&
                           code < 0x80;
    plain += !is_escape ? text.front() : code < ' ' ? ' ' : static_cast<char>(code);
    text.remove_prefix(is_escape ? kLength : 1);
  }
  return plain;
}

/// A string, which may come in runs of different styles.
std::string string_of(pugi::xml_node item) {
  std::string text = child(item, "t").child_value();
  for (const pugi::xml_node run : children(item, "r")) text += child(run, "t").child_value();
  return unescaped(text);
}

std::string cell_text(pugi::xml_node cell, const std::vector<std::string>& shared) {
  const std::string_view type = cell.attribute("t").value();
  const pugi::xml_text value = child(cell, "v").text();
  if (type == "inlineStr") return string_of(child(cell, "is"));
  if (value.empty()) return child(cell, "f").empty() || type == "str" ? "" : "#N/A";  // a formula never computed
  if (type != "s") return unescaped(value.get());
  if (value.as_ullong() >= shared.size()) throw std::runtime_error(kDamaged);
  return shared[value.as_ullong()];
}

/// 0 for "A7", 27 for "AB7"; `next` for a cell that does not say.
size_t column_of(pugi::xml_node cell, size_t next) {
  size_t column = 0;
  for (const char c : std::string_view(cell.attribute("r").value()).substr(0, 3)) {
    if (c < 'A' || c > 'Z') break;
    column = 26 * column + (c - 'A' + 1);
  }
  if (column > 0 && column <= next) throw std::runtime_error(kDamaged);
  return column > 0 ? column - 1 : next;
}

/// As Excel copies it: cells between tabs, and row N on line N.
std::string sheet_text(Archive& archive, pugi::xml_node sheet, const std::vector<std::string>& shared) {
  std::string text;
  size_t line = 1;
  for (const pugi::xml_node row : children(child(sheet, "sheetData"), "row")) {
    std::string cells;
    size_t next = 0;
    size_t tabs = 0;
    for (const pugi::xml_node cell : children(row, "c")) {
      const size_t column = column_of(cell, next);
      next = column + 1;
      std::string content = cell_text(cell, shared);
      if (content.empty()) continue;
      std::ranges::replace_if(
          content, [](char c) { return c == '\t' || c == '\n' || c == '\r' || c == '"'; }, ' ');
      archive.spend(column - tabs + content.size());
      cells.append(column - tabs, '\t').append(content);
      tabs = column;
    }
    const size_t number = row.attribute("r").as_uint(line);
    if (number < line) throw std::runtime_error(kDamaged);
    if (cells.empty()) continue;
    archive.spend(number - line);
    text.append(number - line, '\n').append(cells) += '\n';
    line = number + 1;
  }
  return text;
}

struct Relation {
  std::string id;
  std::string type;  ///< the last word of its address, such as "worksheet"
  std::filesystem::path part;
};

/// The parts that one refers to, or the archive itself for the empty name. A target is relative to that part's folder.
std::vector<Relation> relations_of(Archive& archive, const std::filesystem::path& part) {
  const std::filesystem::path folder = part.parent_path();
  const pugi::xml_document document = archive.xml(folder / "_rels" / (part.filename().string() + ".rels"));
  std::vector<Relation> relations;
  for (const pugi::xml_node relation : children(document.document_element(), "Relationship")) {
    const std::filesystem::path target = "/" / folder / relation.attribute("Target").value();
    const std::string type = relation.attribute("Type").value();
    relations.push_back({relation.attribute("Id").value(), type.substr(type.rfind('/') + 1),
                         target.lexically_normal().relative_path()});
  }
  return relations;
}

/// The archive's main part, or else the usual place of a workbook.
std::string main_part(Archive& archive, const std::vector<std::string>& names) {
  if (std::ranges::count(names, "_rels/.rels") > 0) {
    for (const Relation& relation : relations_of(archive, "")) {
      if (relation.type == "officeDocument") return relation.part;
    }
  }
  return std::ranges::count(names, "xl/workbook.xml") > 0 ? "xl/workbook.xml" : "";
}

void unpack_workbook(Archive& archive, const std::string& name) {
  const pugi::xml_document workbook = archive.xml(name);
  if (local_name(workbook.document_element().name()) != "workbook") throw std::runtime_error(kOtherArchive);
  std::map<std::string, std::string> worksheets;
  std::vector<std::string> shared;
  for (const Relation& relation : relations_of(archive, name)) {
    if (relation.type == "worksheet") worksheets[relation.id] = relation.part;
    if (relation.type != "sharedStrings") continue;
    const pugi::xml_document strings = archive.xml(relation.part);
    for (const pugi::xml_node item : children(strings.document_element(), "si")) shared.push_back(string_of(item));
  }
  for (const pugi::xml_node sheet : children(child(workbook.document_element(), "sheets"), "sheet")) {
    const auto is_id = [](pugi::xml_attribute attribute) { return local_name(attribute.name()) == "id"; };
    const auto part = worksheets.find(sheet.find_attribute(is_id).value());
    if (part == worksheets.end()) continue;  // a chart
    const pugi::xml_document document = archive.xml(part->second);
    send(Piece::text, sheet.attribute("name").value(), sheet_text(archive, document.document_element(), shared));
  }
}

void unpack_zip(const char* path) {
  Archive archive(path);
  std::vector<std::string> names = archive.names();
  if (const std::string part = main_part(archive, names); part.ends_with(".xml")) return unpack_workbook(archive, part);
  std::erase_if(names, [](const std::string& name) { return !name.ends_with(".npy"); });
  if (names.empty()) throw std::runtime_error(kOtherArchive);
  for (const std::string& name : names) send(Piece::npy, name.substr(0, name.size() - 4), archive.read(name));
}

}  // namespace
}  // namespace pucchsim::reader

int main(int argc, char** argv) {
  return pucchsim::reader::run_unpacker(argc, argv, pucchsim::reader::unpack_zip);
}
