#pragma once

namespace pucchsim::reader {

inline constexpr int kMaxSequenceFileMib = 16;
inline constexpr int kMaxUnpackedMib = 64;  ///< of all that is taken out of a compressed file
inline constexpr int kMaxSequenceFileRows = 10000;
inline constexpr int kMaxSequenceFileLines = 10 * kMaxSequenceFileRows;
inline constexpr int kMaxSequenceFileCells = 2000000;
inline constexpr int kMaxSequenceFileTables = 20000;

}  // namespace pucchsim::reader
