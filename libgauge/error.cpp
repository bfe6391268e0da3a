#include "gauge/error.hpp"

#include <utility>

namespace gauge {

Error::Error(Fault fault, std::string code, const std::string& message, std::string hint)
    : std::runtime_error(message), fault_(fault), code_(std::move(code)), hint_(std::move(hint)) {}

LinkError::LinkError(std::string code, const std::string& message, std::string hint)
    : Error(Fault::Device, std::move(code), message, std::move(hint)) {}

}  // namespace gauge
