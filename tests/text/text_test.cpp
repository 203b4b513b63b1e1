#include <catch2/catch.hpp>

#include "support/files.h"
#include "text/encoding.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/table.h"
#include "text/words.h"

using namespace pucchsim;
using namespace std::string_literals;

TEST_CASE("every usual encoding gives the same text") {
  const std::string expected = "a: \u00B5s\nb\n";
  CHECK(decode_text("a: \xC2\xB5s\r\nb\r\n", "f") == expected);
  CHECK(decode_text("\xEF\xBB\xBF"s + expected, "f") == expected);
  CHECK(decode_text("a: \xB5s\rb\r", "f") == expected);
  const std::string little_endian = "a\0:\0 \0\xB5\0s\0\n\0b\0\n\0"s;
  CHECK(decode_text("\xFF\xFE" + little_endian, "f") == expected);
  CHECK(decode_text(little_endian, "f") == expected);
  CHECK(decode_text("\xFE\xFF\0"s + little_endian.substr(0, 15), "f") == expected);
  CHECK_THROWS_AS(decode_text("PK\3\4\0\0"s, "f"), InputError);
}

TEST_CASE("numbers are read as people type them") {
  CHECK(parse_number("1e6") == 1e6);
  CHECK(parse_number("1_000_000") == 1e6);
  CHECK(parse_number("010") == 10);
  CHECK(parse_number(" +.5 ") == 0.5);
  CHECK(parse_number("\u22123") == -3);
  for (const char* bad : {"", "1,5", "nan", "inf", "1e999", "0x10", "1_", "_1", "+-1", "3 dB"}) {
    CHECK_FALSE(parse_number(bad));
  }
}

TEST_CASE("a misspelt name finds its neighbour") {
  const std::vector<std::string> names = {"doppler_hz", "rx_antennas", "model"};
  CHECK(nearest_name("dopler_hz", names) == "doppler_hz");
  CHECK(nearest_name("antennas", names) == "rx_antennas");
  CHECK_FALSE(nearest_name("colour", names));
  CHECK(fold_name("TDL-C") == fold_name("tdl_c"));
}

TEST_CASE("text stays text in a spreadsheet") {
  CHECK(csv_text({{"=1+1", "-3.5", "-x", "a,\"b\"", "@a"}}) == "'=1+1,-3.5,'-x,\"a,\"\"b\"\"\",'@a\n");
}

TEST_CASE("files are written whole and read within a limit") {
  const test::ScratchFolder folder;
  write_atomically(folder.path() / "a", std::string(2 << 20, 'x'));
  CHECK(read_text(folder.path() / "a", 2).size() == 2 << 20);
  CHECK_THROWS_WITH(read_text(folder.path() / "a", 1), Catch::Contains("limit of 1 MiB"));
  CHECK_THROWS_AS(require_writable_folder(folder.path() / "a" / "b"), InputError);
}
