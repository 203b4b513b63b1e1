#include "coding/ldpc/mcs.h"

#include <catch2/catch.hpp>

#include "coding/transport_block.h"

using namespace pucchsim;

TEST_CASE("the MCS tables have their rows") {
  using enum McsTable;
  for (const auto& [table, precoded, count, index, qm, rate, pi2bpsk_rows] :
       {std::tuple{qam64, false, 29, 17, 6, 438., 0},
        {qam64, true, 28, 17, 6, 466., 2},
        {qam256, false, 28, 20, 8, 682.5, 0},
        {qam256, true, 28, 26, 8, 916.5, 0},
        {qam64_low_se, false, 29, 0, 2, 30., 0},
        {qam64_low_se, true, 28, 6, 2, 120., 6}}) {
    const std::span<const Mcs> rows = mcs_rows(table, precoded);
    REQUIRE(rows.size() == count);
    CHECK(rows[index].bits_per_symbol == qm);
    CHECK(rows[index].code_rate == rate / 1024);
    for (int i = 0; i < count; ++i)
      CHECK(rows[i].pi2bpsk_code_rate.value_or(0) == (i < pi2bpsk_rows ? 2 * rows[i].code_rate : 0));
  }
}

// TS 38.104 A.3, A.4, A.5 and A.9, with 12 data symbols. Three stand there twice, for two subcarrier spacings.
TEST_CASE("the 28 reference channels have their sizes") {
  struct Channel {
    McsTable table;
    bool precoded;
    int mcs, prbs, tbs, blocks, base_graph, z;
  };
  using enum McsTable;
  const Channel channels[] = {{qam64, false, 2, 25, 1352, 1, 2, 144},      {qam64, false, 2, 52, 2856, 1, 2, 288},
                              {qam64, false, 2, 106, 5768, 2, 2, 320},     {qam64, false, 2, 24, 1320, 1, 2, 144},
                              {qam64, false, 2, 51, 2792, 1, 2, 288},      {qam64, false, 2, 273, 14856, 4, 2, 384},
                              {qam64, true, 2, 25, 1352, 1, 2, 144},       {qam64, true, 2, 24, 1320, 1, 2, 144},
                              {qam64, false, 16, 25, 9224, 2, 1, 224},     {qam64, false, 16, 52, 19464, 3, 1, 320},
                              {qam64, false, 16, 106, 38936, 5, 1, 384},   {qam64, false, 16, 24, 8968, 2, 1, 208},
                              {qam64, false, 16, 51, 18960, 3, 1, 320},    {qam64, false, 16, 273, 100392, 12, 1, 384},
                              {qam64, false, 20, 25, 12040, 2, 1, 288},    {qam64, false, 20, 52, 25104, 3, 1, 384},
                              {qam64, false, 20, 106, 50184, 6, 1, 384},   {qam64, false, 20, 24, 11528, 2, 1, 288},
                              {qam64, false, 20, 51, 24576, 3, 1, 384},    {qam64, false, 20, 273, 131176, 16, 1, 384},
                              {qam256, false, 20, 25, 18960, 3, 1, 320},   {qam256, false, 20, 52, 39936, 5, 1, 384},
                              {qam256, false, 20, 24, 18432, 3, 1, 288},   {qam256, false, 20, 106, 81976, 10, 1, 384},
                              {qam256, false, 20, 273, 208976, 25, 1, 384}};
  for (const Channel& channel : channels) {
    CAPTURE(channel.mcs, channel.prbs);
    const Mcs mcs = mcs_rows(channel.table, channel.precoded)[channel.mcs];
    CHECK(transport_block_size(144, channel.prbs, mcs.code_rate, mcs.bits_per_symbol) == channel.tbs);
    const TransportSize size =
        transport_size({channel.tbs, mcs.code_rate, mcs.bits_per_symbol, 144 * channel.prbs * mcs.bits_per_symbol});
    CHECK(size.code_blocks == channel.blocks);
    CHECK(size.base_graph == channel.base_graph);
    CHECK(size.lifting_size == channel.z);
  }
}

TEST_CASE("the transport block size is right at the edges of its steps") {
  CHECK(transport_block_size(1, 1, 30. / 1024, 1) == 24);
  CHECK(transport_block_size(168, 10, 0.5, 2) == transport_block_size(156, 10, 0.5, 2));
  CHECK(transport_block_size(16, 239, 0.5, 2) == 3824);  // N_info = 3824
  CHECK(transport_block_size(153, 25, 0.5, 2) == 3840);  // 3825
  CHECK(transport_block_size(88, 45, 0.5, 2) == 3968);   // 3960 = 24 + 61.5 x 64: a tie, which goes up
  CHECK(transport_block_size(56, 71, 0.5, 2) == 3968);   // 3976
  CHECK(transport_block_size(16, 251, 0.5, 2) == 3968);  // 4016
  CHECK(transport_block_size(8, 503, 0.5, 2) == 4032);   // 4024 = 24 + 62.5 x 64: up again, not to the even one
  CHECK(transport_block_size(120, 3, 0.35, 4) == 504);   // 0.35 x 1440 falls short of 504 in doubles
}

TEST_CASE("every size of the tables divides into its code blocks") {
  int misfits = 0;
  for (const McsTable table : {McsTable::qam64, McsTable::qam256, McsTable::qam64_low_se}) {
    for (const Mcs& mcs : mcs_rows(table, false)) {
      for (int prbs = 1; prbs <= 275; ++prbs) {
        for (const int elements : {12, 66, 144, 162}) {
          const int qm = mcs.bits_per_symbol;
          const int a = transport_block_size(elements, prbs, mcs.code_rate, qm);
          misfits += transport_size({a, mcs.code_rate, qm, elements * prbs * qm}).fits ? 0 : 1;
        }
      }
    }
  }
  CHECK(misfits == 0);
}
