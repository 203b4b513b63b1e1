// unpack-zip FILE: passes on the worksheets of an Excel workbook (ECMA-376), or the arrays of NumPy's .npz.
#include <zip.h>

#include <map>
#include <memory>
#include <pugixml.hpp>
#include <string>
#include <vector>

#include "sequences/reader/unpackers/unpacker.h"

namespace pucchsim::reader {
namespace {

constexpr const char* kDamaged = "the workbook or archive is damaged or cut short";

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

/// A string, which may come in runs of different styles.
std::string string_of(pugi::xml_node item) {
  std::string text = child(item, "t").child_value();
  for (const pugi::xml_node run : children(item, "r")) text += child(run, "t").child_value();
  return text;
}

std::string cell_text(pugi::xml_node cell, const std::vector<std::string>& shared) {
  const std::string_view type = cell.attribute("t").value();
  const pugi::xml_text value = child(cell, "v").text();
  if (type == "inlineStr") return string_of(child(cell, "is"));
  if (value.empty()) return child(cell, "f").empty() || type == "str" ? "" : "#N/A";  // a formula never computed
  if (type != "s") return value.get();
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

void unpack_workbook(Archive& archive) {
  std::map<std::string, std::string> worksheets;
  std::vector<std::string> shared;
  const pugi::xml_document relations = archive.xml("xl/_rels/workbook.xml.rels");
  for (const pugi::xml_node relation : children(relations.document_element(), "Relationship")) {
    const std::string target = relation.attribute("Target").value();
    const std::string part = target.starts_with('/') ? target.substr(1) : "xl/" + target;
    const std::string_view type = relation.attribute("Type").value();
    if (type.ends_with("/worksheet")) worksheets[relation.attribute("Id").value()] = part;
    if (!type.ends_with("/sharedStrings")) continue;
    const pugi::xml_document strings = archive.xml(part);
    for (const pugi::xml_node item : children(strings.document_element(), "si")) shared.push_back(string_of(item));
  }
  const pugi::xml_document workbook = archive.xml("xl/workbook.xml");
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
  if (std::ranges::count(names, "xl/workbook.xml") > 0) return unpack_workbook(archive);
  std::erase_if(names, [](const std::string& name) { return !name.ends_with(".npy"); });
  if (names.empty())
    throw std::runtime_error("this archive is neither .xlsx nor .npz; save the table as one, or as CSV");
  for (const std::string& name : names) send(Piece::npy, name.substr(0, name.size() - 4), archive.read(name));
}

}  // namespace
}  // namespace pucchsim::reader

int main(int argc, char** argv) {
  return pucchsim::reader::run_unpacker(argc, argv, pucchsim::reader::unpack_zip);
}
