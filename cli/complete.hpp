#pragma once

#include <string>
#include <vector>

namespace gauge::cli {

/// What may replace the last of `words`, one a line; the line ":files" asks the shell for files
/// too. It opens no adapter and no file.
std::string completions(std::vector<std::string> words);

}  // namespace gauge::cli
