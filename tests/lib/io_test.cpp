#include "io/lists.hpp"
#include "io/nodes.hpp"
#include "io/npy.hpp"
#include "io/row_format.hpp"
#include "io/table_reader.hpp"
#include "io/text_file.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support.hpp"

namespace scatkern::detail::test {
namespace {

TextTable table_of(std::string_view bytes, const TableLayout& layout = {}) {
  return parse_table(decode_text(bytes, "f"), "f", layout);
}

std::string as_utf16(std::string_view ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

}  // namespace

TEST_CASE("A table reads the same however it was saved", "[io]") {
  const std::string clean = "x,y\n0.5,-1250.5\n-0.25,3e-105\n0.125,7\n";
  const std::string bytes = GENERATE_COPY(
      as<std::string>(), clean, "\xEF\xBB\xBF" + clean, as_utf16(clean, false), as_utf16(clean, true),
      as_utf16(clean, false).substr(2), "X,Y\r\n-,-\r\n0.5,-1250.5\r\n-0.25,3e-105\r\n0.125,7",
      "x\ty\r0.5\t-1250.5\r-0.25\t3e-105\r0.125\t7\r", "sep=;\nx;y\n0,5;-1.250,5\n-0,25;3E-105\n0,125;7\n;\n",
      "  x   y\n 0.5D+00 -0.12505D+04\n -0.25d0 0.3-104\n .125 7.\n",
      "x, y\n0.5, \u22121250.5\n\u22120.25,\u00a03e\u2212105\n0.125, +7\n",
      "Run 12 of 2024\n\n# x y\n0.5 -1250.5 # first\n! pause\nC Fortran\n-0.25 3e-105\n\n0.125 7\nEnd of "
      "data, 3 rows\n",
      "\"x\",\"y\",\"\"\n\"0.5\",\"-1,250.5\",\n,,\n\"-0.25\",\"3e-105\",\n\"0.125\",\"7\",\n",
      "3\nx (cos) y (1/sr)\n0,5 -1250,5\n-0,25 3e-105\n0,125 7\n\x1A",
      "x,y,note\n0.5,-1250.5,caf\xE9\n-0.25,3e-105,\nx,y,note\n0.125,7,\"a, b\"\n");
  CAPTURE(bytes);
  const TextTable table = table_of(bytes);
  REQUIRE(table.rows.size() == 3);
  CHECK(table.column({"x"}) == 0);
  CHECK(table.column({"y"}) == 1);
  const std::array<std::array<const char*, 2>, 3> expected = {
      {{"0.5", "-1250.5"}, {"-0.25", "3e-105"}, {"0.125", "7"}}};
  for (std::size_t k = 0; k < 6; ++k) {
    CHECK(table.number(table.rows[k / 2], k % 2) == parse_exact(expected[k / 2][k % 2]));
  }
}

TEST_CASE("A bad row is named, wherever it is", "[io]") {
  const auto [bytes, place] = GENERATE(table<std::string, std::string>(
      {{"1 2\n3 x\n5 6\n7 8\n", "line 2: 'x' in column 2"},
       {"1 2\n3\n5 6\n7 8\n", "line 2: it has 1 columns"},
       {"1 2\n3 4 4\n5 6\n7 8\n", "line 2: it has 3 columns"},
       {"1 2\noops\n5 6\n7 8\n", "line 2"},
       {"1,2\n3,\n5,6\n7,8\n", "line 2"},
       {"1 2.O\n3 4\n5 6\n", "line 1: '2.O'"},
       {"1 2\n3 4\n5 n/a\n", "line 3: 'n/a'"},
       {"1 2\n3 4\n5 6\n7\n", "line 4"},
       {"x,y\nabout 1,2\n3,4\n5,6\n", "line 2: 'about 1'"},
       {"O.5 0.1\n0.3 0.4\n0.5 0.6\n", "line 1: 'O.5'"},
       {"0.5 oops\n0.3 0.4\n0.5 0.6\n", "line 1: 'oops'"},
       {"x,y\n0.3,0.4\n0.5,0.6\nabc,0.7\n", "line 4: 'abc'"},
       {"series 1 2 3 4 5 6 7 8 9\nx y\n0.1 0.2\n0.3 0.4\n0.5 0.6\n0.7 0.8\n0.9 1\n", "line 1"},
       {"1,2\n#DIV/0!,4\n5,6\n", "line 2: '#DIV/0!'"},
       {"x,y,m\nabout 1,2,3\n4,5,6\n7,8,9\n", "line 2: 'about 1'"},
       {"mu\nabout 0.5\n0.1\n0.2\n", "line 2"},
       {"mu\nn/a\n0.1\n0.2\n", "line 2: 'n/a'"},
       {"mu\n(0.5)\n0.1\n0.2\n", "line 2: '(0.5)'"},
       {"1;2,5\n3;1.234\n5;6,5\n7;8,5\n", "line 2: '1.234'"},
       {"just words\n", "no rows of numbers"},
       {"", "no rows of numbers"},
       {std::string("PK\3\4\0\0", 6), "not a text file"}}));
  CAPTURE(bytes);
  CHECK(mentions(refusal([&input = bytes] { table_of(input); }), place));
}

TEST_CASE("A skipped line that holds a number is noted", "[io]") {
  CHECK(mentions(table_of("wavelength 550\n3 4\n5 6\n").notes.at(0).text, "line 1 is taken as text"));
  CHECK(mentions(table_of("x,y\n3,4\n5,6\nTotal,10\n").notes.at(0).text, "line 4 is taken as text"));
  CHECK(table_of("x,y\n\uff13,4\n5,6\n").rows.size() == 2);
}

TEST_CASE("Decimal commas in one column are not two columns", "[io]") {
  const TextTable table = table_of("1\n0,7\n0,49\n0,343\n", {.one_column = true});
  CHECK(table.width == 1);
  CHECK(table.number(table.rows[2], 0) == Exact(49, 100));
  CHECK(table_of("0,1\n1,0\n2,0\n", {.one_column = true}).width == 2);
}

TEST_CASE("Users' text survives CSV, JSON and the shell", "[io]") {
  const std::string text = R"(table("a, 'b' #\c"))";
  const RowFormat csv{Format::csv, "scatkern-test", {{"note", "two\nlines"}}, {{"phase", true}, {"x"}}};
  const TextTable table = table_of(csv.header() + csv.row({text, "1"}, true));
  CHECK(table.rows[0].cells[0] == text);
  CHECK(table.setting("note") == "two lines");
  RowFormat json = csv;
  json.format = Format::json;
  CHECK(json.row({text, "inf"}, true) ==
        R"x( {"phase": "table(\"a, 'b' #\\c\")", "x": "inf"})x" + std::string("\n"));
  CHECK(shell_word("it's $x") == R"('it'\''s $x')");
}

TEST_CASE("Lists of modes", "[io]") {
  CHECK(parse_modes("7, 0:2,10:14:2") == std::vector{7, 0, 1, 2, 10, 12, 14});
  CHECK(whole_list_text({7, 0, 1, 2, 10}) == "7,0:2,10");
  for (const char* bad : {"-1", "3:1", "1.5", "", "1,,2", "0:1e9", "0:100000,0:100000", "1:2:0"}) {
    CHECK(!refusal([&] { parse_modes(bad); }).empty());
  }
}

TEST_CASE("Grids", "[io]") {
  Notes notes;
  CHECK(round_nodes<double>(parse_grid("uniform:5", notes)) == std::vector{-1.0, -0.5, 0.0, 0.5, 1.0});
  CHECK(round_nodes<double>(parse_grid("gauss:9", notes)) == gauss_legendre(9).nodes);
  const std::vector<double> streams = round_nodes<double>(parse_grid("double-gauss:4", notes));
  CHECK(ulps_apart(streams[2], (3 - sqrt(3.0)) / 6) < 3);
  CHECK(streams[0] == -streams[3]);
  CHECK(mentions(refusal([&] { parse_grid("gaus:8", notes); }), "did you mean 'gauss'"));
  CHECK(mentions(refusal([&] { parse_grid("double-gauss:7", notes); }), "even"));
}

TEST_CASE("A .npy header is aligned, and a cut file is refused", "[io]") {
  const std::string header = npy_header({1, 2, 3});
  CHECK(header.size() % 64 == 0);
  CHECK(parse_npy(header + std::string(48, '\0'), "f").shape == std::vector<std::size_t>{1, 2, 3});
  CHECK(mentions(refusal([&] { parse_npy(header + std::string(40, '\0'), "f"); }), "cut"));
}

TEST_CASE("Mutated input is read or refused, and nothing else", "[io]") {
  Seeded random(3);
  const std::string alphabet = "0123456789.,;-+eD \t\n\"#()*^=t/\xFF";
  const auto mutated = [&](std::string text) {
    for (std::size_t edits = 1 + random.below(4); edits > 0; --edits) {
      text.replace(random.below(text.size()), random.below(2), 1, alphabet[random.below(alphabet.size())]);
    }
    return text;
  };
  std::size_t accepted = 0;
  constexpr std::size_t trials = 1500;
  for (std::size_t trial = 0; trial < trials; ++trial) {
    accepted += static_cast<std::size_t>(fuzz::try_spec(
        mutated("0.5*f1(0.2,delta=1e-2,3) + formula(exp(-t^2)/(2-t)) + moments(\"m\",column=2)")));
    accepted +=
        static_cast<std::size_t>(fuzz::try_file(mutated("# title\nl,beta\n0,1\n1,2.4\n2,3.25\n3,170\n")));
  }
  CHECK(accepted > trials / 20);
  CHECK(accepted < 2 * trials);
}

}  // namespace scatkern::detail::test
