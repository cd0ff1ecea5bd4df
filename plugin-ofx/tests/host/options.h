// Words of the form key=value, as the command line and the commands give them.
#pragma once

#include <map>
#include <sstream>
#include <string>
#include <vector>

inline std::vector<std::string> split(const std::string &text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

class Options {
 public:
  explicit Options(const std::vector<std::string> &words = {}) {
    for (const auto &word : words) {
      const size_t equals = word.find('=');
      if (equals != std::string::npos) values[word.substr(0, equals)] = word.substr(equals + 1);
    }
  }

  std::string text(const std::string &key, const std::string &fallback = "") const {
    const auto found = values.find(key);
    return found == values.end() ? fallback : found->second;
  }

  std::vector<double> numbers(const std::string &key, const std::string &fallback = "") const {
    std::vector<double> result;
    for (const auto &part : split(text(key, fallback), ',')) result.push_back(std::stod(part));
    return result;
  }

  double number(const std::string &key, double fallback) const {
    return values.count(key) ? numbers(key).at(0) : fallback;
  }

 private:
  std::map<std::string, std::string> values;
};

// What kind of host this process plays. See main.cpp.
extern Options traits;

// Prints one line of a reply. Safe on any thread.
void reply(const std::string &key, std::string value);
