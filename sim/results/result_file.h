#pragma once

#include "sim/results/result.h"
#include "text/table.h"

namespace pucchsim {

/// Of result files and saved progress. A later program reads every earlier version.
inline constexpr int kFormatVersion = 2;
inline constexpr int kLargestResultMib = 512;

/// The fields that every file starts with. A run's result has no `kind`.
Json file_header(const std::string& kind = "");

/// Indented, with each metric and each list of numbers on one line.
std::string json_text(const Json& document);

/// A JSON file of ours. Throws InputError if it is damaged or of a newer format version.
Json read_versioned(const std::filesystem::path& file);

Json optional_json(const std::optional<double>& value);
Json to_json(const Spread& spread);
Json to_json(const Estimate& estimate);
Json to_json(const RequiredSnr& required);
Json to_json(const Coverage& coverage);
Json to_json(const CurveResult& curve);
Json to_json(const Result& result);

/// Throws InputError, naming `file`, if the document is not a whole result of a run.
Result result_from_json(const Json& document, const std::filesystem::path& file);

/// The scenario that a file holds, with the defaults that its format version had.
Scenario scenario_in(const Json& stored, int format_version, const std::filesystem::path& file,
                     ScenarioOptions options = {});

/// A column for the case and for each swept key of a stored scenario, and a row for each of its first `curves`.
Table sweep_columns(const Json& scenario, size_t curves);

/// A row for each curve, user, point and metric.
Table result_rows(const Result& result);

/// How summary.csv starts, which tells it from a file of the user's with that name.
inline constexpr std::string_view kSummaryHeading = "label,user,max_papr_db,max_cm_db,partial";

/// A row for each curve and user, with the SNR that each metric needs, and any coverage.
Table summary_rows(const Result& result);

}  // namespace pucchsim
