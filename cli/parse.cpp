// From words to Arguments. CLI11 is slow to compile, so it is used here alone.
#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "cli/command.hpp"
#include "libgauge/support/text.hpp"

namespace gauge::cli {
namespace {

struct Parser {
  CLI::App app;
  std::vector<std::pair<const Option*, CLI::Option*>> options;
};

/// Only the chosen command's parser is built, and a batch builds it once.
Parser& parser_for(const Command* command) {
  static std::map<const Command*, Parser> parsers;
  const auto [at, is_new] = parsers.try_emplace(command);
  Parser& parser = at->second;
  if (!is_new) return parser;
  parser.app.set_help_flag();
  parser.app.allow_extras();
  for (const auto options : {global_options(), command != nullptr ? std::span(command->options)
                                                                  : std::span<const Option>{}}) {
    for (const Option& option : options) {
      const std::string names = option.letter != 0
                                    ? fmt::format("-{},{}", option.letter, option.name)
                                    : std::string(option.name);
      parser.options.emplace_back(&option, option.value.empty()
                                               ? parser.app.add_flag(names)->disable_flag_override()
                                               : parser.app.add_option(names)->take_all());
    }
  }
  return parser;
}

bool is_group(const std::string& typed) {
  return std::ranges::any_of(
      commands(), [&](const Command& command) { return command.name.starts_with(typed + ' '); });
}

std::string see_help(const Command* command) {
  return command != nullptr ? fmt::format("see 'gaugectl {} --help'", command->name)
                            : "see 'gaugectl --help'";
}

[[noreturn]] void refuse_name(std::string_view kind, const std::string& typed,
                              const std::vector<std::string>& names, const Command* command) {
  const auto near = nearest(typed, names);
  usage_error(fmt::format("there is no {} '{}'", kind, printable(typed)),
              near.empty() ? see_help(command) : "did you mean " + join(near, " or ") + "?");
}

void take_option(const Option& option, const std::vector<std::string>& values, Arguments& args) {
  if (values.size() > 1 && !option.repeats && !option.value.empty())
    usage_error(fmt::format("{} is given twice", option.name));
  std::vector<std::string>& kept = args.options[option.name] = values;
  if (option.offer != Offer::Choices) return;
  kept[0] = lower(kept[0]);
  if (std::ranges::count(split(option.value, '|'), kept[0]) == 0) {
    usage_error(
        fmt::format("{}: '{}' is none of {}", option.name, printable(values[0]), option.value));
  }
}

void take_operands(const Parser& parser, Arguments& args) {
  bool options_ended = false;
  for (const std::string& word : parser.app.remaining()) {
    if (word == "--" && !std::exchange(options_ended, true)) continue;
    if (!options_ended && word.size() > 1 && word[0] == '-') {
      std::vector<std::string> names;
      for (const auto& [option, parsed] : parser.options) names.emplace_back(option->name);
      // What follows '=' may be a secret that has no business here.
      refuse_name("option", word.substr(0, word.find('=')), names, args.command);
    }
    args.operands.push_back(word);
  }
}

}  // namespace

Arguments find_command(std::vector<std::string>& words) {
  Arguments args;
  for (std::size_t i = 0; i < words.size();) {
    if (words[i].starts_with('-')) {
      const Option* option = find_option(nullptr, words[i]);
      i += option != nullptr && !option->value.empty() ? 2 : 1;
      continue;
    }
    args.typed += (args.typed.empty() ? "" : " ") + lower(words[i]);
    words.erase(words.begin() + static_cast<std::ptrdiff_t>(i));
    const auto found = std::ranges::find(commands(), args.typed, &Command::name);
    if (found != commands().end()) args.command = &*found;
    if (!is_group(args.typed)) break;
  }
  return args;
}

Arguments parse(std::vector<std::string> words) {
  Arguments args = find_command(words);
  if (args.command == nullptr && !args.typed.empty() && !is_group(args.typed)) {
    std::vector<std::string> names;
    for (const Command& command : commands()) names.emplace_back(command.name);
    refuse_name("command", args.typed, names, nullptr);
  }
  Parser& parser = parser_for(args.command);
  try {
    std::reverse(words.begin(), words.end());
    parser.app.parse(std::move(words));
  } catch (const CLI::ParseError& error) {
    usage_error(printable(error.what()), see_help(args.command));
  }
  for (const auto& [option, parsed] : parser.options) {
    if (parsed->count() > 0) take_option(*option, parsed->results(), args);
  }
  take_operands(parser, args);
  const Command* command = args.command;
  if (command == nullptr || args.has("--help") || args.has("--version")) return args;
  if (args.operands.size() < command->least_operands ||
      args.operands.size() > command->most_operands) {
    usage_error(command->operands.empty()
                    ? fmt::format("{} takes no operand", command->name)
                    : fmt::format("{} takes {}", command->name, command->operands),
                see_help(command));
  }
  return args;
}

}  // namespace gauge::cli
